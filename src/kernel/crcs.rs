//! A kernel's CRCs.

use super::handle::Kernel;
use super::types::{CrcTable, Folding};

/// A way to compute one CRC. Holding one proves that this CPU can run it.
#[derive(Clone, Copy)]
pub(crate) struct Folder {
    table: &'static CrcTable,
    folding: &'static Folding,
}

impl Kernel {
    /// The fastest way to compute the CRC of `folding`, if this kernel has one on this CPU.
    #[inline]
    pub(crate) fn folder(self, folding: &'static Folding) -> Option<Folder> {
        let table = self.table().crcs.iter().find(|table| (table.runs_here)(&folding.parameters))?;
        Some(Folder { table, folding })
    }
}

impl Folder {
    /// The CRC of `bytes`, unless they are so few that a table look-up is faster.
    #[inline]
    pub(crate) fn one(self, bytes: &[u8]) -> Option<u64> {
        // SAFETY: `self` proves the CPU.
        (bytes.len() >= self.table.shortest).then(|| unsafe { (self.table.one)(self.folding, bytes) })
    }

    /// The CRC of each span of `bytes`.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(crate) fn many(self, bytes: &[u8], spans: &[super::types::Span], crcs: &mut [u64]) {
        // SAFETY: `self` proves the CPU.
        unsafe { (self.table.many)(self.folding, bytes, spans, crcs) };
    }
}
