//! The encoder that gives a frame's bytes as they are asked for.

use core::fmt;
use core::iter::FusedIterator;

use super::crc::{Crc, crc_of};
use super::forward::{Forward, Stuffed};
use super::framing::Framing;
use super::rules::{MOST_BEFORE_PAIR, Rules, ZPE_FULL};
use crate::error::ErrorKind;

/// Gives one packet's frame and delimiter in parts of any size, and pauses between them. It has no buffer.
///
/// [`fill`](Self::fill) serves a small DMA or USB buffer, and [`next`](Iterator::next) a transmit interrupt. It holds
/// the packet as a `P`, which may borrow it or own it. With an array or a `heapless::Vec`, it can wait in a `static`.
///
/// In COBS, COBS/R and ZPE, a code byte takes longer than the others: it looks through its block, of up to 254 bytes.
///
/// ```
/// use fastcobs::embedded::{Cobs, PausingEncoder};
///
/// let mut encoder = PausingEncoder::<Cobs, _>::new([0x11, 0x22, 0x00, 0x33])?;
/// let mut fifo = [0; 4];
/// assert_eq!(encoder.fill(&mut fifo), [0x03, 0x11, 0x22, 0x02]);
/// assert_eq!(encoder.fill(&mut fifo), [0x33, 0x00]);
/// assert!(encoder.is_done());
/// # Ok::<(), fastcobs::ErrorKind>(())
/// ```
#[must_use = "an encoder sends nothing by itself"]
pub struct PausingEncoder<F: Framing, P> {
    packet: P,
    crc: F::Crc,
    pub(super) cursor: Cursor,
}

/// How far the frame has come.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cursor {
    /// The index of the next byte of the packet and its CRC.
    at: usize,
    stage: Stage,
    /// If codes lead: the data bytes that the open block has yet to give, and the zeros after them.
    data: u8,
    zeros: u8,
    /// If they do not: the open block, and the second of two bytes that one became.
    forward: Forward,
    waiting: Option<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Opening,
    Body,
    /// Only the open block's data and the delimiter are left.
    Closing,
    Done,
}

/// A packet with its CRC after it.
#[derive(Clone, Copy)]
struct Source<'a, C> {
    packet: &'a [u8],
    crc: C,
}

impl<C: Crc> Source<'_, C> {
    #[inline(always)]
    fn get(self, index: usize) -> Option<u8> {
        match index.checked_sub(self.packet.len()) {
            None => Some(self.packet[index]),
            Some(past) => (past < C::SIZE).then(|| self.crc.byte(past)),
        }
    }

    #[inline(always)]
    fn len(self) -> usize {
        self.packet.len() + C::SIZE
    }
}

impl<F: Framing, P: AsRef<[u8]>> PausingEncoder<F, P> {
    /// Takes a packet, and computes its CRC.
    ///
    /// A packet that the scheme cannot carry, such as an empty one in SLIP, is [`TooShort`](ErrorKind::TooShort).
    #[inline]
    pub fn new(packet: P) -> Result<Self, ErrorKind> {
        let bytes = packet.as_ref();
        if bytes.len() < F::SHORTEST {
            return Err(ErrorKind::TooShort);
        }
        let stage = if F::OPENS { Stage::Opening } else { Stage::Body };
        let cursor = Cursor { at: 0, stage, data: 0, zeros: 0, forward: Forward::NEW, waiting: None };
        Ok(Self { crc: crc_of(bytes), packet, cursor })
    }

    /// Writes the next bytes to the start of `out`, and returns them. They fill it, unless the frame ends first.
    pub fn fill<'a>(&mut self, out: &'a mut [u8]) -> &'a [u8] {
        let mut len = 0;
        while len < out.len() {
            let Some(byte) = self.next() else { return &out[..len] };
            out[len] = byte;
            len += 1;
        }
        out
    }

    /// Whether it has given every byte, up to the delimiter.
    pub fn is_done(&self) -> bool {
        self.cursor.stage == Stage::Done
    }

    /// Gives the packet back, so that its memory can be used again.
    pub fn into_inner(self) -> P {
        self.packet
    }
}

impl<F: Framing, P: AsRef<[u8]>> Iterator for PausingEncoder<F, P> {
    type Item = u8;

    #[inline]
    fn next(&mut self) -> Option<u8> {
        let source = Source { packet: self.packet.as_ref(), crc: self.crc };
        let cursor = &mut self.cursor;
        let byte = if F::CODE_LEADS { cursor.next_of_blocks::<F>(source) } else { cursor.next_forward::<F>(source) };
        match byte {
            Some(byte) => Some(byte ^ F::KEY),
            None => (core::mem::replace(&mut cursor.stage, Stage::Done) != Stage::Done).then_some(F::END),
        }
    }
}

impl<F: Framing, P: AsRef<[u8]>> FusedIterator for PausingEncoder<F, P> {}

impl Cursor {
    #[inline(always)]
    fn next_of_blocks<F: Framing>(&mut self, source: Source<'_, F::Crc>) -> Option<u8> {
        if self.data > 0 {
            self.data -= 1;
            self.at += 1;
            // Only a packet that has shrunk since the block began lacks this byte.
            return Some(source.get(self.at - 1).unwrap_or(0xFF));
        }
        (self.stage == Stage::Body).then(|| self.open_block::<F>(source))
    }

    /// Measures the next block, and returns its code.
    #[inline(always)]
    fn open_block<F: Framing>(&mut self, source: Source<'_, F::Crc>) -> u8 {
        self.at += usize::from(self.zeros);
        let mut run = 0;
        while run < F::FULL && source.get(self.at + usize::from(run)).is_some_and(|byte| byte != 0) {
            run += 1;
        }
        let end = self.at + usize::from(run);
        let mut is_last = end >= source.len();
        let mut code = run + 1;
        self.data = run;
        self.zeros = u8::from(run < F::FULL);
        match F::RULES {
            Rules::CobsR if is_last && run > 0 => {
                if let Some(last) = source.get(end - 1).filter(|&last| last >= code) {
                    code = last;
                    self.data -= 1;
                }
            }
            // The second zero of a pair may be the phantom that follows the packet.
            Rules::Zpe if !is_last && run <= MOST_BEFORE_PAIR && source.get(end + 1).unwrap_or(0) == 0 => {
                code += ZPE_FULL;
                self.zeros = 2;
                is_last = end + 1 >= source.len();
            }
            _ => {}
        }
        if is_last {
            self.stage = Stage::Closing;
        }
        code
    }

    #[inline(always)]
    fn next_forward<F: Framing>(&mut self, source: Source<'_, F::Crc>) -> Option<u8> {
        if F::OPENS && self.stage == Stage::Opening {
            self.stage = Stage::Body;
            return Some(F::END);
        }
        if let Some(second) = self.waiting.take() {
            return Some(second);
        }
        while self.stage == Stage::Body {
            let Some(byte) = source.get(self.at) else {
                self.stage = Stage::Closing;
                return self.forward.last_code::<F>();
            };
            self.at += 1;
            match self.forward.stuff::<F>(byte) {
                Stuffed::Nothing => {}
                Stuffed::One(only) => return Some(only),
                Stuffed::Two(first, second) => {
                    self.waiting = Some(second);
                    return Some(first);
                }
            }
        }
        None
    }
}

impl<F: Framing, P: Clone> Clone for PausingEncoder<F, P> {
    fn clone(&self) -> Self {
        Self { packet: self.packet.clone(), crc: self.crc, cursor: self.cursor }
    }
}

impl<F: Framing, P> fmt::Debug for PausingEncoder<F, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PausingEncoder").field("rules", &F::RULES).field("at", &self.cursor.at).finish_non_exhaustive()
    }
}
