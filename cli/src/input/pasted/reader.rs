//! Cuts text that arrives in pieces into lines, and a long line into windows.

use super::forms::Forms;
use super::sink::{Cut, Sink};
use super::words::Radix;
use crate::input::colour;
use crate::input::extract::{LONGEST_LINE, Pattern};
use crate::input::splitter::{Fault, Packets, Splitter};
use crate::input::text::Text;

/// How much of a line is held. Its form is recognised from this much, and a longer line is read in parts.
const WINDOW: usize = 16 << 10;

/// Reads bytes from text in any of its forms.
#[derive(Default)]
pub struct TextReader {
    text: Text,
    /// The start of a colour code that the last piece ended in.
    colour: String,
    after_cr: bool,
    pattern: Option<Pattern>,
    /// What has arrived of this line, and is not read yet.
    window: String,
    forms: Forms,
    sink: Sink,
}

impl Splitter for TextReader {
    fn split<'a>(&'a mut self, bytes: &'a [u8], at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        self.sink.start_piece();
        let mut text = self.text;
        let result = text.decode(bytes, at_end, |text| self.push(text));
        self.text = text;
        // A call that brings nothing means that a live input has paused.
        let result =
            result.and_then(|used| if at_end { self.finish() } else { self.hurry(bytes.is_empty()) }.map(|()| used));
        self.sink.hand_out(out);
        result
    }

    fn limit_repeats(&mut self, bytes: usize) {
        self.sink.most_repeated = bytes;
    }

    fn extract(&mut self, pattern: Option<&Pattern>) {
        (self.pattern, self.sink.is_extracted) = (pattern.cloned(), pattern.is_some());
    }
}

impl TextReader {
    pub fn new(radix: Radix, cut: Cut) -> Self {
        Self { sink: Sink::new(radix, cut), ..Self::default() }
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
            if !(self.window.is_empty() && self.pattern.is_none() && self.forms.read_run(line, &mut self.sink)) {
                self.hold(line)?;
                self.end_line()?;
            }
            self.sink.next_line();
            self.after_cr = text.as_bytes()[end] == b'\r';
            text = &text[end + 1..];
        }
        Ok(())
    }

    /// Adds to the line. A window is read just when it fills, so the result does not depend on the pieces.
    fn hold(&mut self, mut text: &str) -> Result<(), Fault> {
        if self.pattern.is_some() && self.window.len() + text.len() > LONGEST_LINE {
            return Err(self.sink.refuse(format_args!("with --extract, a line may have at most {LONGEST_LINE} bytes")));
        }
        while self.pattern.is_none() && self.window.len() + text.len() >= WINDOW {
            let (part, rest) = text.split_at(text.ceil_char_boundary(WINDOW - self.window.len()));
            self.window.push_str(part);
            self.read_window(false)?;
            text = rest;
        }
        self.window.push_str(text);
        Ok(())
    }

    fn read_window(&mut self, ends_line: bool) -> Result<(), Fault> {
        let left = self.forms.read(&self.window, ends_line, &mut self.sink)?;
        self.window.drain(..self.window.len() - left);
        Ok(())
    }

    /// What a pattern picks is read as a whole line is without one.
    fn end_line(&mut self) -> Result<(), Fault> {
        let Some(pattern) = self.pattern.take() else { return self.read_window(true) };
        let line = std::mem::take(&mut self.window);
        let result = pattern.pick(&line, |part, margin| {
            self.sink.counts.picked += 1;
            self.sink.margin = margin as u64;
            if self.forms.read_run(part, &mut self.sink) {
                Ok(())
            } else {
                self.hold(part).and_then(|()| self.end_line())
            }
        });
        self.pattern = Some(pattern);
        self.sink.counts.passed_over += u64::from(result.is_none());
        result.unwrap_or(Ok(()))
    }

    /// Reads an unfinished line if its form is certain, so that a live frame need not wait for the line's end.
    fn hurry(&mut self, has_paused: bool) -> Result<(), Fault> {
        if has_paused {
            self.forms.release_ruler(&mut self.sink)?;
        }
        let is_stream = !matches!(self.sink.cut, Cut::Packets { .. }) && self.pattern.is_none();
        if is_stream && self.forms.can_hurry(&self.window, has_paused, &self.sink) {
            self.read_window(false)
        } else {
            Ok(())
        }
    }

    fn finish(&mut self) -> Result<(), Fault> {
        self.window.push_str(&std::mem::take(&mut self.colour));
        if !self.window.is_empty() || self.forms.is_within_line() {
            self.end_line()?;
            self.sink.next_line();
        }
        self.forms.finish(&mut self.sink)
    }
}
