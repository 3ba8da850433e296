//! The arguments of `fastcobs detect`.

use std::path::PathBuf;

use clap::Args;

use super::packets::EXTRACT_HELP;
use super::recording::PickArgs;
use crate::input::{Form, Pattern};

#[derive(Args)]
#[command(after_help = "\
It reads up to 1 MiB of the stream, and prints the decode command that fits it. It exits with 1 if none does.

Examples:
  fastcobs detect uart.bin
  fastcobs detect pasted.txt --from hex --json")]
pub struct DetectArgs {
    /// The stream's bytes, or what --record wrote; with none or -, standard input
    pub input: Option<PathBuf>,
    /// The input's format [default: hex for .hex, else the one in which a framing is found]
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<Form>,
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true, help = EXTRACT_HELP)]
    pub extract: Option<Pattern>,
    /// Print the candidates as JSON, best first
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub pick: PickArgs,
}
