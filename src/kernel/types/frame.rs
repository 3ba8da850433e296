//! The arguments and results of the calls on one frame. A result fits two registers.

/// The data bytes of a full block.
pub(crate) const FULL: usize = 254;

/// A frame that was written.
#[derive(Clone, Copy)]
pub(crate) struct Encoded {
    pub len: usize,
    pub last_code_at: usize,
}

impl Encoded {
    pub(crate) const FAILED: Self = Self { len: usize::MAX, last_code_at: 0 };

    #[inline]
    pub(crate) fn checked(self) -> Option<Self> {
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
    pub(crate) const FAILED: Self = Self { len: usize::MAX, last_block: usize::MAX };

    #[inline(always)]
    pub(crate) fn new(len: usize, last_code: usize, missing: usize) -> Self {
        Self { len, last_block: missing << 8 | last_code }
    }

    #[inline]
    pub(crate) fn checked(self) -> Option<Self> {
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
    pub(crate) fn after(self, earlier: usize) -> Self {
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
    pub(crate) fn matches(self, byte: u8) -> bool {
        byte == self.first || byte == self.second || (self.controls && byte < 0x20)
    }
}

/// A place in a buffer.
#[cfg(any(feature = "alloc", feature = "checksum"))]
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(crate) struct Span {
    pub start: u32,
    pub len: u32,
}

#[cfg(any(feature = "alloc", feature = "checksum"))]
impl Span {
    /// It stands in a list for a frame that has no packet.
    #[cfg(feature = "alloc")]
    pub(crate) const NONE: Self = Self { start: 0, len: 0 };

    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn is_none(self) -> bool {
        self.start == 0
    }

    #[inline(always)]
    pub(crate) fn end(self) -> usize {
        self.start as usize + self.len as usize
    }
}
