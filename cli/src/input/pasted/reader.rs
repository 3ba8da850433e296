//! Cuts text that arrives in pieces into lines, and a long line into parts.

use super::forms::Forms;
use super::scan::{Boundary, Scan};
use super::words::Radix;
use crate::input::colour;
use crate::input::extract::{LONGEST_LINE, Pattern};
use crate::input::splitter::{Fault, Packets, Splitter};
use crate::input::text::TextDecoder;

/// How much of a line is held. Its form is recognised from this much, and a longer line is read in parts.
const LONGEST_PART: usize = 16 << 10;

/// Reads bytes from text in any of its forms.
#[derive(Default)]
pub struct TextReader {
    text: TextDecoder,
    /// The start of a colour code that the last piece ended in.
    colour: String,
    after_cr: bool,
    pattern: Option<Pattern>,
    /// What has arrived of this line, and is not read yet.
    unread: String,
    forms: Forms,
    scan: Scan,
}

impl Splitter for TextReader {
    fn split<'a>(&'a mut self, bytes: &'a [u8], at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        self.scan.start_piece();
        let mut text = self.text;
        let result = text.decode(bytes, at_end, |text| self.push(text));
        self.text = text;
        // A call that brings nothing means that a live input has paused.
        let result = result
            .and_then(|used| if at_end { self.finish() } else { self.read_early(bytes.is_empty()) }.map(|()| used));
        self.scan.hand_out(out);
        result
    }

    fn limit_repeats(&mut self, bytes: usize) {
        self.scan.most_repeated = bytes;
    }

    fn extract(&mut self, pattern: Option<&Pattern>) {
        (self.pattern, self.scan.is_extracted) = (pattern.cloned(), pattern.is_some());
    }
}

impl TextReader {
    pub fn new(radix: Radix, boundary: Boundary) -> Self {
        Self { scan: Scan::new(radix, boundary), ..Self::default() }
    }

    fn push(&mut self, text: &str) -> Result<(), Fault> {
        // Files that were joined have a byte-order mark each. Its first byte is the quickest thing to look for.
        if self.colour.is_empty() && memchr::memchr2(0xEF, colour::ESCAPE, text.as_bytes()).is_none() {
            return self.push_lines(text);
        }
        let text = if self.pattern.is_some() { text } else { &colour::strip_piece(&mut self.colour, text) };
        text.split('\u{FEFF}').try_for_each(|part| self.push_lines(part))
    }

    fn push_lines(&mut self, mut text: &str) -> Result<(), Fault> {
        while !text.is_empty() {
            if std::mem::take(&mut self.after_cr) {
                text = text.strip_prefix('\n').unwrap_or(text);
            }
            let Some(end) = memchr::memchr2(b'\n', b'\r', text.as_bytes()) else { return self.hold(text) };
            let line = &text[..end];
            if !(self.unread.is_empty() && self.pattern.is_none() && self.forms.read_run(line, &mut self.scan)) {
                self.hold(line)?;
                self.end_line()?;
            }
            self.scan.next_line();
            self.after_cr = text.as_bytes()[end] == b'\r';
            text = &text[end + 1..];
        }
        Ok(())
    }

    /// Adds to the line. A part is read just when it is full, so the result does not depend on the pieces.
    fn hold(&mut self, mut text: &str) -> Result<(), Fault> {
        if self.pattern.is_some() && self.unread.len() + text.len() > LONGEST_LINE {
            return Err(self.scan.refuse(format_args!("with --extract, a line may have at most {LONGEST_LINE} bytes")));
        }
        while self.pattern.is_none() && self.unread.len() + text.len() >= LONGEST_PART {
            let (part, rest) = text.split_at(text.ceil_char_boundary(LONGEST_PART - self.unread.len()));
            self.unread.push_str(part);
            self.read_part(false)?;
            text = rest;
        }
        self.unread.push_str(text);
        Ok(())
    }

    fn read_part(&mut self, ends_line: bool) -> Result<(), Fault> {
        let left = self.forms.read(&self.unread, ends_line, &mut self.scan)?;
        self.unread.drain(..self.unread.len() - left);
        Ok(())
    }

    /// What a pattern picks is read as a whole line is without one.
    fn end_line(&mut self) -> Result<(), Fault> {
        let Some(pattern) = self.pattern.take() else { return self.read_part(true) };
        let line = std::mem::take(&mut self.unread);
        let result = pattern.pick(&line, |part, margin| {
            self.scan.counts.picked += 1;
            self.scan.margin = margin as u64;
            if self.forms.read_run(part, &mut self.scan) {
                Ok(())
            } else {
                self.hold(part).and_then(|()| self.end_line())
            }
        });
        self.pattern = Some(pattern);
        self.scan.counts.passed_over += u64::from(result.is_none());
        result.unwrap_or(Ok(()))
    }

    /// Reads an unfinished line if its form is certain, so that a live frame need not wait for the line's end.
    fn read_early(&mut self, has_paused: bool) -> Result<(), Fault> {
        if has_paused {
            self.forms.release_ruler(&mut self.scan)?;
        }
        let is_stream = !matches!(self.scan.boundary, Boundary::Packets { .. }) && self.pattern.is_none();
        if is_stream && self.forms.can_read_early(&self.unread, has_paused, &self.scan) {
            self.read_part(false)
        } else {
            Ok(())
        }
    }

    fn finish(&mut self) -> Result<(), Fault> {
        self.unread.push_str(&std::mem::take(&mut self.colour));
        if !self.unread.is_empty() || self.forms.is_within_line() {
            self.end_line()?;
            self.scan.next_line();
        }
        self.forms.finish(&mut self.scan)
    }
}
