//! Plain decimal: one byte to a number, from -128 to 255.

use super::foreign;
use super::sink::Sink;
use super::words::{byte_of, excerpt, is_decimal, is_hex, is_line_comment, strip_0x, take_word};
use crate::input::splitter::Fault;

/// No byte is written with more characters than this.
const LONGEST: usize = 32;

#[derive(Default)]
pub struct Decimal {
    pub in_comment: bool,
    in_line_comment: bool,
    has_dash: bool,
    after_number: bool,
}

impl Decimal {
    /// Returns how many bytes at the end of `text` may be the start of something, and must come again.
    pub fn read(&mut self, text: &str, ends_line: bool, sink: &mut Sink) -> Result<usize, Fault> {
        let mut rest = text;
        while !rest.is_empty() && !self.in_line_comment {
            if !ends_line && rest.len() < LONGEST && take_word(rest.trim_start_matches(['-', '/', '*'])).1.is_empty() {
                return Ok(rest.len());
            }
            sink.column += 1;
            let after = self.step(rest, sink)?;
            sink.column += rest[..rest.len() - after.len()].chars().count() as u64 - 1;
            rest = after;
        }
        if ends_line {
            if self.has_dash {
                sink.end_even_if_empty();
            } else {
                sink.end_packet();
            }
            *self = Self { in_comment: self.in_comment, ..Self::default() };
        }
        Ok(0)
    }

    pub fn finish(&self, sink: &Sink) -> Result<(), Fault> {
        if self.in_comment { Err(sink.cut_short("a comment")) } else { Ok(()) }
    }

    /// Reads a number or a character, and returns what follows it.
    fn step<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<&'a str, Fault> {
        let mut letters = text.chars();
        let letter = letters.next().unwrap_or(' ');
        let after_number = std::mem::take(&mut self.after_number);
        if let Some(rest) = text.strip_prefix(if self.in_comment { "*/" } else { "/*" }) {
            self.in_comment = !self.in_comment;
            return Ok(rest);
        }
        match letter {
            _ if self.in_comment || letter.is_whitespace() || ",:;[]\"'".contains(letter) => {}
            _ if is_line_comment(text) => self.in_line_comment = true,
            '-' if after_number => {}
            '-' if take_word(letters.as_str()).0.is_empty() => self.has_dash = true,
            '-' => return self.number(letters.as_str(), -1, sink),
            _ if letter.is_ascii_alphanumeric() => return self.number(text, 1, sink),
            _ => return Err(sink.refuse(format_args!("{letter:?} is not a decimal digit{}", foreign::hint(letter)))),
        }
        Ok(letters.as_str())
    }

    fn number<'a>(&mut self, text: &'a str, sign: i64, sink: &mut Sink) -> Result<&'a str, Fault> {
        let (word, rest) = take_word(text);
        let value = match strip_0x(word) {
            Some(digits) if is_hex(digits) => i64::from_str_radix(digits, 16),
            _ if is_decimal(word) => word.parse(),
            _ => {
                let hint = if is_hex(word) { "; hex needs --from hex" } else { "" };
                return Err(sink.refuse(format_args!("{} is not a decimal number{hint}", excerpt(word))));
            }
        };
        let Some(byte) = value.ok().filter(|_| word.len() <= 4).and_then(|value| byte_of(sign * value)) else {
            return Err(sink.refuse(format_args!("{} is wider than a byte, which is -128 to 255", excerpt(word))));
        };
        sink.push(byte)?;
        self.after_number = true;
        Ok(rest)
    }
}
