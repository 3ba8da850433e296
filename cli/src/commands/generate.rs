//! `fastcobs completions` and `fastcobs man`.

use anyhow::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::Cli;
use crate::io::print;
use crate::status::Outcome;

pub fn completions(shell: Shell) -> Result<Outcome> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "fastcobs", &mut script);
    print(script).map(|()| Outcome::Good)
}

/// One page, with a section for each command that has options.
pub fn manual() -> Result<Outcome> {
    let mut page = Vec::new();
    let man = Man::new(Cli::command());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    man.render_description_section(&mut page)?;
    man.render_options_section(&mut page)?;
    page.extend(list_of_commands().bytes());
    man.render_extra_section(&mut page)?;
    man.render_version_section(&mut page)?;
    for command in Cli::command().get_subcommands().filter(|command| command.get_after_help().is_some()) {
        let (man, mut section) =
            (Man::new(command.clone().bin_name(format!("fastcobs {}", command.get_name()))), Vec::new());
        man.render_synopsis_section(&mut section)?;
        man.render_options_section(&mut section)?;
        man.render_extra_section(&mut section)?;
        page.extend(format!(".SH \"FASTCOBS {}\"\n", command.get_name().to_uppercase()).bytes());
        page.extend(String::from_utf8_lossy(&section).replace(".SH ", ".SS ").bytes());
    }
    print(page).map(|()| Outcome::Good)
}

/// `clap_mangen`'s own list cites a page for each command, and there is only this one.
fn list_of_commands() -> String {
    let entry = |command: &clap::Command| {
        format!(".TP\n\\fB{}\\fR\n{}\n", command.get_name(), command.get_about().unwrap_or_default())
    };
    format!(".SH COMMANDS\n{}", Cli::command().get_subcommands().map(entry).collect::<String>())
}
