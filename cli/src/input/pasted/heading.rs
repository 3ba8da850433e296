//! Text that is no form. It is refused, unless it turns out to be the heading of a dump or a table.

use super::scan::Scan;
use super::{extract_advice, lookalikes, plain};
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
    /// A heading that starts with `text`, which is the scan's line after its prefix.
    pub fn new(text: &str, is_summary: bool, follows_dump: bool, scan: &mut Scan) -> Self {
        let first_non_hex = plain::first_non_hex(text).unwrap_or(0);
        scan.column = scan.text[..scan.text.len() - text.len() + first_non_hex].chars().count() as u64 + 1;
        let why = scan.place(lookalikes::describe_text(text, first_non_hex, scan.radix));
        Self { line: scan.line, why, advice: None, is_summary, may_hide_rows: follows_dump }
    }

    /// Adds the scan's line.
    pub fn add(&mut self, scan: &Scan) -> Result<(), Fault> {
        if !self.is_summary && !self.may_hide_rows {
            self.advice = self.advice.take().or_else(|| extract_advice::advice(&scan.text, scan.radix));
            self.may_hide_rows = ROW.is_match(&scan.text);
        }
        if scan.line - self.line < LINES { Ok(()) } else { Err(self.refusal(scan)) }
    }

    pub fn refusal(&self, scan: &Scan) -> Fault {
        let advice = self.advice.clone().filter(|_| !scan.is_extracted).unwrap_or_else(|| scan.advice());
        Fault::Bad(format!("{}; {advice}", self.why))
    }
}
