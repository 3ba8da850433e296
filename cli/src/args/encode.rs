//! The arguments of `fastcobs encode`.

use clap::{Args, ValueEnum};

use super::framing::FramingArgs;
use super::io::IoArgs;
use super::packets::PacketArgs;
use super::values;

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
    pub io: IoArgs,
    #[command(flatten)]
    pub framing: FramingArgs,
}
