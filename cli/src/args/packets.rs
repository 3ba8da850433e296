//! The options that say where packets come from.

use std::path::PathBuf;

use clap::Args;

use super::values;
use crate::input::{Format, Pattern};

pub(super) const EXTRACT_HELP: &str =
    "Read only the lines of text that match, and of each only the first group, as in 'RX: (.*)'; implies --from hex";

#[derive(Args)]
pub struct PacketArgs {
    /// The file, serial port or socket to read; with none or -, standard input
    pub input: Option<PathBuf>,
    /// The input's format [default: pcap for .pcap, .pcapng and .cap, hex for .hex, else raw]. All but raw may be
    /// compressed with gzip or zstd
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<Format>,
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true, help = EXTRACT_HELP)]
    pub extract: Option<Pattern>,
    /// Cut raw input into packets of N bytes
    #[arg(long, value_name = "N", value_parser = values::positive_size)]
    pub split: Option<usize>,
}
