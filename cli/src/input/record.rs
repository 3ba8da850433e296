//! What the records of pcap and the blocks of pcapng have in common.

use super::splitter::Fault;

/// A file header, a record or a block.
pub struct Record<'a> {
    pub len: usize,
    /// The captured bytes and their link type, if it is a packet.
    pub packet: Option<(&'a [u8], Option<u16>)>,
    /// Whether the packet was longer than what was captured of it.
    pub is_snapped: bool,
}

/// Where a record starts, and how long it may be.
#[derive(Clone, Copy)]
pub struct Bounds {
    pub offset: u64,
    pub limit: usize,
    /// Whether the limit applies to whole records, not to the packets in them.
    pub whole: bool,
}

impl Bounds {
    /// Refuses a record of `len` bytes as soon as its length is known. `overhead` of them may be no packet's.
    #[inline]
    pub fn admit(self, len: usize, overhead: usize) -> Result<(), Fault> {
        let len = if self.whole { len } else { len.saturating_sub(overhead) };
        if len <= self.limit { Ok(()) } else { Err(Fault::too_long("record", self.offset, len, self.limit)) }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Order {
    pub big_endian: bool,
}

impl Order {
    pub fn u16(self, bytes: &[u8], at: usize) -> Option<u16> {
        let field = *bytes.get(at..)?.first_chunk()?;
        Some(if self.big_endian { u16::from_be_bytes(field) } else { u16::from_le_bytes(field) })
    }

    #[inline]
    pub fn u32(self, bytes: &[u8], at: usize) -> Option<u32> {
        let field = *bytes.get(at..)?.first_chunk()?;
        Some(if self.big_endian { u32::from_be_bytes(field) } else { u32::from_le_bytes(field) })
    }

    /// The order in which the word at `at` is one of `magics`.
    pub fn of(bytes: &[u8], at: usize, magics: &[u32]) -> Option<Self> {
        let orders = [Self { big_endian: false }, Self { big_endian: true }];
        orders.into_iter().find(|order| order.u32(bytes, at).is_some_and(|word| magics.contains(&word)))
    }
}
