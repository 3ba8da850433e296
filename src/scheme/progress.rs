//! The state between two parts of a frame.

use crate::error::Error;
#[cfg(feature = "alloc")]
use crate::kernel::Carry;
use crate::kernel::Output;

/// How far the decoding of a frame has come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    /// Whether the frame has had any byte that counts.
    pub started: bool,
    /// The data bytes that the current block has in all, and those that have yet to come.
    pub data: u8,
    pub missing: u8,
    /// The zeros that end the current block. They are written when the next one starts.
    pub zeros: u8,
}

impl Progress {
    #[inline(always)]
    pub(super) fn start_block(&mut self, data: u8, zeros: u8) {
        *self = Self { started: true, data, missing: data, zeros };
    }

    /// Copies what the current block lacks from `part`, and returns the rest of `part`.
    #[inline(always)]
    pub(super) fn fill_block<'a>(&mut self, part: &'a [u8], key: u8, out: &mut Output<'_>) -> Result<&'a [u8], Error> {
        let count = part.len().min(usize::from(self.missing));
        if count > 0 {
            out.copy(part, count, key)?;
            self.missing -= count as u8;
        }
        Ok(&part[count..])
    }
}

#[cfg(feature = "alloc")]
impl Progress {
    /// The same state, as a stream loop takes it.
    #[inline(always)]
    pub(crate) fn to_carry(self) -> Carry {
        Carry { left: self.missing, after_full: self.started && self.zeros == 0 }
    }

    /// A stream loop does not know the length of its last block, which only serves to place a fault within a frame.
    #[inline(always)]
    pub(crate) fn from_carry(carry: Carry, started: bool) -> Self {
        Self { started, data: carry.left, missing: carry.left, zeros: u8::from(started && !carry.after_full) }
    }
}
