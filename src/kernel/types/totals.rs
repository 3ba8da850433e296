//! What the kernels add up for the checksums that are sums.

use super::frame::Span;

/// A way to add bytes up into one word.
#[derive(Clone, Copy)]
pub(crate) enum Total {
    /// Eight bytes whose XOR is that of all the bytes.
    Xor,
    /// The sum of the bytes, of which the low 32 bits count.
    Sum,
    /// In the low half the sum of the bytes, and in the high half the sum of its values after each byte. Both are
    /// modulo [`Total::MODULUS`].
    Running,
}

impl Total {
    /// A multiple of every modulus that a checksum has. It just fits 32 bits.
    pub(crate) const MODULUS: u64 = 255 * 256 * 65_521;

    /// Over this many bytes, a running sum stays well within 32 bits.
    pub(crate) const LONGEST_RUN: usize = 4096;
}

type TotalsFn = unsafe fn(&[u8], &[Span], &mut [u64]);

/// A kernel's functions for each [`Total`], in that order. Their one condition is that of the kernel's table.
pub(crate) struct SumTable {
    /// For one packet below this length, a plain loop is faster.
    pub shortest: usize,
    pub one: [unsafe fn(&[u8]) -> u64; 3],
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    pub many: [TotalsFn; 3],
}
