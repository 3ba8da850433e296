//! The encoder that builds a frame in a slice.

use core::fmt;

use super::crc::Crc;
use super::forward::{Forward, Stuffed};
use super::framing::Framing;
use super::rules::{MOST_BEFORE_PAIR, Rules, ZPE_FULL};
use crate::error::ErrorKind;

/// Builds one frame in a slice, from a packet that comes in pieces. The packet need never be in memory as a whole.
///
/// [`max_wire_len`](super::max_wire_len) bytes are always enough, and so is the exact length.
///
/// ```
/// use fastcobs::embedded::{Cobs, SliceEncoder};
///
/// let mut wire = [0; 16];
/// let mut encoder = SliceEncoder::<Cobs>::new(&mut wire);
/// encoder.write(&[0x11])?;
/// encoder.write(&0x2200u16.to_le_bytes())?;
/// assert_eq!(encoder.finish()?, [0x02, 0x11, 0x02, 0x22, 0x00]);
/// # Ok::<(), fastcobs::ErrorKind>(())
/// ```
#[must_use = "the frame is not whole until `finish`"]
pub struct SliceEncoder<'a, F: Framing> {
    /// It is made empty when a byte does not fit, so that nothing fits after that.
    out: &'a mut [u8],
    len: usize,
    /// If codes lead: the open block's length so far, with the place of its code. That is the code, if it ends here.
    code: u8,
    /// The ZPE code of the block before, if another zero may still join that block. Otherwise zero.
    pairable: u8,
    forward: Forward,
    /// The bytes that the packet lacks to be the scheme's shortest.
    lacking: u8,
    crc: F::Crc,
}

impl<'a, F: Framing> SliceEncoder<'a, F> {
    /// Starts a frame at the start of `out`.
    #[inline]
    pub fn new(out: &'a mut [u8]) -> Self {
        let mut encoder = Self {
            out,
            len: usize::from(F::CODE_LEADS || F::OPENS),
            code: 1,
            pairable: 0,
            forward: Forward::NEW,
            lacking: F::SHORTEST as u8,
            crc: F::Crc::START,
        };
        if F::OPENS {
            encoder.set(0, F::END);
        }
        encoder
    }

    /// Takes the next piece of the packet.
    ///
    /// After an [`OutputTooSmall`](ErrorKind::OutputTooSmall) [`finish`](Self::finish) fails too, so it is enough to
    /// check that. A packet never goes out with a piece missing.
    #[inline]
    pub fn write(&mut self, piece: &[u8]) -> Result<(), ErrorKind> {
        for &byte in piece {
            if F::SHORTEST > 0 {
                self.lacking = self.lacking.saturating_sub(1);
            }
            self.crc = self.crc.update(byte);
            self.stuff(byte)?;
        }
        Ok(())
    }

    /// Adds the CRC and the delimiter, and returns the bytes to send.
    ///
    /// A packet that the scheme cannot carry, such as an empty one in SLIP, is [`TooShort`](ErrorKind::TooShort).
    #[inline]
    pub fn finish(mut self) -> Result<&'a [u8], ErrorKind> {
        if F::SHORTEST > 0 && self.lacking > 0 && !self.out.is_empty() {
            return Err(ErrorKind::TooShort);
        }
        let crc = self.crc;
        for index in 0..F::Crc::SIZE {
            self.write(&[crc.byte(index)])?;
        }
        if F::CODE_LEADS {
            self.close_last_block();
        } else if let Some(code) = self.forward.last_code::<F>() {
            self.append(code)?;
        }
        let wire = self.out.get_mut(..=self.len).ok_or(ErrorKind::OutputTooSmall)?;
        wire[self.len] = F::END;
        Ok(wire)
    }

    #[inline(always)]
    fn stuff(&mut self, byte: u8) -> Result<(), ErrorKind> {
        if F::CODE_LEADS {
            return self.add_to_block(byte);
        }
        match self.forward.stuff::<F>(byte) {
            Stuffed::Nothing => Ok(()),
            Stuffed::One(only) => self.append(only),
            Stuffed::Two(first, second) => self.append(first).and_then(|()| self.append(second)),
        }
    }

    #[inline(always)]
    fn add_to_block(&mut self, byte: u8) -> Result<(), ErrorKind> {
        // A full block stays open until a byte follows it, since no empty block comes after it at the frame's end.
        if self.code > F::FULL {
            self.next_block();
        }
        let Some(slot) = self.out.get_mut(self.len) else { return Err(self.overflow()) };
        if byte != 0 {
            *slot = byte ^ F::KEY;
            self.len += 1;
            self.code += 1;
        } else if !self.join_pair() {
            self.next_block();
        }
        Ok(())
    }

    /// It stands apart, so that the usual path has all of a Cortex-M0's few registers.
    #[inline(never)]
    fn next_block(&mut self) {
        if matches!(F::RULES, Rules::Zpe) {
            self.pairable = if self.code <= MOST_BEFORE_PAIR + 1 { self.code } else { 0 };
        }
        self.set(self.code_at(), self.code);
        self.code = 1;
        self.len += 1;
    }

    #[inline(always)]
    fn code_at(&self) -> usize {
        self.len - usize::from(self.code)
    }

    /// Adds a zero to the block before, if ZPE has a code for that.
    #[inline(always)]
    fn join_pair(&mut self) -> bool {
        let joins = matches!(F::RULES, Rules::Zpe) && self.pairable > 0 && self.code == 1;
        if joins {
            self.set(self.code_at() - usize::from(self.pairable), ZPE_FULL + self.pairable);
            self.pairable = 0;
        }
        joins
    }

    /// This takes back one byte at most, whose place the delimiter needs. So the exact length is enough.
    #[inline(always)]
    fn close_last_block(&mut self) {
        let (code_at, mut code) = (self.code_at(), self.code);
        if self.join_pair() {
            // The phantom zero went into the block before, so the open one is not needed.
            self.len -= 1;
            return;
        }
        if matches!(F::RULES, Rules::CobsR) && code > 1 {
            let last = self.out.get(self.len - 1).map_or(0, |last| last ^ F::KEY);
            if last >= code {
                code = last;
                self.len -= 1;
            }
        }
        self.set(code_at, code);
    }

    #[inline(always)]
    fn append(&mut self, byte: u8) -> Result<(), ErrorKind> {
        let Some(slot) = self.out.get_mut(self.len) else { return Err(self.overflow()) };
        *slot = byte ^ F::KEY;
        self.len += 1;
        Ok(())
    }

    #[inline(always)]
    fn overflow(&mut self) -> ErrorKind {
        self.out = &mut [];
        ErrorKind::OutputTooSmall
    }

    #[inline(always)]
    fn set(&mut self, index: usize, byte: u8) {
        if let Some(slot) = self.out.get_mut(index) {
            *slot = byte ^ F::KEY;
        }
    }
}

impl<F: Framing> fmt::Debug for SliceEncoder<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SliceEncoder").field("rules", &F::RULES).field("len", &self.len).finish_non_exhaustive()
    }
}
