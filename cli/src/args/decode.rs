//! The arguments of `fastcobs decode`.

use std::path::PathBuf;

use clap::Args;

use super::framing::FramingArgs;
use super::io::IoArgs;
use super::packets::EXTRACT_HELP;
use super::recording::{PickArgs, RecordArgs};
use super::values;
use crate::input::{Form, Pattern};
use crate::output::PacketFormat;

#[derive(Args, Clone)]
#[command(after_help = "\
Examples:
  fastcobs decode capture.cobs --to pcap --link-type ethernet -o capture.pcap
  fastcobs decode /dev/ttyUSB0 --baud 115200 --checksum crc32 --to jsonl
  echo '03 11 22 02 33 00' | fastcobs decode --from hex
  fastcobs decode huge.cobs --range 1G..2G --to none
  fastcobs decode /dev/ttyUSB0 --reconnect --to text --show-damage
  fastcobs decode tcp-listen://127.0.0.1:7000 --to jsonl --timestamps
  fastcobs decode /dev/ttyUSB0 --reconnect --record link.pcapng --rotate 1h --keep 720 --to none

Sockets:
  tcp://HOST:PORT, udp://HOST:PORT                      as INPUT or -o
  tcp-listen://ADDRESS:PORT, udp-listen://ADDRESS:PORT  as INPUT")]
pub struct DecodeArgs {
    /// The file, recording, serial port or socket to read; with none or -, standard input
    pub input: Option<PathBuf>,
    /// The input's format [default: hex for .hex or --frame-per-line, else raw]. gzip and zstd are unpacked, and a
    /// recording is known by its start, unless you give raw
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<Form>,
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true, help = EXTRACT_HELP)]
    pub extract: Option<Pattern>,
    /// Take each line of text, array or dump as one frame, with or without its delimiter
    #[arg(long)]
    pub frame_per_line: bool,
    /// The output's format [default: raw for udp://, else hex]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<PacketFormat>,
    #[command(flatten)]
    pub details: DetailArgs,
    /// Give only the frames whose first byte is in this range of the stream; END is exclusive, and either may be left out
    #[arg(long, value_name = "START..END", value_parser = values::range)]
    pub range: Option<std::ops::Range<u64>>,
    /// Decode the bytes after the last delimiter as a frame; by default they are damage
    #[arg(long)]
    pub keep_tail: bool,
    /// The real-time schemes: take a silence this long for an outage, and drop suspended packets; 0 is never
    /// [default: 100 on a port; elsewhere, only a pause that ends with damage]
    #[arg(long, value_name = "MILLISECONDS")]
    pub silence: Option<u32>,
    /// Whether this is the receiving side of `connect`.
    #[arg(skip)]
    pub is_part_of_connect: bool,
    #[command(flatten)]
    pub record: RecordArgs,
    #[command(flatten)]
    pub pick: PickArgs,
    #[command(flatten)]
    pub io: IoArgs,
    #[command(flatten)]
    pub framing: FramingArgs,
}

// What the output says beside the packets. `connect` has these options too.
#[derive(Args, Clone, Copy)]
pub struct DetailArgs {
    /// With --to jsonl: add each record's time of arrival, in seconds since 1970
    #[arg(long)]
    pub timestamps: bool,
    /// Show the first bytes of each damaged frame, such as the boot messages between frames
    #[arg(long)]
    pub show_damage: bool,
    /// With --to pcap: a LINKTYPE number, or libpcap's name, such as ethernet, ppp, raw, linux-sll or user0
    /// [default: ppp for hdlc and the ppp schemes, raw for slip, else ethernet]
    #[arg(long, value_name = "TYPE", value_parser = values::link_type)]
    pub link_type: Option<u16>,
}
