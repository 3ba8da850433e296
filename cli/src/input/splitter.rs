//! What every input format offers, and what it gives.

use std::time::Duration;

use super::extract::Pattern;

/// How urgent a packet is, on a line that lets one overtake another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Number(u16),
    /// A plain PPP frame, such as one of LCP.
    Plain,
}

impl Class {
    pub const EXPECTED: &str = "a number from 0 to 1030, or \"plain\"";

    pub fn parse(text: &str) -> Option<Self> {
        if text == "plain" {
            Some(Self::Plain)
        } else {
            text.parse().ok().filter(|&class| class <= 1030).map(Self::Number)
        }
    }
}

#[derive(Default)]
pub struct Packets<'a> {
    pub data: Vec<&'a [u8]>,
    /// Each packet's link type. Only captures have them.
    pub link_types: Vec<Option<u16>>,
    /// Each packet's class, if it states one. Only `jsonl` has them.
    pub classes: Vec<Option<Class>>,
    /// Each packet's time since 1970, if it has one. There are none before [`Splitter::keep_times`].
    pub times: Vec<Option<Duration>>,
    /// What the user should hear about how the input was read. Each starts with its line, and each kind comes once.
    pub warnings: Vec<String>,
    pub counts: Counts,
}

/// What the end of a run reports about its input.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Counts {
    /// The lines that `--extract` has picked, and the others.
    pub picked: u64,
    pub passed_over: u64,
    /// The packets of which a capture holds only the start.
    pub snapped: u64,
}

impl Counts {
    pub fn add(&mut self, more: Self) {
        self.picked += more.picked;
        self.passed_over += more.passed_over;
        self.snapped += more.snapped;
    }

    /// The error of a pattern that has picked nothing.
    pub fn no_match(self) -> String {
        format!("the pattern of --extract matches no line, of {} that were read", self.passed_over)
    }
}

#[derive(Debug, PartialEq)]
pub enum Fault {
    /// The input ends within a packet.
    CutShort(String),
    /// The input cannot be read further.
    Bad(String),
}

impl Fault {
    pub(super) fn too_long(what: &str, offset: u64, len: usize, limit: usize) -> Self {
        Self::Bad(format!(
            "the {what} at offset {offset} claims {len} bytes, more than the limit of {limit} (--max-frame)"
        ))
    }

    pub(super) fn cut(what: &str, offset: u64, have: usize) -> Self {
        Self::CutShort(format!("cut short: the input ends {have} bytes into the {what} at offset {offset}"))
    }
}

pub trait Splitter {
    /// Adds the whole packets at the front of `bytes` to `out`, and returns how many bytes it is done with. The next
    /// call starts with the others. On a fault, `out` has the packets before it.
    fn split<'a>(&'a mut self, bytes: &'a [u8], at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault>;

    /// From now on, fills [`Packets::times`]. Only captures and `jsonl` have times.
    fn keep_times(&mut self) {}

    /// Bounds the bytes that one call may make of repeats, such as the `*` of a dump. Only text has any.
    fn limit_repeats(&mut self, _bytes: usize) {}

    /// Reads only what `pattern` picks from each line. Only text has lines.
    fn extract(&mut self, _pattern: Option<&Pattern>) {}
}
