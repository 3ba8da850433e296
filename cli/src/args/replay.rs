//! The arguments of `fastcobs replay`.

use std::path::PathBuf;

use clap::Args;

use super::io::PortArgs;
use super::recording::PickArgs;
use super::values;

#[derive(Args)]
#[command(after_help = "\
Each sender gets a connection or a socket of its own. A port or a file takes one sender.

Examples:
  fastcobs replay link.pcapng -o tcp://127.0.0.1:7000
  fastcobs replay link_*.pcapng* -o udp://127.0.0.1:7000 --speed 10
  fastcobs replay link.pcapng --sender 192.0.2.7:40312 -o /dev/ttyUSB0 --baud 115200
  fastcobs replay link.pcapng --speed max -o link.cobs")]
pub struct ReplayArgs {
    /// What --record wrote, perhaps compressed, oldest first; - is standard input
    #[arg(required = true, value_name = "RECORDING")]
    pub recordings: Vec<PathBuf>,
    /// The tcp:// or udp:// address, serial port or file to write; with none or -, standard output
    #[arg(short, long, value_name = "ENDPOINT")]
    pub output: Option<PathBuf>,
    /// Replace an existing file, or write binary data to a terminal
    #[arg(short, long)]
    pub force: bool,
    /// How many times as fast as it was recorded; max does not wait at all
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = values::speed)]
    pub speed: f64,
    #[command(flatten)]
    pub pick: PickArgs,
    #[command(flatten)]
    pub port: PortArgs,
}
