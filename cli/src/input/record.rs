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
    pub keeps_records: bool,
}

impl Bounds {
    /// Refuses a record of `len` bytes as soon as its length is known. `overhead` of them may be no packet's.
    #[inline]
    pub fn admit(self, len: usize, overhead: usize) -> Result<(), Fault> {
        let len = if self.keeps_records { len } else { len.saturating_sub(overhead) };
        if len <= self.limit { Ok(()) } else { Err(Fault::too_long("record", self.offset, len, self.limit)) }
    }
}
