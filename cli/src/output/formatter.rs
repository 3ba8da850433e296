//! The choice between the output formats.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use clap::ValueEnum;
use fastcobs_files::recording::Direction;

use super::damage::Damage;
use super::packet::Packet;
use super::records::Records;
use super::stage::write_each;
use super::{hex, jsonl, len32, pcap, text};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum PacketFormat {
    /// One packet a line, with - for an empty one
    Hex,
    /// For people: time, sender, length, spaced hex and ASCII
    Text,
    /// The packets end to end
    Raw,
    /// A 4-byte big-endian length before each packet
    Len32,
    /// A capture for Wireshark or tcpdump
    Pcap,
    /// One JSON object a line, for each packet and each damaged frame
    Jsonl,
    /// Nothing: only check the stream
    None,
}

impl PacketFormat {
    /// Whether damaged frames are part of the output.
    pub fn shows_damage(self) -> bool {
        matches!(self, Self::Jsonl | Self::Text)
    }

    /// About the most output that `frames` frames of `bytes` bytes in all can make. A byte may decode to two.
    pub fn most_output(self, frames: usize, bytes: usize) -> usize {
        let (for_frame, for_byte) = match self {
            Self::None => (0, 0),
            Self::Raw => (0, 2),
            Self::Len32 => (4, 2),
            Self::Pcap => (16, 2),
            Self::Hex => (2, 4),
            Self::Jsonl => (160, 4),
            Self::Text => (120, 12),
        };
        frames * for_frame + bytes * for_byte
    }
}

/// A format, and when and from whom the bytes being decoded arrived.
pub struct Formatter {
    pub format: PacketFormat,
    pub peer: Option<SocketAddr>,
    /// There is one if both directions are in the output. It takes effect with the next arrival.
    pub direction: Option<Direction>,
    timestamps: bool,
    look: text::Look,
    arrival: Duration,
    jsonl_label: String,
    text_label: text::Label,
}

impl Formatter {
    pub fn new(format: PacketFormat, timestamps: bool, look: text::Look) -> Self {
        let (jsonl_label, text_label) = Default::default();
        Self { format, peer: None, direction: None, timestamps, look, arrival: Duration::ZERO, jsonl_label, text_label }
    }

    /// `arrival` counts from 1970. A file has none.
    pub fn set_arrival(&mut self, arrival: Option<Duration>, peer: Option<SocketAddr>) {
        self.arrival = arrival.unwrap_or_default();
        self.peer = peer;
        match self.format {
            PacketFormat::Jsonl => {
                self.jsonl_label = jsonl::label(arrival.filter(|_| self.timestamps), peer, self.direction)
            }
            PacketFormat::Text => self.text_label = text::Label::new(arrival, peer, self.direction),
            _ => {}
        }
    }

    /// Writes a run of packets, each of less than 4 GiB. The longer the run, the less each packet costs.
    pub fn packets<'a>(&self, mut run: impl Iterator<Item = Packet<'a>>, out: &mut impl Records) -> io::Result<()> {
        if out.takes_records() { run.try_for_each(|packet| self.packet(packet, out)) } else { self.write(run, out) }
    }

    /// Writes a packet of less than 4 GiB.
    pub fn packet(&self, packet: Packet<'_>, out: &mut impl Records) -> io::Result<()> {
        if self.format == PacketFormat::None {
            return Ok(());
        }
        self.write(std::iter::once(packet), out)?;
        out.end_record()
    }

    fn write<'a>(&self, mut run: impl Iterator<Item = Packet<'a>>, out: &mut impl Records) -> io::Result<()> {
        let (arrival, label) = (self.arrival, self.jsonl_label.as_str());
        match self.format {
            PacketFormat::None => Ok(()),
            PacketFormat::Hex => write_each(run, out, |packet, out| hex::record(packet.data, out)),
            PacketFormat::Text => run.try_for_each(|packet| text::packet(packet, &self.text_label, self.look, out)),
            PacketFormat::Raw => write_each(run, out, |packet, out| out.bytes(packet.data)),
            PacketFormat::Len32 => write_each(run, out, |packet, out| len32::record(packet.data, out)),
            PacketFormat::Pcap => write_each(run, out, |packet, out| pcap::record(packet.data, arrival, out)),
            PacketFormat::Jsonl => write_each(run, out, |packet, out| jsonl::packet(packet, label, out)),
        }
    }

    pub fn damage(&self, damage: &Damage, out: &mut impl Records) -> io::Result<()> {
        match self.format {
            PacketFormat::Jsonl => jsonl::damage(damage, &self.jsonl_label, out)?,
            PacketFormat::Text => text::damage(damage, &self.text_label, self.look, out)?,
            _ => return Ok(()),
        }
        out.end_record()
    }
}
