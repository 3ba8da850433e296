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
pub struct TextReader {
    text: Text,
    lines: Lines,
}

struct Lines {
    /// The start of a colour code that the last piece ended in.
    colour: String,
    after_cr: bool,
    pattern: Option<Pattern>,
    /// What has arrived of this line, and is not read yet.
    window: String,
    forms: Forms,
    sink: Sink,
}

impl TextReader {
    /// One packet, of at most `limit` bytes, for each line, literal or dump.
    pub fn packets(radix: Radix, limit: usize) -> Self {
        Self::new(radix, Cut::Packets { limit })
    }

    /// One stream, given out as it comes. Line breaks carry no meaning.
    pub fn stream(radix: Radix) -> Self {
        Self::new(radix, Cut::Stream)
    }

    /// One stream, with `delimiter` added after each line, literal or dump that does not end with it.
    pub fn frame_per_line(radix: Radix, delimiter: u8) -> Self {
        Self::new(radix, Cut::Frames { delimiter })
    }

    fn new(radix: Radix, cut: Cut) -> Self {
        let (colour, after_cr, pattern, window) = Default::default();
        let lines = Lines { colour, after_cr, pattern, window, forms: Forms::new(radix), sink: Sink::new(cut) };
        Self { text: Text::default(), lines }
    }

    fn read(&mut self, bytes: &[u8], at_end: bool) -> Result<usize, Fault> {
        let lines = &mut self.lines;
        let used = self.text.decode(bytes, at_end, |text| lines.push(text))?;
        if at_end {
            lines.finish()?;
        } else if !matches!(lines.sink.cut, Cut::Packets { .. }) {
            // A call that brings nothing means that a live input has paused.
            lines.hurry(bytes.is_empty())?;
        }
        Ok(used)
    }
}

impl Splitter for TextReader {
    fn split<'a>(&'a mut self, bytes: &'a [u8], at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        self.lines.sink.start_piece();
        let result = self.read(bytes, at_end);
        self.lines.sink.hand_out(out);
        result
    }

    fn limit_repeats(&mut self, bytes: usize) {
        self.lines.sink.most_repeated = bytes;
    }

    fn extract(&mut self, pattern: Option<&Pattern>) {
        self.lines.pattern = pattern.cloned();
    }
}

impl Lines {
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
            let Some(end) = memchr::memchr2(b'\n', b'\r', text.as_bytes()) else {
                return self.hold(text);
            };
            let line = &text[..end];
            if self.window.is_empty() && self.pattern.is_none() && self.forms.read_run(line, &mut self.sink) {
                self.sink.next_line();
            } else {
                self.hold(line)?;
                self.end_line()?;
            }
            self.after_cr = text.as_bytes()[end] == b'\r';
            text = &text[end + 1..];
        }
        Ok(())
    }

    /// Adds to the line.
    fn hold(&mut self, text: &str) -> Result<(), Fault> {
        if self.pattern.is_none() {
            return self.fill_windows(text);
        }
        if self.window.len() + text.len() > LONGEST_LINE {
            let most = LONGEST_LINE >> 20;
            return Err(self.sink.refuse(format_args!("with --extract, a line may have at most {most} MiB")));
        }
        self.window.push_str(text);
        Ok(())
    }

    /// A window is read just when it fills, so the result does not depend on the pieces.
    fn fill_windows(&mut self, mut text: &str) -> Result<(), Fault> {
        while self.window.len() + text.len() >= WINDOW {
            let (part, rest) = text.split_at(text.ceil_char_boundary(WINDOW - self.window.len()));
            self.window.push_str(part);
            self.read_part()?;
            text = rest;
        }
        self.window.push_str(text);
        Ok(())
    }

    fn read_part(&mut self) -> Result<(), Fault> {
        let left = self.forms.read(&self.window, false, &mut self.sink)?;
        self.window.drain(..self.window.len() - left);
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), Fault> {
        match self.pattern.take() {
            None => _ = self.forms.read(&self.window, true, &mut self.sink)?,
            Some(pattern) => {
                let line = std::mem::take(&mut self.window);
                let result = pattern.pick(&line, |part, margin| self.read_picked(part, margin));
                self.pattern = Some(pattern);
                self.sink.counts.passed_over += u64::from(result.transpose()?.is_none());
            }
        }
        self.window.clear();
        self.sink.next_line();
        Ok(())
    }

    fn read_picked(&mut self, part: &str, margin: usize) -> Result<(), Fault> {
        self.sink.counts.picked += 1;
        self.sink.margin = margin as u64;
        if self.forms.read_run(part, &mut self.sink) {
            return Ok(());
        }
        self.fill_windows(part)?;
        self.forms.read(&self.window, true, &mut self.sink).map(drop)
    }

    /// Reads an unfinished line if its form is certain, so that a live frame need not wait for the line's end.
    fn hurry(&mut self, has_paused: bool) -> Result<(), Fault> {
        let is_certain = self.pattern.is_none() && self.forms.can_hurry(&self.window, has_paused);
        if is_certain { self.read_part() } else { Ok(()) }
    }

    fn finish(&mut self) -> Result<(), Fault> {
        self.window.push_str(&std::mem::take(&mut self.colour));
        if !self.window.is_empty() || self.forms.is_within_line() {
            self.end_line()?;
        }
        self.forms.finish(&mut self.sink)
    }
}
