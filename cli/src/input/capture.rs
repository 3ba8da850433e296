//! `pcap` and `pcap-records`: a capture in either container.
//!
//! Only lengths, link types and times are read. A full parser would hide a record's claimed length until it is
//! buffered, and would give up on good packets because of a malformed option.

use std::time::Duration;

use super::pcap::Pcap;
use super::pcapng::{self, Pcapng};
use super::record::Bounds;
use super::splitter::{Fault, Packets, Splitter};

enum Container {
    Pcap(Pcap),
    Pcapng(Pcapng),
}

impl Container {
    fn of(bytes: &[u8]) -> Option<Self> {
        Pcap::new(bytes)
            .map(Self::Pcap)
            .or_else(|| bytes.starts_with(&pcapng::SECTION).then(|| Self::Pcapng(Pcapng::default())))
    }

    /// The time of the packet whose record `bytes` start with.
    fn time(&self, bytes: &[u8]) -> Option<Duration> {
        match self {
            Self::Pcap(pcap) => pcap.time(bytes),
            Self::Pcapng(pcapng) => pcapng.time(bytes),
        }
    }
}

pub fn starts_like_capture(bytes: &[u8]) -> bool {
    Container::of(bytes).is_some()
}

pub struct Capture {
    container: Option<Container>,
    bounds: Bounds,
    keeps_times: bool,
}

impl Capture {
    pub fn new(limit: usize, keeps_records: bool) -> Self {
        Self { container: None, bounds: Bounds { offset: 0, limit, keeps_records }, keeps_times: false }
    }
}

impl Splitter for Capture {
    fn split<'a>(&'a mut self, bytes: &'a [u8], at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        if self.container.is_none() {
            self.container = Container::of(bytes);
        }
        let container = match &mut self.container {
            Some(container) => container,
            None if bytes.len() < 4 && !at_end => return Ok(0),
            None if bytes.is_empty() => return Err(Fault::Bad("it is empty, not a pcap or pcapng capture".to_owned())),
            None => {
                let start = const_hex::encode(&bytes[..bytes.len().min(4)]);
                return Err(Fault::Bad(format!("not a pcap or pcapng capture: it starts with {start}")));
            }
        };
        let mut rest = bytes;
        while let Some(record) = match container {
            Container::Pcap(pcap) => pcap.record(rest, self.bounds)?,
            Container::Pcapng(pcapng) => pcapng.block(rest, self.bounds)?,
        } {
            if self.bounds.keeps_records {
                out.data.push(&rest[..record.len]);
            } else if let Some((packet, link_type)) = record.packet {
                out.data.push(packet);
                out.link_types.push(link_type);
                out.counts.snapped += u64::from(record.is_snapped);
            }
            if self.keeps_times && out.times.len() < out.data.len() {
                out.times.push(record.packet.and_then(|_| container.time(rest)));
            }
            self.bounds.offset += record.len as u64;
            rest = &rest[record.len..];
        }
        if at_end && !rest.is_empty() {
            return Err(Fault::cut("record", self.bounds.offset, rest.len()));
        }
        Ok(bytes.len() - rest.len())
    }

    fn keep_times(&mut self) {
        self.keeps_times = true;
    }
}
