//! A kernel's sums.

use super::handle::Kernel;
use super::types::{SumTable, Total};

/// A way to compute one total. Holding one proves that this CPU can run it.
#[derive(Clone, Copy)]
pub(crate) struct Adder {
    table: &'static SumTable,
    total: Total,
}

impl Kernel {
    /// `None` means that this kernel has no vectors.
    #[inline]
    pub(crate) fn adder(self, total: Total) -> Option<Adder> {
        Some(Adder { table: self.table().sums?, total })
    }
}

impl Adder {
    /// The total of `bytes`, unless they are so few that a plain loop is faster.
    #[inline]
    pub(crate) fn one(self, bytes: &[u8]) -> Option<u64> {
        // SAFETY: `self` proves the CPU.
        (bytes.len() >= self.table.shortest).then(|| unsafe { self.table.one[self.total as usize](bytes) })
    }

    /// The total of each span of `bytes`.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(crate) fn many(self, bytes: &[u8], spans: &[super::types::Span], totals: &mut [u64]) {
        // SAFETY: `self` proves the CPU.
        unsafe { self.table.many[self.total as usize](bytes, spans, totals) };
    }
}
