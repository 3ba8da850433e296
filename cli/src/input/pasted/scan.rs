//! How far the reading of a text has come: its line and column, the bytes so far, and the warnings.

use std::fmt::Display;
use std::panic::Location;

use super::comment::Comment;
use super::extract_advice;
use super::words::Radix;
use crate::input::splitter::{Counts, Fault, Packets};
use crate::input::text::append_hex;

/// How many bytes the repeats in one piece of text may add, by default. They are all held at once.
const REPEATS: usize = 64 << 20;

/// What the end of a line, a literal or a dump means.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Boundary {
    /// It ends a packet, of at most `limit` bytes.
    Packets { limit: usize },
    /// Nothing.
    #[default]
    Stream,
    /// It ends a frame of a stream, so it stands for the delimiter where there is none.
    Frames { delimiter: u8 },
}

#[derive(Default)]
pub struct Scan {
    pub boundary: Boundary,
    /// What `--from` says, and whether there is an `--extract`.
    pub radix: Radix,
    pub is_extracted: bool,
    pub line: u64,
    /// The start of this line.
    pub text: String,
    pub comment: Comment,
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
    /// The places in the code that have given a warning. Each does so once, however long the input.
    warned_from: Vec<&'static Location<'static>>,
}

impl Scan {
    pub fn new(radix: Radix, boundary: Boundary) -> Self {
        let limit = if let Boundary::Packets { limit } = boundary { limit } else { usize::MAX };
        Self { boundary, radix, line: 1, limit, most_repeated: REPEATS, ..Self::default() }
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
        if self.comment == Comment::Line {
            self.comment = Comment::None;
        }
    }

    /// Calls `step`, with the column set, on each token of `text` until at most `left` bytes are. Returns how many.
    #[inline]
    pub fn each_token<'a>(
        &mut self,
        text: &'a str,
        left: usize,
        mut step: impl FnMut(&'a str, &mut Self) -> Result<&'a str, Fault>,
    ) -> Result<usize, Fault> {
        let (mut rest, is_ascii) = (text, text.is_ascii());
        while rest.len() > left {
            let before = self.column;
            self.column += 1;
            let (token, after) = rest.split_at(rest.len() - step(rest, self)?.len());
            self.column = before + if is_ascii { token.len() } else { token.chars().count() } as u64;
            rest = after;
        }
        Ok(rest.len())
    }

    /// Adds `bytes` so many times.
    pub fn repeat(&mut self, bytes: &[u8], times: u64) -> Result<(), Fault> {
        let len = bytes.len().saturating_mul(usize::try_from(times).unwrap_or(usize::MAX));
        if len > self.limit - self.open && matches!(self.boundary, Boundary::Packets { .. }) {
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

    /// Ends the packet. An empty one counts only if it `is_written`, as `-` or `[]`.
    #[inline]
    pub fn end_packet(&mut self, is_written: bool) {
        match self.boundary {
            Boundary::Packets { .. } if self.open > 0 || is_written => self.ends.push(self.bytes.len()),
            Boundary::Frames { delimiter }
                if self.open > 0 && self.bytes.last().or(self.last.as_ref()) != Some(&delimiter) =>
            {
                self.bytes.push(delimiter);
            }
            _ => {}
        }
        self.open = 0;
    }

    #[cold]
    fn too_long(&self) -> Fault {
        self.refuse(format_args!("the packet is longer than the limit of {} bytes (--max-frame)", self.limit))
    }

    /// `what`, after the line and the column.
    pub fn place(&self, what: impl Display) -> String {
        match self.column {
            0 => format!("line {}: {what}", self.line),
            column => format!("line {}, column {}: {what}", self.line, self.margin + column),
        }
    }

    #[cold]
    pub fn refuse(&self, why: impl Display) -> Fault {
        Fault::Bad(self.place(why))
    }

    /// Refuses what may be other text beside the bytes.
    pub fn refuse_text(&self, why: impl Display) -> Fault {
        self.refuse(format_args!("{why}; {}", self.advice()))
    }

    /// How `--extract` would leave out the other text of this line.
    pub fn advice(&self) -> String {
        if self.is_extracted {
            return "the first group of --extract must hold only the bytes".to_owned();
        }
        extract_advice::advice(&self.text, self.radix)
            .unwrap_or_else(|| "--extract REGEX picks the bytes from other text".into())
    }

    /// The fault of an input whose last line leaves `what` open.
    pub fn cut_short(&self, what: &str) -> Fault {
        Fault::CutShort(format!("cut short: the input ends inside {what}, at line {}", self.line - 1))
    }

    #[track_caller]
    pub fn warn(&mut self, what: impl Display) {
        self.warn_at(self.line, what);
    }

    /// Warns of what may be other text beside the bytes.
    #[track_caller]
    pub fn warn_text(&mut self, what: impl Display) {
        if !self.warned_from.contains(&Location::caller()) {
            self.warn(format_args!("{what}; {}", self.advice()));
        }
    }

    #[track_caller]
    pub fn warn_at(&mut self, line: u64, what: impl Display) {
        if !self.warned_from.contains(&Location::caller()) {
            self.warned_from.push(Location::caller());
            self.warnings.push(format!("line {line}: {what}"));
        }
    }

    /// Forgets what was handed out last time.
    pub fn start_piece(&mut self) {
        self.last = self.bytes.last().copied().or(self.last);
        self.bytes.drain(..self.ends.last().copied().unwrap_or(0));
        self.ends.clear();
        self.repeated = 0;
    }

    /// Hands out the finished packets, or all there is of a stream.
    pub fn hand_out<'a>(&'a mut self, out: &mut Packets<'a>) {
        if !matches!(self.boundary, Boundary::Packets { .. }) {
            self.ends.push(self.bytes.len());
            self.open = self.open.min(1);
        }
        out.counts = std::mem::take(&mut self.counts);
        out.warnings.append(&mut self.warnings);
        let mut start = 0;
        out.data.extend(self.ends.iter().map(|&end| &self.bytes[std::mem::replace(&mut start, end)..end]));
    }
}
