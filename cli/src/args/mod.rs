//! The command line, as `clap` reads it.

mod brief;
mod checksum;
mod connect;
mod decode;
mod detect;
mod encode;
mod framing;
mod io;
mod measure;
mod packets;
mod recording;
mod replay;
mod values;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

pub use checksum::ChecksumArgs;
pub use connect::ConnectArgs;
pub use decode::DecodeArgs;
pub use detect::DetectArgs;
pub use encode::{EncodeArgs, StreamFormat};
pub use framing::{Bits, FramingArgs, SchemeName};
pub use io::IoArgs;
pub use measure::{BenchArgs, CompareArgs, OverheadArgs};
pub use packets::PacketArgs;
pub use recording::{Directions, PickArgs};
pub use replay::ReplayArgs;

use crate::status::printable;

/// Reads the command line, or ends the process with the help or a refusal.
pub fn parse() -> Cli {
    Cli::try_parse().unwrap_or_else(|error| {
        // `clap` quotes what it refuses as it was typed, so its message is made from arguments that are safe to show.
        let shown: Vec<String> = std::env::args_os().map(|argument| printable(&argument.to_string_lossy())).collect();
        let wants_all = shown.iter().any(|word| word == "--help") || shown.get(1).is_some_and(|word| word == "help");
        let is_brief = error.kind() == ErrorKind::DisplayHelp && !wants_all;
        let command = if is_brief { brief::brief(Cli::command()) } else { Cli::command() };
        command.try_get_matches_from(shown).err().unwrap_or(error).exit()
    })
}

/// Frames packets with COBS and its relatives, and gets them back despite damage
#[derive(Parser)]
#[command(
    name = "fastcobs",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  fastcobs encode capture.pcap -o capture.cobs
  fastcobs decode capture.cobs --to pcap -o again.pcap
  fastcobs connect /dev/ttyUSB0 --baud 115200 --record talk.pcapng
  fastcobs detect uart.bin
  fastcobs overhead capture.pcap --ip

Exit status:
  0  Done, and all input was good
  1  Done, with damage or with input cut short; every good packet was written
  2  Could not do the job

FASTCOBS_KERNEL=avx512|avx2|ssse3|portable|scalar picks a kernel. By default it is the best that this CPU has."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// Show no progress bar and no closing line
    #[arg(short, long, global = true, display_order = 100)]
    pub quiet: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Turn packets into a stream of frames
    Encode(EncodeArgs),
    /// Get the packets back from a stream, and report its damage
    Decode(DecodeArgs),
    /// Send packets to a device, and show its answers
    Connect(ConnectArgs),
    /// Send a recording's bytes again, at their own pace
    Replay(ReplayArgs),
    /// Find out how a recording is framed
    Detect(DetectArgs),
    /// Print the checksum of each packet
    Checksum(ChecksumArgs),
    /// Show what each scheme's stuffing would add to your packets
    Overhead(OverheadArgs),
    /// Measure each kernel on this CPU, in about ten seconds
    Bench(BenchArgs),
    /// Set saved benchmark results side by side
    Compare(CompareArgs),
    /// Print completions for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}
