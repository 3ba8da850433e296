//! Text that is no form. It is refused, unless it turns out to be the heading of a dump or a table.

use super::sink::Sink;
use super::{cure, foreign, plain};
use crate::input::rule::Rule;
use crate::input::splitter::Fault;

/// How many lines it may have.
const LINES: u64 = 200;

/// An offset and some bytes.
static ROW: Rule = Rule::new(r"\h{4}h?:?\s+(?:\h\h)+ (?:\h\h)+\b");

pub struct Heading {
    pub line: u64,
    why: String,
    /// The `--extract` that fits the first of its lines to have bytes.
    advice: Option<String>,
    /// Whether it is what `tcpdump` or `tshark` prints about a packet, which needs no warning.
    pub is_summary: bool,
    /// Whether it stands below rows of a dump, or looks like one.
    pub may_hide_rows: bool,
}

impl Heading {
    /// A heading that starts with `text`, which is the sink's line after its prefix.
    pub fn new(text: &str, is_summary: bool, follows_dump: bool, sink: &mut Sink) -> Self {
        let stray = plain::stray(text).unwrap_or(0);
        sink.column = sink.text[..sink.text.len() - text.len() + stray].chars().count() as u64 + 1;
        let why = sink.place(foreign::describe_text(text, stray, sink.radix));
        Self { line: sink.line, why, advice: None, is_summary, may_hide_rows: follows_dump }
    }

    /// Adds the sink's line.
    pub fn add(&mut self, sink: &Sink) -> Result<(), Fault> {
        if !self.is_summary && !self.may_hide_rows {
            self.advice = self.advice.take().or_else(|| cure::advice(&sink.text, sink.radix));
            self.may_hide_rows = ROW.is_match(&sink.text);
        }
        if sink.line - self.line < LINES { Ok(()) } else { Err(self.refusal(sink)) }
    }

    pub fn refusal(&self, sink: &Sink) -> Fault {
        let advice = self.advice.clone().filter(|_| !sink.is_extracted).unwrap_or_else(|| sink.advice());
        Fault::Bad(format!("{}; {advice}", self.why))
    }
}
