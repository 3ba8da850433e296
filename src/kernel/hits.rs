//! Searching with a kernel.

use super::handle::Kernel;
use super::types::Needles;

impl Kernel {
    /// The index of the first `byte`.
    #[inline]
    pub(crate) fn find(self, bytes: &[u8], byte: u8) -> Option<usize> {
        self.hits(bytes, Needles::one(byte)).next()
    }

    /// The index of every needle, in order.
    #[inline]
    pub(crate) fn hits(self, bytes: &[u8], needles: Needles) -> Hits<'_> {
        Hits { kernel: self, bytes, needles, base: 0, mask: 0, resume: 0 }
    }
}

/// The index of every needle, in order. One call into the kernel serves all the needles of a vector.
pub(crate) struct Hits<'a> {
    kernel: Kernel,
    bytes: &'a [u8],
    needles: Needles,
    base: usize,
    mask: u64,
    /// Where the next call into the kernel starts.
    resume: usize,
}

impl Iterator for Hits<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.mask == 0 {
            let (index, mask) = self.kernel.scan(&self.bytes[self.resume..], self.needles);
            if mask == 0 {
                self.resume = self.bytes.len();
                return None;
            }
            (self.base, self.mask) = (self.resume + index, mask);
            self.resume = self.base + 64 - mask.leading_zeros() as usize;
        }
        let hit = self.base + self.mask.trailing_zeros() as usize;
        self.mask &= self.mask - 1;
        Some(hit)
    }
}
