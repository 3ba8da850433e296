//! The command line, as `clap` reads it.

mod brief;
mod connect;
pub mod detect;
mod ends;
mod framing;
mod recording;
mod replay;
mod values;

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};

pub use connect::ConnectArgs;
pub use ends::EndArgs;
pub use framing::{Bits, FramingArgs, SchemeName};
pub use recording::{Directions, PickArgs, RecordArgs};
pub use replay::ReplayArgs;

use crate::input::{Form, Format, Pattern};
use crate::output::PacketFormat;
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
    Detect(detect::DetectArgs),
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

/// Where packets come from.
#[derive(Args)]
pub struct PacketArgs {
    /// The file, serial port or socket to read; with none or -, standard input
    pub input: Option<PathBuf>,
    /// The input's format [default: pcap for .pcap, .pcapng and .cap, hex for .hex, else raw]. All but raw may be
    /// compressed with gzip or zstd
    #[arg(long, value_name = "FORMAT")]
    pub from: Option<Format>,
    /// Read only the lines of text that match, and of each only the first group, as in 'RX: (.*)'; implies --from hex
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    pub extract: Option<Pattern>,
    /// Cut raw input into packets of N bytes
    #[arg(long, value_name = "N", value_parser = values::positive_size)]
    pub split: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum StreamFormat {
    /// The stream's own bytes
    Raw,
    /// The stream in hex, one frame a line
    Hex,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  fastcobs encode capture.pcapng.gz -o capture.cobs
  tcpdump -U -w - | fastcobs encode --from pcap --checksum crc32 > live.cobs
  echo '11 22 00 33' | fastcobs encode --from hex --to hex
  fastcobs encode firmware.bin --split 256 -o /dev/ttyUSB0 --baud 115200
  fastcobs encode --from jsonl --scheme ppp-realtime --pace 28800 -o tcp://127.0.0.1:7001
  fastcobs encode udp-listen://127.0.0.1:7000 -o tcp://127.0.0.1:7001

Sockets:
  tcp://HOST:PORT, udp://HOST:PORT                      as INPUT or -o
  tcp-listen://ADDRESS:PORT, udp-listen://ADDRESS:PORT  as INPUT")]
pub struct EncodeArgs {
    #[command(flatten)]
    pub packets: PacketArgs,
    /// The output's format [default: hex on a terminal, else raw]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<StreamFormat>,
    /// Write no faster than this, at 8 bits a byte, so that a packet of a higher class overtakes those that wait
    /// [default: a port's own speed for the real-time schemes, else no limit]
    #[arg(long, value_name = "BITS_PER_SECOND", value_parser = clap::value_parser!(u64).range(1..))]
    pub pace: Option<u64>,
    /// Keep the times of a pcap or of jsonl, so many times as fast; 1 is as recorded [default: no waiting]
    #[arg(long, value_name = "FACTOR", value_parser = values::speed)]
    pub speed: Option<f64>,
    #[command(flatten)]
    pub ends: EndArgs,
    #[command(flatten)]
    pub framing: FramingArgs,
}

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
    /// Read only the lines of text that match, and of each only the first group, as in 'RX: (.*)'; implies --from hex
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    pub extract: Option<Pattern>,
    /// Take each line of text, array or dump as one frame, with or without its delimiter
    #[arg(long)]
    pub frame_per_line: bool,
    /// The output's format [default: raw for udp://, else hex]
    #[arg(long, value_name = "FORMAT")]
    pub to: Option<PacketFormat>,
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
    pub is_answers: bool,
    #[command(flatten)]
    pub record: RecordArgs,
    #[command(flatten)]
    pub pick: PickArgs,
    #[command(flatten)]
    pub ends: EndArgs,
    #[command(flatten)]
    pub framing: FramingArgs,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  fastcobs overhead capture.pcap
  fastcobs overhead capture.pcap --ip --mtu 1500 --plot overhead.svg")]
pub struct OverheadArgs {
    #[command(flatten)]
    pub packets: PacketArgs,
    /// Measure a capture's IP packets, without their link headers and padding
    #[arg(long)]
    pub ip: bool,
    /// Also give the largest packet that is certain to fit a frame of N bytes
    #[arg(long, value_name = "N", value_parser = values::positive_size)]
    pub mtu: Option<usize>,
    /// Print JSON in place of a table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub plot: PlotArgs,
}

#[derive(Args)]
pub struct PlotArgs {
    /// Also draw a chart
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Replace an existing chart
    #[arg(short, long, requires = "plot")]
    pub force: bool,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  fastcobs bench
  fastcobs bench monday.pcap tuesday.pcap --json > server.json")]
pub struct BenchArgs {
    /// Captures to measure, of which the first 16 MiB count [default: workloads that are the same on every machine]
    pub input: Vec<PathBuf>,
    /// Print a result for `fastcobs compare` in place of a table
    #[arg(long)]
    pub json: bool,
    /// About how long to measure
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u16).range(0..=3600))]
    pub seconds: u16,
}

#[derive(Args)]
#[command(after_help = "\
Example:
  fastcobs compare laptop.json server.json --plot cpus.svg")]
pub struct CompareArgs {
    /// What `fastcobs bench --json` printed
    #[arg(required = true, value_name = "RESULT.json")]
    pub results: Vec<PathBuf>,
    /// Print each machine's speed as a ratio to the first one's [default: on a terminal]
    #[arg(long)]
    pub summary: bool,
    /// Print every figure of every workload and kernel [default: to a file or a pipe]
    #[arg(long)]
    pub full: bool,
    #[command(flatten)]
    pub plot: PlotArgs,
}

#[derive(Args)]
#[command(after_help = "\
Each value is a number in hex, on a line of its own. The byte order on the wire does not change it.

Examples:
  printf 123456789 | fastcobs checksum crc32
  echo '00 00 02 01 03' | fastcobs checksum sum8-inverted --from hex")]
pub struct ChecksumArgs {
    /// The checksum, as --checksum takes it
    #[arg(value_name = "NAME", value_parser = values::checksum)]
    pub checksum: fastcobs::Checksum,
    #[command(flatten)]
    pub packets: PacketArgs,
}
