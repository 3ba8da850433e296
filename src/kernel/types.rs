//! What a kernel takes and returns. Results fit two registers.

use core::mem::MaybeUninit;

/// The data bytes of a full block.
pub(super) const FULL: usize = 254;

type EncodeFn = unsafe fn(&[u8], &mut [MaybeUninit<u8>], u8) -> Encoded;
type DecodeFn = unsafe fn(&[u8], &mut [u8], u8) -> Decoded;
type ScanFn = unsafe fn(&[u8], Needles) -> (usize, u64);

/// A kernel's functions. Each takes any slices. Its one condition is that `runs_here` is true.
pub(super) struct Table {
    pub name: &'static str,
    pub runs_here: fn() -> bool,
    /// Without and with an XOR key.
    pub encode: [EncodeFn; 2],
    /// Without and with an XOR key.
    pub decode: [DecodeFn; 2],
    /// For one needle, and for several.
    pub scan: [ScanFn; 2],
    /// How many full blocks the bytes make.
    pub count_full: unsafe fn(&[u8]) -> usize,
}

/// A frame that was written.
#[derive(Clone, Copy)]
pub(crate) struct Encoded {
    pub len: usize,
    pub last_code_at: usize,
}

impl Encoded {
    pub(super) const FAILED: Self = Self { len: usize::MAX, last_code_at: 0 };

    #[inline]
    pub(super) fn checked(self) -> Option<Self> {
        (self.len != usize::MAX).then_some(self)
    }
}

/// Blocks that were decoded, without the zero that the last one implies.
#[derive(Clone, Copy)]
pub(crate) struct Decoded {
    pub len: usize,
    /// `missing << 8 | last_code`.
    last_block: usize,
}

impl Decoded {
    pub(super) const FAILED: Self = Self { len: usize::MAX, last_block: usize::MAX };

    #[inline(always)]
    pub(super) fn new(len: usize, last_code: usize, missing: usize) -> Self {
        Self { len, last_block: missing << 8 | last_code }
    }

    #[inline]
    pub(super) fn checked(self) -> Option<Self> {
        (self.last_block != usize::MAX).then_some(self)
    }

    /// The last block's code, without the key.
    #[inline]
    pub(crate) fn last_code(self) -> u8 {
        self.last_block as u8
    }

    /// How many data bytes the last block lacks.
    #[inline]
    pub(crate) fn missing(self) -> usize {
        self.last_block >> 8
    }

    /// The result for the whole, when `earlier` bytes were decoded before these blocks.
    #[inline(always)]
    pub(super) fn after(self, earlier: usize) -> Self {
        Self { len: self.len.wrapping_add(earlier), ..self }
    }
}

/// The bytes to look for: `first`, `second`, and with `controls` all below 0x20.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needles {
    pub first: u8,
    pub second: u8,
    pub controls: bool,
}

impl Needles {
    pub(crate) const fn one(byte: u8) -> Self {
        Self { first: byte, second: byte, controls: false }
    }

    #[inline(always)]
    pub(super) fn matches(self, byte: u8) -> bool {
        byte == self.first || byte == self.second || (self.controls && byte < 0x20)
    }
}
