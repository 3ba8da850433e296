//! A string, from its opening quote to its closing one.

use super::dialect::Dialect;
use super::escape::{self, Escape};
use super::value::Value;
use crate::input::pasted::lookalikes::REPLACED;
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::{pair, take_word};
use crate::input::splitter::Fault;

/// How a string's content stands for bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    /// As digits: `"11 22"`.
    Hex,
    /// As its characters and escapes, in an encoding that the statement names or does not.
    Letters,
    Utf8,
    Latin1,
}

/// An opening quote, and the letters before it.
#[derive(Clone, Copy)]
pub struct Quote {
    pub mark: char,
    pub is_bytes: bool,
    is_raw: bool,
}

pub struct Quoted {
    quote: Quote,
    content: Content,
    dialect: Dialect,
    /// A hex digit that waits for its second.
    high: Option<u8>,
    /// Whether a backslash has joined this line to the next.
    is_joined: bool,
}

impl Quote {
    /// The quote at the front of `text`, and what follows it.
    pub fn parse(text: &str) -> Option<(Self, &str)> {
        let (prefix, rest) = take_word(text);
        let mark = rest.chars().next().filter(|mark| matches!(mark, '"' | '\''))?;
        let quote = Self { mark, is_bytes: prefix.contains(['b', 'B']), is_raw: prefix.contains('r') };
        matches!(prefix, "" | "u8" | "b" | "B" | "r" | "br" | "rb").then_some((quote, &rest[1..]))
    }

    /// The content at the front of `text`, as far as it can be seen, unless it has an escape.
    pub fn unescaped(self, text: &str) -> Option<&str> {
        let end = text.find([self.mark, '\\']).unwrap_or(text.len());
        (!text[end..].starts_with('\\')).then_some(&text[..end])
    }
}

impl Quoted {
    pub fn new(quote: Quote, content: Content, mut dialect: Dialect) -> Self {
        // C and C# have no such strings, and Rust has no strings in single quotes.
        if quote.is_bytes || quote.mark == '\'' && !dialect.has_c_strings() {
            dialect.has_long_x = Some(false);
        }
        if quote.mark == '\'' {
            dialect.has_octal = Some(true);
        }
        Self { quote, content, dialect, high: None, is_joined: false }
    }

    /// Reads one character or escape. Returns what follows it, and whether it was the closing quote.
    pub fn step<'a>(&mut self, text: &'a str, value: &mut Value, scan: &mut Scan) -> Result<(&'a str, bool), Fault> {
        // Most escapes are this one, which is the same in every language if no digit follows.
        if let [b'\\', b'x', high, low, b'\\', ..] = *text.as_bytes()
            && let Some(byte) = pair(high, low)
            && self.content == Content::Letters
            && !self.quote.is_raw
        {
            self.is_joined = false;
            return value.push(byte, scan).map(|()| (&text[4..], false));
        }
        let mut letters = text.chars();
        let letter = letters.next().unwrap_or(' ');
        let mut rest = letters.as_str();
        // Rust, which has no octal, leaves out the indentation of a joined line.
        if self.is_joined && self.dialect.has_octal == Some(false) && letter.is_whitespace() {
            return Ok((rest, false));
        }
        self.is_joined = letter == '\\' && rest.is_empty() && !self.quote.is_raw;
        match letter {
            _ if self.is_joined => {}
            _ if letter == self.quote.mark => return self.end_digits(scan).map(|()| (rest, true)),
            '0' if self.content == Content::Hex && self.high.is_none() && rest.starts_with(['x', 'X']) => {
                rest = &rest[1..]
            }
            _ if self.content == Content::Hex => self.digit(letter, value, scan)?,
            '\\' if !self.quote.is_raw => {
                let (escape, after) = escape::read(rest, self.dialect, self.quote.is_bytes, scan)?;
                self.escape(escape, value, scan)?;
                rest = after;
            }
            _ => self.letter(letter.into(), value, scan)?,
        }
        Ok((rest, false))
    }

    pub fn end_line(&self, scan: &Scan) -> Result<(), Fault> {
        match self.content {
            _ if self.is_joined => Ok(()),
            Content::Hex => self.end_digits(scan),
            _ => Err(scan.refuse("the string has no closing quote; was the line cut or wrapped?")),
        }
    }

    fn digit(&mut self, letter: char, value: &mut Value, scan: &mut Scan) -> Result<(), Fault> {
        match (letter.to_digit(16), self.high) {
            (Some(high), None) => self.high = Some(high as u8),
            (Some(low), Some(high)) => value.push(high << 4 | low as u8, scan).map(|()| self.high = None)?,
            (None, _) if " \t,:-".contains(letter) => self.end_digits(scan)?,
            (None, _) => return Err(scan.refuse(format_args!("{letter:?} is not a hex digit, in a string of hex"))),
        }
        Ok(())
    }

    fn end_digits(&self, scan: &Scan) -> Result<(), Fault> {
        self.high.map_or(Ok(()), |_| Err(scan.refuse("an odd number of hex digits in this string; a byte has two")))
    }

    fn escape(&self, escape: Escape, value: &mut Value, scan: &mut Scan) -> Result<(), Fault> {
        let code = match escape {
            Escape::Code(code) if self.content != Content::Utf8 || self.quote.is_bytes => code,
            Escape::Code(code @ 128..) => {
                scan.warn("this code encodes its string as UTF-8, so an escape above 7f is two bytes");
                return self.letter(code, value, scan);
            }
            Escape::Code(code) | Escape::Letter(code) => return self.letter(code, value, scan),
        };
        let why = "this escape is wider than a byte; in C and C#, \\x takes the hex digits after its first two as well";
        value.push(u8::try_from(code).map_err(|_| scan.refuse(why))?, scan)
    }

    fn letter(&self, code: u32, value: &mut Value, scan: &mut Scan) -> Result<(), Fault> {
        match char::from_u32(code) {
            Some(char::REPLACEMENT_CHARACTER) => Err(scan.refuse(REPLACED)),
            Some(_) if code < 128 || code < 256 && self.content == Content::Latin1 => value.push(code as u8, scan),
            Some(letter) if !self.quote.is_bytes && self.content != Content::Latin1 => {
                if self.content == Content::Letters && !self.dialect.has_c_strings() {
                    scan.warn(format_args!("{letter:?} was read as UTF-8; the string names no encoding"));
                }
                letter.encode_utf8(&mut [0; 4]).bytes().try_for_each(|byte| value.push(byte, scan))
            }
            _ => Err(scan.refuse("the bytes of this character depend on an encoding; write them with \\x")),
        }
    }
}
