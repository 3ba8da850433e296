//! A string, from its opening quote to its closing one.

use super::escape::{self, Escape};
use super::language::Language;
use super::value::Value;
use crate::input::pasted::sink::{Doubt, Sink};
use crate::input::pasted::words::{pair, take_word};
use crate::input::splitter::Fault;

pub const HEX_SEPARATORS: [char; 5] = [' ', '\t', ',', ':', '-'];

/// How a string's content stands for bytes.
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// As its characters and escapes.
    Letters,
    /// As digits: `"11 22"`.
    Hex,
}

/// What a statement does with its strings' characters above 127.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Encoding {
    #[default]
    Unsaid,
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
    language: Language,
    encoding: Encoding,
    /// A hex digit that waits for its second.
    high: Option<u8>,
    /// Whether a backslash has joined this line to the next.
    is_joined: bool,
}

impl Encoding {
    pub fn of(statement: &str) -> Self {
        let has = |marks: &[&str]| marks.iter().any(|mark| statement.contains(mark));
        if has(&["'latin", "\"latin", "Latin1", "'binary'", "\"binary\"", "8859"])
            && has(&["ncod", "etBytes", "from", "bytes("])
        {
            Self::Latin1
        } else if has(&["Buffer.from(", ".encode(", "etBytes(", "\"u8", "'utf", "\"utf"]) {
            Self::Utf8
        } else {
            Self::Unsaid
        }
    }
}

impl Quote {
    /// The quote at the front of `text`, and what follows it.
    pub fn parse(text: &str) -> Option<(Self, &str)> {
        let (prefix, rest) = take_word(text);
        let mark = rest.chars().next().filter(|mark| matches!(mark, '"' | '\''))?;
        let (is_bytes, is_raw) = match prefix {
            "" | "u8" => (false, false),
            "b" | "B" => (true, false),
            "r" => (false, true),
            "br" | "rb" => (true, true),
            _ => return None,
        };
        Some((Self { mark, is_bytes, is_raw }, &rest[1..]))
    }

    /// The content at the front of `text`, as far as it can be seen, unless it has an escape.
    pub fn unescaped(self, text: &str) -> Option<&str> {
        let end = text.find([self.mark, '\\']).unwrap_or(text.len());
        (!text[end..].starts_with('\\')).then_some(&text[..end])
    }
}

impl Quoted {
    pub fn new(quote: Quote, content: Content, language: Language, encoding: Encoding) -> Self {
        Self { quote, content, language, encoding, high: None, is_joined: false }
    }

    /// Reads one character or escape. Returns what follows it, and whether it was the closing quote.
    pub fn step<'a>(&mut self, text: &'a str, value: &mut Value, sink: &mut Sink) -> Result<(&'a str, bool), Fault> {
        // Most escapes are this one, which is the same in every language if no digit follows.
        if let [b'\\', b'x', high, low, b'\\', ..] = *text.as_bytes()
            && let Some(byte) = pair(high, low)
            && self.content == Content::Letters
            && self.encoding == Encoding::Unsaid
            && !self.quote.is_raw
        {
            self.is_joined = false;
            return value.push(byte, sink).map(|()| (&text[4..], false));
        }
        let mut letters = text.chars();
        let letter = letters.next().unwrap_or(' ');
        let mut rest = letters.as_str();
        if self.is_joined && self.language == Language::Rust && letter.is_whitespace() {
            return Ok((rest, false));
        }
        self.is_joined = letter == '\\' && rest.is_empty() && !self.quote.is_raw;
        match letter {
            _ if self.is_joined => {}
            _ if letter == self.quote.mark => return self.end_digits(sink).map(|()| (rest, true)),
            '0' if self.content == Content::Hex && self.high.is_none() && rest.starts_with(['x', 'X']) => {
                rest = &rest[1..]
            }
            _ if self.content == Content::Hex => self.digit(letter, value, sink)?,
            '\\' if !self.quote.is_raw => {
                let (escape, after) = escape::read(rest, self.language, self.quote.is_bytes, sink)?;
                self.escape(escape, value, sink)?;
                rest = after;
            }
            _ => self.letter(letter.into(), value, sink)?,
        }
        Ok((rest, false))
    }

    pub fn end_line(&self, sink: &Sink) -> Result<(), Fault> {
        match self.content {
            _ if self.is_joined => Ok(()),
            Content::Hex => self.end_digits(sink),
            Content::Letters => Err(sink.refuse("the string has no closing quote; was the line cut or wrapped?")),
        }
    }

    fn digit(&mut self, letter: char, value: &mut Value, sink: &mut Sink) -> Result<(), Fault> {
        match (letter.to_digit(16), self.high) {
            (Some(high), None) => self.high = Some(high as u8),
            (Some(low), Some(high)) => {
                self.high = None;
                value.push(high << 4 | low as u8, sink)?;
            }
            (None, _) if HEX_SEPARATORS.contains(&letter) => self.end_digits(sink)?,
            (None, _) => return Err(sink.refuse(format_args!("{letter:?} is not a hex digit, in a string of hex"))),
        }
        Ok(())
    }

    fn end_digits(&self, sink: &Sink) -> Result<(), Fault> {
        self.high.map_or(Ok(()), |_| Err(sink.refuse("an odd number of hex digits in this string; a byte has two")))
    }

    fn escape(&self, escape: Escape, value: &mut Value, sink: &mut Sink) -> Result<(), Fault> {
        let is_encoded = self.encoding == Encoding::Utf8 && !self.quote.is_bytes && !self.language.has_utf8_strings();
        match escape {
            Escape::Code(code) if !is_encoded => match u8::try_from(code) {
                Ok(byte) => value.push(byte, sink),
                Err(_) => Err(sink.refuse(
                    "this escape is wider than a byte; in C and C#, \\x takes the hex digits after its first two as well",
                )),
            },
            Escape::Code(code) | Escape::Letter(code) => {
                if code > 127 && matches!(escape, Escape::Code(_)) {
                    sink.warn(Doubt::Escape, "this code encodes its string as UTF-8, so an escape above 7f is two bytes");
                }
                self.letter(code, value, sink)
            }
        }
    }

    fn letter(&self, code: u32, value: &mut Value, sink: &mut Sink) -> Result<(), Fault> {
        let is_utf8 = !self.quote.is_bytes && (self.encoding == Encoding::Utf8 || self.language.has_utf8_strings());
        match char::from_u32(code).filter(|&letter| letter != char::REPLACEMENT_CHARACTER) {
            Some(_) if code < 128 || code < 256 && self.encoding == Encoding::Latin1 => value.push(code as u8, sink),
            Some(letter) if is_utf8 => {
                letter.encode_utf8(&mut [0; 4]).bytes().try_for_each(|byte| value.push(byte, sink))
            }
            _ => Err(sink.refuse("the bytes of this character depend on an encoding; write them with \\x")),
        }
    }
}
