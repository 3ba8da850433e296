//! The decoder that owns its buffer.

use core::fmt;

use super::crc::{Crc, crc_of};
use super::framing::Framing;
use super::rules::{
    PPP_ESCAPE, PPP_FLIP, Rules, SLIP_END, SLIP_ESCAPE, SLIP_ESCAPED_END, SLIP_ESCAPED_ESCAPE, ZPE_FULL, in_map,
};
use crate::error::ErrorKind;
use crate::scheme::Reverse;

/// Receives a stream into a buffer of `N` bytes that it owns. It can be a `static`, fed from an interrupt.
///
/// The buffer holds one packet and its CRC, and a longer one is [`TooLong`](ErrorKind::TooLong). Each byte takes a short
/// and bounded time, its share of the CRC included. [`Rcobs`](super::Rcobs) and [`Rzcobs`](super::Rzcobs) differ: the
/// buffer holds the frame, for which [`max_wire_len`](super::max_wire_len) is enough, and the delimiter does the work.
///
/// Bare delimiters are idle fill. Damage is reported when its frame ends, and costs no other frame.
///
/// ```
/// use fastcobs::ErrorKind;
/// use fastcobs::embedded::{Cobs, Decoder};
///
/// let mut decoder = Decoder::<Cobs, 16>::new();
/// assert_eq!(decoder.push(0x02), None);
/// assert_eq!(decoder.push(0x11), None);
/// assert_eq!(decoder.push(0x00), Some(Ok(&[0x11][..])));
///
/// let mut input = &[0x05, 0x11, 0x00, 0x02, 0x22, 0x00][..];
/// assert_eq!(decoder.receive(&mut input), Some(Err(ErrorKind::CutBlock)));
/// assert_eq!(decoder.receive(&mut input), Some(Ok(&[0x22][..])));
/// ```
// With the buffer last, the other fields are within reach of a Cortex-M0's short loads.
#[repr(C)]
pub struct Decoder<F: Framing, const N: usize> {
    frame: Frame<F::Crc>,
    buffer: [u8; N],
}

/// How far a frame has come.
#[derive(Clone, Copy)]
struct Frame<C> {
    /// The bytes that it has decoded to. The count stops one past the buffer's length.
    len: usize,
    /// The open block's code, or [`STARTED`] in a scheme that has none in front. It is zero until a byte counts.
    code: u8,
    /// The bytes that the open block or escape lacks.
    missing: u8,
    /// The CRC of all but the last `C::SIZE` bytes, which may turn out to be the CRC that was sent.
    crc: C,
}

const STARTED: u8 = 1;

impl<C: Crc> Frame<C> {
    const NEW: Self = Self { len: 0, code: 0, missing: 0, crc: C::START };
}

impl<F: Framing, const N: usize> Decoder<F, N> {
    const REVERSE: Option<Reverse> = match F::RULES {
        Rules::Rcobs => Some(Reverse::Rcobs),
        Rules::Rzcobs => Some(Reverse::Rzcobs),
        _ => None,
    };

    /// A decoder between frames. It is all zeros, so a `static` one takes RAM and no flash.
    pub const fn new() -> Self {
        Self { frame: Frame::NEW, buffer: [0; N] }
    }

    /// Takes one byte. At the end of a frame it gives the packet, without its CRC, or the damage.
    #[inline]
    pub fn push(&mut self, byte: u8) -> Option<Result<&[u8], ErrorKind>> {
        let outcome = self.advance(byte)?;
        Some(self.packet(outcome))
    }

    /// Takes bytes from the front of `input` until there is a packet or damage. Call it until it returns `None`.
    pub fn receive(&mut self, input: &mut &[u8]) -> Option<Result<&[u8], ErrorKind>> {
        loop {
            if let Some(outcome) = self.advance(*input.split_off_first()?) {
                return Some(self.packet(outcome));
            }
        }
    }

    /// Forgets the open frame, as after a time-out. The next byte starts a new one.
    #[inline]
    pub fn reset(&mut self) {
        self.frame = Frame::NEW;
    }

    /// Says that the input has ended. It is a [`reset`](Self::reset) that reports an open frame as damage:
    /// [`Unfinished`](ErrorKind::Unfinished), unless the frame was too long already.
    pub fn finish(&mut self) -> Result<(), ErrorKind> {
        let result = match self.frame.code {
            0 => Ok(()),
            _ if self.is_too_long() => Err(ErrorKind::TooLong),
            _ => Err(ErrorKind::Unfinished),
        };
        self.reset();
        result
    }

    /// [`Decoder::push`], with the packet's length for the packet.
    #[inline(always)]
    pub(super) fn advance(&mut self, byte: u8) -> Option<Result<usize, ErrorKind>> {
        if byte != F::END {
            self.unstuff(byte ^ F::KEY);
            return None;
        }
        if self.frame.code == 0 {
            return None;
        }
        let outcome = self.end();
        self.reset();
        Some(outcome)
    }

    #[inline(always)]
    pub(super) fn packet(&self, outcome: Result<usize, ErrorKind>) -> Result<&[u8], ErrorKind> {
        self.buffer.get(..outcome?).ok_or(ErrorKind::TooLong)
    }

    #[inline(always)]
    fn unstuff(&mut self, byte: u8) {
        match F::RULES {
            Rules::Cobs | Rules::CobsR => self.unstuff_cobs(byte),
            Rules::Zpe => self.unstuff_zpe(byte),
            Rules::Ppp { receive_map, .. } if in_map(receive_map, byte) => {}
            Rules::Ppp { .. } => self.unescape(byte, PPP_ESCAPE, |byte| byte ^ PPP_FLIP),
            Rules::Slip => self.unescape(byte, SLIP_ESCAPE, |byte| match byte {
                SLIP_ESCAPED_END => SLIP_END,
                SLIP_ESCAPED_ESCAPE => SLIP_ESCAPE,
                // RFC 1055 keeps any other byte as it is.
                _ => byte,
            }),
            Rules::Rcobs | Rules::Rzcobs => {
                self.frame.code = STARTED;
                self.store(byte);
            }
        }
    }

    /// A block's zero is stored when the next block starts, so the last block's never is.
    #[inline(always)]
    fn unstuff_cobs(&mut self, byte: u8) {
        let decoded = if self.frame.missing > 0 {
            self.frame.missing -= 1;
            byte
        } else {
            self.frame.missing = byte - 1;
            match core::mem::replace(&mut self.frame.code, byte) {
                0 | 0xFF => return,
                _ => 0,
            }
        };
        self.store(decoded);
    }

    #[inline(always)]
    fn unstuff_zpe(&mut self, byte: u8) {
        if self.frame.missing > 0 {
            self.frame.missing -= 1;
            return self.store(byte);
        }
        self.frame.missing = if byte > ZPE_FULL { byte - ZPE_FULL - 1 } else { byte - 1 };
        let ended = core::mem::replace(&mut self.frame.code, byte);
        if ended > ZPE_FULL {
            self.store(0);
        }
        if ended != 0 && ended != ZPE_FULL {
            self.store(0);
        }
    }

    #[inline(always)]
    fn unescape(&mut self, byte: u8, escape: u8, meaning: impl FnOnce(u8) -> u8) {
        self.frame.code = STARTED;
        let is_escaped = core::mem::take(&mut self.frame.missing) > 0;
        if byte == escape && !is_escaped {
            self.frame.missing = 1;
        } else {
            self.store(if is_escaped { meaning(byte) } else { byte });
        }
    }

    #[inline]
    fn store(&mut self, byte: u8) {
        let len = self.frame.len;
        let Some(slot) = self.buffer.get_mut(len) else {
            self.frame.len = N + 1;
            return;
        };
        *slot = byte;
        self.frame.len = len + 1;
        if let (None, Some(covered)) = (Self::REVERSE, len.checked_sub(F::Crc::SIZE)) {
            self.frame.crc = self.frame.crc.update(self.buffer[covered]);
        }
    }

    /// Ends a frame that has started, and returns the length of its packet.
    #[inline(always)]
    fn end(&mut self) -> Result<usize, ErrorKind> {
        let Frame { code, missing, .. } = self.frame;
        match F::RULES {
            // The code was the packet's last byte.
            Rules::CobsR if missing > 0 => self.store(code),
            // Only the second zero of the pair is the phantom.
            Rules::Zpe if missing == 0 && code > ZPE_FULL => self.store(0),
            _ => {}
        }
        if self.is_too_long() {
            return Err(ErrorKind::TooLong);
        }
        match F::RULES {
            Rules::Cobs | Rules::Zpe if missing > 0 => return Err(ErrorKind::CutBlock),
            Rules::Slip if missing > 0 => return Err(ErrorKind::BadEscape),
            Rules::Ppp { .. } if missing > 0 => return Err(ErrorKind::Aborted),
            _ => {}
        }
        if let Some(reverse) = Self::REVERSE {
            self.expand(reverse)?;
        }
        self.verify()
    }

    #[inline(always)]
    fn is_too_long(&self) -> bool {
        let limit = const {
            match Self::REVERSE {
                Some(reverse) if N > 0 => reverse.max_encoded_len(reverse.largest_packet(N)),
                _ => N,
            }
        };
        self.frame.len > limit
    }

    /// Replaces a reverse scheme's frame with what it decodes to, and catches up on the CRC.
    #[inline(always)]
    fn expand(&mut self, reverse: Reverse) -> Result<(), ErrorKind> {
        let frame = self.buffer.get(..self.frame.len).ok_or(ErrorKind::TooLong)?;
        let shape = reverse.measure(frame, 0).map_err(|error| error.kind())?;
        let len = shape.len_within(reverse.largest_packet(N)).ok_or(ErrorKind::TooLong)?;
        reverse.expand_in_place(&mut self.buffer, self.frame.len, shape, len).ok_or(ErrorKind::TooLong)?;
        self.frame.len = len;
        self.frame.crc = crc_of(self.packet(Ok(len.saturating_sub(F::Crc::SIZE)))?);
        Ok(())
    }

    #[inline(always)]
    fn verify(&self) -> Result<usize, ErrorKind> {
        let len = self.frame.len.checked_sub(F::Crc::SIZE).filter(|&len| len >= F::SHORTEST);
        let len = len.ok_or(ErrorKind::TooShort)?;
        let matches = |index: usize| self.buffer.get(len + index) == Some(&self.frame.crc.byte(index));
        if (0..F::Crc::SIZE).all(matches) { Ok(len) } else { Err(ErrorKind::BadChecksum) }
    }
}

impl<F: Framing, const N: usize> Default for Decoder<F, N> {
    fn default() -> Self {
        Self::new()
    }
}

impl<F: Framing, const N: usize> Clone for Decoder<F, N> {
    fn clone(&self) -> Self {
        Self { frame: self.frame, buffer: self.buffer }
    }
}

impl<F: Framing, const N: usize> fmt::Debug for Decoder<F, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("rules", &F::RULES).field("len", &self.frame.len).finish_non_exhaustive()
    }
}
