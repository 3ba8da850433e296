//! Collects the bytes that the forms read, and words their refusals and warnings.

use std::fmt::Display;

use crate::input::splitter::{Counts, Fault, Packets};
use crate::input::text::append_hex;

/// How many bytes the repeats in one piece of text may add, by default. They are all held at once.
const REPEATS: usize = 64 << 20;

/// What the end of a line, a literal or a dump means.
#[derive(Clone, Copy, PartialEq)]
pub enum Cut {
    /// It ends a packet, of at most `limit` bytes.
    Packets { limit: usize },
    /// Nothing.
    Stream,
    /// It ends a frame of a stream, so it stands for the delimiter where there is none.
    Frames { delimiter: u8 },
}

/// The kinds of warning. Each is given once, however long the input.
#[derive(Clone, Copy)]
pub enum Doubt {
    Radix,
    LostDigit,
    Fold,
    SignExtended,
    LeadingNumber,
    Labels,
    LeftOut,
    Heading,
    FirstOffset,
    TextColumn,
    Reassembled,
    Size,
    WideType,
    HexString,
    Escape,
    LineError,
}

pub struct Sink {
    pub cut: Cut,
    pub line: u64,
    /// Zero where a message is about the whole line.
    pub column: u64,
    /// The characters of this line before the part that `--extract` has picked.
    pub margin: u64,
    pub counts: Counts,
    bytes: Vec<u8>,
    /// Where each finished packet ends in `bytes`.
    ends: Vec<usize>,
    /// The length of the unfinished packet, and the most it may be.
    open: usize,
    limit: usize,
    /// The last byte that was handed out.
    last: Option<u8>,
    repeated: usize,
    pub most_repeated: usize,
    warnings: Vec<String>,
    /// A bit for each `Doubt` that has been voiced.
    voiced: u32,
}

impl Sink {
    pub fn new(cut: Cut) -> Self {
        let limit = if let Cut::Packets { limit } = cut { limit } else { usize::MAX };
        let (bytes, ends, warnings) = Default::default();
        Self {
            cut,
            line: 1,
            column: 0,
            margin: 0,
            counts: Counts::default(),
            bytes,
            ends,
            open: 0,
            limit,
            last: None,
            repeated: 0,
            most_repeated: REPEATS,
            warnings,
            voiced: 0,
        }
    }

    #[inline]
    pub fn push(&mut self, byte: u8) -> Result<(), Fault> {
        if self.open >= self.limit {
            return Err(self.too_long());
        }
        self.open += 1;
        self.bytes.push(byte);
        Ok(())
    }

    pub fn extend(&mut self, bytes: &[u8]) -> Result<(), Fault> {
        bytes.iter().try_for_each(|&byte| self.push(byte))
    }

    /// Adds the bytes of `digits`, if they are only pairs of hex digits and within the limit. Returns whether it has.
    #[inline]
    pub fn try_extend_hex(&mut self, digits: &str) -> bool {
        let len = digits.len() / 2;
        let is_added = len <= self.limit - self.open && append_hex(digits.as_bytes(), &mut self.bytes);
        if is_added {
            self.open += len;
        }
        is_added
    }

    pub fn next_line(&mut self) {
        self.line += 1;
        self.column = 0;
    }

    /// Adds `bytes` so many times.
    pub fn repeat(&mut self, bytes: &[u8], times: u64) -> Result<(), Fault> {
        let len = bytes.len().saturating_mul(usize::try_from(times).unwrap_or(usize::MAX));
        if len > self.limit - self.open && matches!(self.cut, Cut::Packets { .. }) {
            return Err(self.too_long());
        }
        self.repeated = self.repeated.saturating_add(len);
        if self.repeated > self.most_repeated {
            let most = self.most_repeated >> 20;
            return Err(self.refuse(format_args!(
                "the repeats up to here stand for more than {most} MiB; give the original file with --from raw"
            )));
        }
        self.open += len;
        self.bytes.extend(bytes.iter().cycle().take(len));
        Ok(())
    }

    /// Ends the packet, unless it is empty.
    #[inline]
    pub fn end_packet(&mut self) {
        if self.open > 0 {
            self.end_even_if_empty();
        }
    }

    #[inline]
    pub fn end_even_if_empty(&mut self) {
        match self.cut {
            Cut::Packets { .. } => self.ends.push(self.bytes.len()),
            Cut::Frames { delimiter } if self.open > 0 && self.last_byte() != Some(delimiter) => {
                self.bytes.push(delimiter);
            }
            Cut::Frames { .. } | Cut::Stream => {}
        }
        self.open = 0;
    }

    fn last_byte(&self) -> Option<u8> {
        self.bytes.last().copied().or(self.last)
    }

    #[cold]
    fn too_long(&self) -> Fault {
        self.refuse(format_args!("the packet is longer than the limit of {} bytes (--max-frame)", self.limit))
    }

    #[cold]
    pub fn refuse(&self, why: impl Display) -> Fault {
        Fault::Bad(match self.column {
            0 => format!("line {}: {why}", self.line),
            column => format!("line {}, column {}: {why}", self.line, self.margin + column),
        })
    }

    /// The fault of an input whose last line leaves `what` open.
    pub fn cut_short(&self, what: &str) -> Fault {
        Fault::CutShort(format!("cut short: the input ends inside {what}, at line {}", self.line - 1))
    }

    pub fn warn(&mut self, doubt: Doubt, what: impl Display) {
        self.warn_at(self.line, doubt, what);
    }

    pub fn warn_at(&mut self, line: u64, doubt: Doubt, what: impl Display) {
        let bit = 1 << doubt as u32;
        if self.voiced & bit == 0 {
            self.voiced |= bit;
            self.warnings.push(format!("line {line}: {what}"));
        }
    }

    /// Forgets what was handed out last time.
    pub fn start_piece(&mut self) {
        self.last = self.last_byte();
        self.bytes.drain(..self.ends.last().copied().unwrap_or(0));
        self.ends.clear();
        self.repeated = 0;
    }

    /// Hands out the finished packets, or all there is of a stream.
    pub fn hand_out<'a>(&'a mut self, out: &mut Packets<'a>) {
        if !matches!(self.cut, Cut::Packets { .. }) {
            self.ends.push(self.bytes.len());
            self.open = self.open.min(1);
        }
        out.counts = std::mem::take(&mut self.counts);
        out.warnings.append(&mut self.warnings);
        let mut start = 0;
        out.data.extend(self.ends.iter().map(|&end| &self.bytes[std::mem::replace(&mut start, end)..end]));
    }
}
