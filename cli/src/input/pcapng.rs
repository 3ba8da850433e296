//! The blocks of a pcapng file.

use std::time::Duration;

use fastcobs_files::byte_order::ByteOrder;
use fastcobs_files::recording::time_of_ticks;

use super::record::{Bounds, Record};
use super::splitter::Fault;

pub const SECTION: [u8; 4] = [0x0A, 0x0D, 0x0D, 0x0A];
const BYTE_ORDER: u32 = 0x1A2B_3C4D;

const INTERFACE: u32 = 1;
const OBSOLETE_PACKET: u32 = 2;
const SIMPLE_PACKET: u32 = 3;
const ENHANCED_PACKET: u32 = 6;

/// The option that gives an interface's unit of time, and the unit without it.
const RESOLUTION: u16 = 9;
const MICROSECONDS: u8 = 6;

/// The bytes of a block that may be something other than a packet, such as options or decryption secrets.
const OVERHEAD: usize = 16 << 20;

/// The interfaces that are remembered. Packets of later ones have no link type.
const INTERFACES: usize = 1 << 16;

#[derive(Default)]
pub struct Pcapng {
    order: ByteOrder,
    /// Those of this section.
    interfaces: Vec<Interface>,
}

struct Interface {
    link_type: u16,
    snapshot_len: u32,
    /// The unit of its times.
    resolution: u8,
}

impl Pcapng {
    /// The block at the front of `bytes`, if it is whole.
    pub fn block<'a>(&mut self, bytes: &'a [u8], bounds: Bounds) -> Result<Option<Record<'a>>, Fault> {
        let bad = |what: &str| Fault::Bad(format!("the pcapng block at offset {} {what}", bounds.offset));
        if bytes.starts_with(&SECTION) {
            if bytes.len() < 12 {
                return Ok(None);
            }
            *self = Self {
                order: ByteOrder::of(bytes, 8, &[BYTE_ORDER]).ok_or_else(|| bad("has no byte-order mark"))?,
                ..Self::default()
            };
        }
        let (Some(kind), Some(len)) = (self.order.u32(bytes, 0), self.order.u32(bytes, 4)) else { return Ok(None) };
        let len = len as usize;
        bounds
            .admit(len, OVERHEAD)
            .map_err(|_| bad(&format!("claims {len} bytes, more than the limit (--max-frame)")))?;
        if len < 12 || !len.is_multiple_of(4) {
            return Err(bad(&format!("has the impossible length {len}")));
        }
        let Some(body) = bytes.get(8..len - 4).filter(|_| bytes.len() >= len) else { return Ok(None) };
        if bytes[4..8] != bytes[len - 4..len] {
            return Err(bad("has different lengths at its two ends"));
        }
        let packet = self.read(kind, body).ok_or_else(|| bad("is too short for what it claims to hold"))?;
        bounds.admit(packet.map_or(0, |(packet, _)| packet.len()), 0)?;
        let original_len = self.order.u32(body, if kind == SIMPLE_PACKET { 0 } else { 16 });
        let is_snapped = packet.is_some_and(|(packet, _)| original_len > Some(packet.len() as u32));
        Ok(Some(Record { len, packet, is_snapped }))
    }

    /// The time of the packet whose block `bytes` start with. A simple packet block has none.
    pub fn time(&self, bytes: &[u8]) -> Option<Duration> {
        let order = self.order;
        let interface = match order.u32(bytes, 0)? {
            ENHANCED_PACKET => order.u32(bytes, 8)?,
            OBSOLETE_PACKET => order.u16(bytes, 8)?.into(),
            _ => return None,
        };
        let ticks = u64::from(order.u32(bytes, 12)?) << 32 | u64::from(order.u32(bytes, 16)?);
        let interface = self.interfaces.get(interface as usize);
        Some(time_of_ticks(ticks, interface.map_or(MICROSECONDS, |interface| interface.resolution)))
    }

    fn resolution(&self, mut options: &[u8]) -> Option<u8> {
        while self.order.u16(options, 0)? != RESOLUTION {
            let len = usize::from(self.order.u16(options, 2)?);
            options = options.get(4 + len.next_multiple_of(4)..)?;
        }
        options.get(4).copied()
    }

    /// Notes an interface or finds a packet. `None` means that the body is too short.
    fn read<'a>(&mut self, kind: u32, body: &'a [u8]) -> Option<Option<(&'a [u8], Option<u16>)>> {
        let order = self.order;
        let (interface, start, len) = match kind {
            ENHANCED_PACKET => (order.u32(body, 0)?, 20, order.u32(body, 12)?),
            OBSOLETE_PACKET => (order.u16(body, 0)?.into(), 20, order.u32(body, 12)?),
            SIMPLE_PACKET => {
                let snapshot = self.interfaces.first().map(|interface| interface.snapshot_len).filter(|&len| len > 0);
                (0, 4, order.u32(body, 0)?.min(snapshot.unwrap_or(u32::MAX)))
            }
            INTERFACE if self.interfaces.len() < INTERFACES => {
                let (link_type, snapshot_len) = (order.u16(body, 0)?, order.u32(body, 4)?);
                let resolution = self.resolution(&body[8..]).unwrap_or(MICROSECONDS);
                self.interfaces.push(Interface { link_type, snapshot_len, resolution });
                return Some(None);
            }
            _ => return Some(None),
        };
        let link_type = self.interfaces.get(interface as usize).map(|interface| interface.link_type);
        Some(Some((body.get(start..)?.get(..len as usize)?, link_type)))
    }
}
