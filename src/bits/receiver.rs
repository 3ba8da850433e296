//! The receiver for a line of bits.

use super::line::Line;
use super::markers::Markers;
use super::packer::{Packer, take_word};
use super::scan::{Mark, Run, Scan, Word};
use crate::codec::Codec;
use crate::error::{Error, ErrorKind};
use crate::stream::{Assembler, Held, Packet, Receive, Stats};

/// Receives frames from a stream of bits, at any bit offset. The [module](super) has an example.
///
/// Fewer than eight stray bits, at either end of the input or between two frames, are padding.
#[derive(Debug)]
pub struct Receiver<'a> {
    line: Line,
    assembler: Assembler<'a>,
    packer: Packer,
    stats: Stats,
    word: Word,
    run: Run,
    /// The bytes taken from the input.
    position: u64,
    frame_start: u64,
    frame_bits: u64,
    opening: Opening,
    /// The length and the offset of the packet that was announced.
    packet: (usize, u64),
}

/// What came before the current frame's bits.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Opening {
    /// A marker or flag.
    Boundary,
    /// Nothing, or idle ones. The bits cannot be a whole frame.
    Missing,
    /// An abort that was reported. The bits are the rest of that damage.
    Aborted,
}

#[cfg(feature = "alloc")]
impl Receiver<'static> {
    /// A receiver whose buffer grows as needed, up to the codec's size limit and checksum. A codec that does not
    /// suit the line is [`ErrorKind::Unsupported`].
    pub fn new(codec: Codec, line: Line) -> Result<Self, Error> {
        Ok(Self::from_assembler(Assembler::growing(line.frame_codec(codec)?), line))
    }

    /// Gives memory back, as [`stream::Receiver::shrink_to`](crate::stream::Receiver::shrink_to) does.
    pub fn shrink_to(&mut self, bytes: usize) {
        self.packet.0 = 0;
        self.assembler.shrink_to(bytes);
    }
}

impl<'a> Receiver<'a> {
    /// A receiver that never allocates. `buffer` holds one packet and its checksum, and a longer one is damage.
    pub fn with_buffer(codec: Codec, line: Line, buffer: &'a mut [u8]) -> Result<Self, Error> {
        Ok(Self::from_assembler(Assembler::new(line.frame_codec(codec)?, Held::Fixed(buffer)), line))
    }

    fn from_assembler(assembler: Assembler<'a>, line: Line) -> Self {
        Self {
            line,
            assembler,
            packer: Packer::new(),
            stats: Stats::default(),
            word: Word::default(),
            run: Run::default(),
            position: 0,
            frame_start: 0,
            frame_bits: 0,
            opening: Opening::Missing,
            packet: (0, 0),
        }
    }

    /// Gives frame bits to the assembler up to the next mark, or until the input is used up.
    #[inline(always)]
    fn next_mark<S: Scan>(&mut self, scanner: S, input: &mut &[u8]) -> Option<Mark> {
        let (mut word, mut run, mut rest, mut frame_bits) = (self.word, self.run, *input, self.frame_bits);
        let (assembler, wanted) = (&mut self.assembler, self.opening == Opening::Boundary);
        let mut sink = |bytes: &[u8]| {
            if wanted {
                // Damage can leave a zero byte between two markers.
                let zero = if S::MSB_FIRST { assembler.codec.stuffing.kernel().find(bytes, 0) } else { None };
                assembler.push(&bytes[..zero.unwrap_or(bytes.len())]);
                if zero.is_some() {
                    assembler.fail(ErrorKind::DelimiterInFrame);
                }
            }
        };
        let mark = loop {
            if word.count == 0 {
                if rest.is_empty() {
                    break None;
                }
                (word.bits, word.count) =
                    if S::MSB_FIRST { take_word::<true, 5>(&mut rest) } else { take_word::<false, 5>(&mut rest) };
            }
            let (Word { bits, count }, mark) = scanner.scan(&mut run, &mut word);
            frame_bits += u64::from(count);
            if S::MSB_FIRST {
                self.packer.put::<true>(bits, count, &mut sink);
            } else {
                self.packer.put::<false>(bits, count, &mut sink);
            }
            if mark.is_some() {
                break mark;
            }
        };
        self.packer.drain(&mut sink);
        self.position += (input.len() - rest.len()) as u64;
        (self.word, self.run, *input, self.frame_bits) = (word, run, rest, frame_bits);
        mark
    }

    /// Ends the current frame, which has `bits` of its own, as damage if there is a `fault`.
    fn close(&mut self, bits: u64, fault: Option<ErrorKind>, next: Opening) -> Option<Result<(), Error>> {
        if let Some(kind) = fault {
            self.assembler.fail(kind);
        }
        let outcome = self.assembler.end().filter(|_| bits >= 8 && self.opening != Opening::Aborted);
        let offset = self.frame_start;
        self.packer.align();
        (self.frame_bits, self.opening) = (0, next);
        self.mark_start();
        let outcome = outcome?;
        self.packet = (outcome.unwrap_or(0), offset);
        Some(self.stats.count(outcome, offset))
    }

    fn mark_start(&mut self) {
        self.frame_start = self.position - u64::from(self.word.count.div_ceil(8));
    }
}

impl Receive for Receiver<'_> {
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        self.packet.0 = 0;
        loop {
            let mark = match self.line {
                Line::Sync | Line::Async => {
                    self.next_mark(Markers { asynchronous: self.line == Line::Async }, input)?
                }
                #[cfg(feature = "checksum")]
                Line::Hdlc => self.next_mark(super::hdlc::Hdlc, input)?,
            };
            let item = match mark {
                Mark::Start => {
                    self.mark_start();
                    None
                }
                Mark::Boundary => {
                    let bits = self.frame_bits.saturating_sub(1);
                    let whole = bits.is_multiple_of(8) && self.opening == Opening::Boundary;
                    self.close(bits, (!whole).then_some(ErrorKind::Misaligned), Opening::Boundary)
                }
                #[cfg(feature = "checksum")]
                Mark::Abort => {
                    let idle = self.frame_bits < 8 && self.opening != Opening::Aborted;
                    let next = if idle { Opening::Missing } else { Opening::Aborted };
                    self.close(self.frame_bits, Some(ErrorKind::Aborted), next)
                }
            };
            if item.is_some() {
                return item;
            }
        }
    }

    fn advance_at_end(&mut self) -> Option<Result<(), Error>> {
        if let Some(item) = self.advance(&mut &[][..]) {
            return Some(item);
        }
        let bits = self.frame_bits + u64::from(core::mem::take(&mut self.run).len);
        self.close(bits, Some(ErrorKind::Unfinished), Opening::Missing)
    }

    fn packet(&self) -> Packet<&[u8]> {
        Packet { data: self.assembler.bytes(self.packet.0), offset: self.packet.1, class: None }
    }

    fn stats(&self) -> &Stats {
        &self.stats
    }
}
