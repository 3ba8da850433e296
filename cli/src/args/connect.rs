//! The arguments of `fastcobs connect`.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use super::decode::DetailArgs;
use super::framing::FramingArgs;
use super::io::IoArgs;
use super::recording::RecordArgs;
use super::values;
use crate::input::{Format, Pattern};
use crate::output::PacketFormat;

#[derive(Args)]
#[command(
    mut_arg("max_senders", |arg| arg.hide(true)),
    mut_arg("idle_timeout", |arg| arg.hide(true)),
    after_help = "\
At a terminal each line is one packet, and Ctrl-D ends the input.

Examples:
  fastcobs connect /dev/ttyUSB0 --baud 115200 --checksum crc32 --to text
  echo '01 00 2a' | fastcobs connect tcp://127.0.0.1:7000 --linger 0.5
  fastcobs connect /dev/ttyUSB0 --reconnect --record talk.pcapng --bridge udp-listen://127.0.0.1:5000"
)]
pub struct ConnectArgs {
    /// The serial port, tcp://HOST:PORT or udp://HOST:PORT to talk to
    pub endpoint: PathBuf,
    /// The format of the packets on standard input
    #[arg(long, value_name = "FORMAT", default_value = "hex")]
    pub from: Format,
    /// Send only the lines of text that match, and of each only the first group, as in 'TX: (.*)'
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    pub extract: Option<Pattern>,
    /// Cut raw input into packets of N bytes
    #[arg(long, value_name = "N", value_parser = values::positive_size)]
    pub split: Option<usize>,
    /// The format of the answers [default: raw with --bridge, else hex]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<PacketFormat>,
    /// How long to listen on after the input has ended
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = values::seconds)]
    pub linger: Duration,
    /// Take each datagram to this address as a packet, and send the answers to whoever sent the last one
    #[arg(
        long,
        value_name = "udp-listen://ADDRESS:PORT",
        conflicts_with_all = ["from", "extract", "split", "linger", "output", "append"]
    )]
    pub bridge: Option<PathBuf>,
    #[command(flatten)]
    pub details: DetailArgs,
    /// Decode the bytes after the last delimiter of a datagram or a connection as a frame
    #[arg(long)]
    pub keep_tail: bool,
    /// Send no faster than this, as for encode
    #[arg(long, value_name = "BITS_PER_SECOND", value_parser = clap::value_parser!(u64).range(1..))]
    pub pace: Option<u64>,
    /// The real-time schemes: take a silence this long for an outage, as for decode
    #[arg(long, value_name = "MILLISECONDS")]
    pub silence: Option<u32>,
    #[command(flatten)]
    pub record: RecordArgs,
    #[command(flatten)]
    pub io: IoArgs,
    #[command(flatten)]
    pub framing: FramingArgs,
}
