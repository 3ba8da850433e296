//! The records of a classic pcap file.

use std::time::Duration;

use fastcobs_files::byte_order::ByteOrder;

use super::record::{Bounds, Record};
use super::splitter::Fault;

const FILE_HEADER: usize = 24;

const MICROSECONDS: u32 = 0xA1B2_C3D4;
const NANOSECONDS: u32 = 0xA1B2_3C4D;
/// A Linux variant, with eight more bytes in each record's header.
const MODIFIED: u32 = 0xA1B2_CD34;

pub struct Pcap {
    order: ByteOrder,
    record_header: usize,
    link_type: Option<u16>,
    has_nanoseconds: bool,
}

impl Pcap {
    /// Reads as much of a file header as there is.
    pub fn new(bytes: &[u8]) -> Option<Self> {
        let order = ByteOrder::of(bytes, 0, &[MICROSECONDS, NANOSECONDS, MODIFIED])?;
        let record_header = if order.u32(bytes, 0) == Some(MODIFIED) { 24 } else { 16 };
        let has_nanoseconds = order.u32(bytes, 0) == Some(NANOSECONDS);
        Some(Self { order, record_header, has_nanoseconds, link_type: order.u32(bytes, 20).map(|word| word as u16) })
    }

    /// The time of the packet whose record `bytes` start with.
    pub fn time(&self, bytes: &[u8]) -> Option<Duration> {
        let (seconds, fraction) = (self.order.u32(bytes, 0)?.into(), self.order.u32(bytes, 4)?.into());
        let unit = if self.has_nanoseconds { Duration::from_nanos } else { Duration::from_micros };
        Some(Duration::from_secs(seconds) + unit(fraction))
    }

    /// The record at the front of `bytes`, if it is whole.
    #[inline(always)]
    pub fn record<'a>(&mut self, bytes: &'a [u8], bounds: Bounds) -> Result<Option<Record<'a>>, Fault> {
        // A header of version 2.4 later on is where `cat` joined two files.
        let has_version = matches!(bytes.get(4..8), Some([2, 0, 4, 0] | [0, 2, 0, 4]));
        if (bounds.offset == 0 || has_version)
            && let Some(file) = Self::new(bytes)
        {
            bounds.admit(FILE_HEADER, FILE_HEADER)?;
            *self = file;
            return Ok((bytes.len() >= FILE_HEADER).then_some(Record {
                len: FILE_HEADER,
                packet: None,
                is_snapped: false,
            }));
        }
        let Some(captured) = self.order.u32(bytes, 8) else { return Ok(None) };
        let len = (captured as usize).saturating_add(self.record_header);
        bounds.admit(len, self.record_header)?;
        let is_snapped = self.order.u32(bytes, 12) > Some(captured);
        Ok(bytes.get(self.record_header..len).map(|packet| Record {
            len,
            packet: Some((packet, self.link_type)),
            is_snapped,
        }))
    }
}
