//! The `fastcobs` command.

mod args;
mod bench;
mod commands;
mod decoding;
mod detect;
mod encoding;
mod framing;
mod input;
mod io;
mod os;
mod output;
mod plot;
mod screen;
mod status;

use std::process::ExitCode;

use anyhow::{Result, bail};
use fastcobs::Kernel;

use args::{Cli, Command};
use status::{Outcome, say};

fn main() -> ExitCode {
    os::survive_file_size_limit();
    let result = run(args::parse());
    io::wait_if_giving_up();
    match result {
        Ok(Outcome::Good) => ExitCode::SUCCESS,
        Ok(Outcome::Damaged) => ExitCode::from(1),
        Err(error) if error.is::<io::ClosedPipe>() => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}

fn run(cli: Cli) -> Result<Outcome> {
    check_kernel()?;
    match cli.command {
        Command::Encode(args) => commands::encode::run(&args, cli.quiet),
        Command::Decode(args) => commands::decode::run(&args, cli.quiet),
        Command::Connect(args) => commands::connect::run(&args, cli.quiet),
        Command::Replay(args) => commands::replay::run(&args, cli.quiet),
        Command::Detect(args) => commands::detect::run(&args),
        Command::Checksum(args) => commands::checksum::run(&args, cli.quiet),
        Command::Overhead(args) => commands::overhead::run(&args, cli.quiet),
        Command::Bench(args) => commands::bench::run(&args, cli.quiet),
        Command::Compare(args) => commands::compare::run(&args),
        Command::Completions { shell } => commands::generate::completions(shell),
        Command::Man => commands::generate::manual(),
    }
}

/// The library falls back in silence, which would make a measurement lie.
fn check_kernel() -> Result<()> {
    let name = std::env::var_os("FASTCOBS_KERNEL").unwrap_or_default();
    let name = name.to_string_lossy();
    if !name.is_empty() && Kernel::from_name(&name).is_none() {
        let cause =
            if Kernel::NAMES.contains(&&*name) { "this CPU cannot run that kernel" } else { "there is no such kernel" };
        let names: Vec<&str> = Kernel::available().map(Kernel::name).collect();
        bail!("FASTCOBS_KERNEL={name}: {cause}; choose from {}", names.join(", "));
    }
    Ok(())
}
