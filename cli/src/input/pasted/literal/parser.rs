//! Reads statements a token at a time, so that an array or a string may be of any length.
//!
//! Each string is a packet, and so is each array that holds numbers. `+` joins two, and `*` repeats one.

use super::brackets::{Brackets, Holds};
use super::character::quoted_byte;
use super::closing::{skip_argument, skip_method};
use super::content::content_of;
use super::number::{self, Numbers};
use super::opening::{Call, Declaration, Opening, is_simple};
use super::statement::Statement;
use super::string::{Content, Quote, Quoted};
use super::value::Value;
use crate::input::pasted::sink::{Doubt, Sink};
use crate::input::pasted::words::{Radix, excerpt, is_line_comment, is_number, names_a_length, take_word};
use crate::input::splitter::Fault;

/// How much of a long line must be in sight for the next token to be read.
const LOOKAHEAD: usize = 4096;

pub struct Literal {
    statement: Statement,
    position: Position,
    open: Brackets,
    string: Option<Quoted>,
    comment: Option<Comment>,
    numbers: Numbers,
    value: Value,
    /// Whether a value has been read whose packet may still go on.
    has_packet: bool,
    /// How the last value was read, if it was a string.
    last_string: Option<Content>,
    /// Whether a backslash has joined this line to the next.
    is_joined: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Position {
    Start,
    BeforeValue,
    AfterPlus,
    AfterValue,
}

#[derive(Clone, Copy, PartialEq)]
enum Comment {
    Line,
    Block,
}

impl Literal {
    pub fn new(radix: Radix) -> Self {
        Self {
            statement: Statement::default(),
            position: Position::Start,
            open: Brackets::default(),
            string: None,
            comment: None,
            numbers: Numbers::new(radix),
            value: Value::default(),
            has_packet: false,
            last_string: None,
            is_joined: false,
        }
    }

    pub fn is_open(&self) -> bool {
        self.position != Position::Start || self.comment.is_some()
    }

    /// Whether `line` belongs to a statement above it. If it does not, that statement ends.
    pub fn takes_line(&mut self, line: &str, sink: &mut Sink) -> bool {
        if self.is_complete() && !std::mem::take(&mut self.is_joined) && self.comment.is_none() {
            let text = line.trim_start();
            let is_comment = is_line_comment(text) || text.starts_with("/*");
            if !text.is_empty() && !text.starts_with(['"', '+', ';']) && !is_comment {
                self.end_statement(sink);
            }
        }
        self.is_open()
    }

    /// Returns how many bytes at the end of `text` must come again with the next part of the line.
    pub fn read(&mut self, text: &str, ends_line: bool, sink: &mut Sink) -> Result<usize, Fault> {
        let mut rest = text;
        let is_ascii = text.is_ascii();
        while rest.len() > if ends_line { 0 } else { LOOKAHEAD } {
            sink.column += 1;
            let after = self.step(rest, sink)?;
            let token = &rest[..rest.len() - after.len()];
            sink.column += if is_ascii { token.len() } else { token.chars().count() } as u64;
            sink.column -= 1;
            rest = after;
        }
        if ends_line {
            self.end_line(sink)?;
        }
        Ok(rest.len())
    }

    pub fn finish(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        if self.is_complete() {
            self.end_statement(sink);
        }
        if self.open.holds() == Some(Holds::Numbers) {
            self.numbers.finish(&mut self.value, sink)?;
        }
        match self.open.closer() {
            _ if !self.is_open() => Ok(()),
            _ if self.comment.is_some() => Err(sink.cut_short("a comment")),
            _ if self.string.is_some() => Err(sink.cut_short("a string")),
            Some('}') => Err(sink.cut_short("a C array")),
            Some(']' | '>') => Err(sink.cut_short("an array")),
            _ => Err(sink.cut_short("a statement")),
        }
    }

    fn is_complete(&self) -> bool {
        self.position == Position::AfterValue && self.open.is_empty() && self.string.is_none()
    }

    fn end_line(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        self.comment = self.comment.filter(|&comment| comment == Comment::Block);
        if let Some(string) = &self.string {
            return string.end_line(sink);
        }
        let may_go_on = self.is_joined || self.statement.may_go_on && self.last_string.is_some();
        if !self.is_complete() {
            self.is_joined = false;
        } else if !may_go_on {
            self.end_statement(sink);
        }
        Ok(())
    }

    fn end_statement(&mut self, sink: &mut Sink) {
        self.end_packet(sink);
        self.position = Position::Start;
    }

    fn end_packet(&mut self, sink: &mut Sink) {
        if std::mem::take(&mut self.has_packet) {
            sink.end_even_if_empty();
        }
        self.last_string = None;
    }

    /// Reads one token, and returns what follows it.
    fn step<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<&'a str, Fault> {
        if let Some(string) = &mut self.string {
            let (rest, is_closed) = string.step(text, &mut self.value, sink)?;
            if is_closed {
                self.string = None;
                return Ok(rest.strip_prefix("u8").unwrap_or(rest));
            }
            return Ok(rest);
        }
        if let Some(rest) = self.skip_blank(text) {
            return Ok(rest);
        }
        if self.position == Position::BeforeValue && self.open.holds() == Some(Holds::Numbers) {
            let rest = self.numbers.push_run(text, &mut self.value, sink)?;
            if rest.len() < text.len() {
                return Ok(rest);
            }
        }
        match self.position {
            Position::Start => self.start(text, sink),
            Position::BeforeValue | Position::AfterPlus => self.before_value(text, sink),
            Position::AfterValue => self.after_value(text, sink),
        }
    }

    /// Passes over a space, or a part of a comment.
    fn skip_blank<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let mut letters = text.chars();
        let letter = letters.next()?;
        match (self.comment, letter) {
            (None, '0'..='9' | ',') => return None,
            (Some(Comment::Line), _) => return Some(""),
            (Some(Comment::Block), '*') if text.starts_with("*/") => {
                self.comment = None;
                letters.next();
            }
            (Some(Comment::Block), _) => {}
            (None, '/') if text.starts_with("/*") => {
                self.comment = Some(Comment::Block);
                letters.next();
            }
            // A preprocessor's line would choose between the numbers around it.
            (None, '#') if text.starts_with("#if") || text.starts_with("#include") => return None,
            (None, '#' | '/') if is_line_comment(text) => self.comment = Some(Comment::Line),
            (None, '\\') if letters.as_str().trim().is_empty() => self.is_joined = true,
            (None, _) if letter.is_whitespace() => {}
            (None, _) => return None,
        }
        Some(letters.as_str())
    }

    fn start<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<&'a str, Fault> {
        if is_simple(text) {
            self.statement = Statement::default();
            self.position = Position::BeforeValue;
            return Ok(text);
        }
        let declaration = Declaration::parse(text);
        let declared = declaration.as_ref().map_or("", |declaration| declaration.declared);
        if let Some(rest) = declaration.as_ref().and_then(Declaration::after_scalar) {
            if !declared.split([' ', ':']).any(names_a_length) {
                sink.warn(Doubt::LeftOut, format_args!("{} is no array or string, and is left out", excerpt(declared)));
            }
            return Ok(rest);
        }
        if declaration.as_ref().is_some_and(Declaration::has_wide_type) {
            sink.warn(Doubt::WideType, "this type is wider than a byte, but each number was read as one byte");
        }
        self.statement = Statement::of(text, declaration.as_ref(), sink)?;
        self.position = Position::BeforeValue;
        Ok(declaration.map_or(text, |declaration| declaration.rest))
    }

    fn before_value<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<&'a str, Fault> {
        let is_in_list = matches!(self.open.holds(), Some(Holds::Nothing | Holds::Numbers | Holds::Values));
        if is_in_list && self.position == Position::BeforeValue {
            if let Some(rest) = self.element(text, sink)? {
                self.position = Position::AfterValue;
                return Ok(rest);
            }
            if let Some(rest) = self.close(text, sink)? {
                return Ok(rest);
            }
        }
        if let Some((quote, rest)) = Quote::parse(text) {
            self.open.hold(Holds::Values, sink)?;
            self.value.clear();
            self.open_string(quote, rest, sink);
            return Ok(rest);
        }
        let Some((opening, rest)) = Opening::parse(text) else { return Err(unexpected(text, sink)) };
        match opening {
            Opening::Type => self.statement.is_source = true,
            Opening::Call(call, closer) => {
                self.statement.is_source |= call != Call::Group;
                self.open_bracket(closer, Holds::Argument(call), sink)?;
            }
            Opening::List(closer) => {
                self.open_bracket(closer, Holds::Nothing, sink)?;
                let Statement { language, is_source, .. } = self.statement;
                let radix = (closer == '>').then_some(Radix::Hex);
                self.numbers.start(language, is_source || closer == '}', radix, sink.line);
                self.value.clear();
                self.last_string = None;
            }
        }
        Ok(rest)
    }

    fn open_bracket(&mut self, closer: char, holds: Holds, sink: &Sink) -> Result<(), Fault> {
        self.position = Position::BeforeValue;
        self.open.push(closer, holds, sink)
    }

    fn open_string(&mut self, quote: Quote, text: &str, sink: &mut Sink) {
        let content = self.last_string.unwrap_or_else(|| content_of(quote, text, &self.statement, &self.open, sink));
        self.string = Some(Quoted::new(quote, content, self.statement.language, self.statement.encoding));
        self.last_string = Some(content);
        self.has_packet = true;
        self.position = Position::AfterValue;
    }

    /// Reads a number or a character of a list, if `text` starts with one.
    fn element<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<Option<&'a str>, Fault> {
        let unsigned = text.strip_prefix('-');
        let (word, rest) = take_word(unsigned.unwrap_or(text));
        if rest.starts_with(['"', '\'']) {
            let in_braces = self.open.closer() == Some('}');
            let Some((byte, radix, rest)) = quoted_byte(text, self.statement.language, in_braces, sink)? else {
                return Ok(None);
            };
            self.open.hold(Holds::Numbers, sink)?;
            self.numbers.push_byte(byte, radix, &mut self.value, sink)?;
            return Ok(Some(rest));
        }
        if !word.starts_with(|letter: char| letter.is_ascii_digit()) && !is_number(word) {
            return Ok(None);
        }
        self.open.hold(Holds::Numbers, sink)?;
        self.numbers.push(word, unsigned.is_some(), &mut self.value, sink)?;
        Ok(Some(rest))
    }

    fn after_value<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<&'a str, Fault> {
        if self.open.holds() == Some(Holds::Numbers) {
            return self.after_number(text, sink);
        }
        if let Some(rest) = self.close(text, sink)? {
            return Ok(rest);
        }
        if let Some((quote, rest)) = Quote::parse(text).filter(|_| self.last_string.is_some()) {
            self.open_string(quote, rest, sink);
            return Ok(rest);
        }
        let rest = text.get(1..).unwrap_or("");
        match (text.as_bytes()[0], self.open.holds()) {
            (b';' | b',', None) => self.end_statement(sink),
            (b'{', None) => {
                self.end_statement(sink);
                return Ok(text);
            }
            (b',', Some(Holds::Argument(_))) => return skip_argument(rest).ok_or_else(|| unexpected(text, sink)),
            (b',', _) => {
                self.end_packet(sink);
                self.position = Position::BeforeValue;
            }
            (b'+', _) if self.has_packet => {
                self.open.note_plus();
                self.position = Position::AfterPlus;
            }
            (b'*', _) if self.has_packet => return self.repeat(rest, sink),
            _ => return skip_method(text).ok_or_else(|| unexpected(text, sink)),
        }
        Ok(rest)
    }

    fn after_number<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<&'a str, Fault> {
        if let Some(rest) = text.strip_prefix(',') {
            self.position = Position::BeforeValue;
            return Ok(rest);
        }
        if let Some(rest) = self.close(text, sink)? {
            return Ok(rest);
        }
        if let Some(rest) = text.strip_prefix("as u8") {
            return Ok(rest);
        }
        // Rust's `[0; 4]`.
        let is_count = |rest: &str| {
            self.value.len + self.numbers.waiting() == 1
                && rest.strip_prefix(' ').is_some_and(|count| take_word(count).1.starts_with(']'))
        };
        if let Some(rest) = text.strip_prefix(';').filter(|rest| self.statement.is_source || is_count(rest)) {
            self.numbers.note_source();
            self.numbers.finish(&mut self.value, sink)?;
            if self.value.len == 1 {
                return self.repeat(rest, sink);
            }
        }
        // Go and NumPy print no commas, and a spreadsheet has semicolons. In source code, `1 -2` is a difference.
        let rest = text.strip_prefix(';').filter(|_| !self.statement.is_source).unwrap_or(text);
        let unsigned = rest.strip_prefix('-').filter(|_| !self.statement.is_source).unwrap_or(rest);
        if rest.len() == text.len() && !is_number(take_word(unsigned).0) {
            return Err(unexpected(text, sink));
        }
        self.numbers.note_missing_comma();
        self.position = Position::BeforeValue;
        Ok(rest)
    }

    /// Repeats the value by the number at the front of `text`.
    fn repeat<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<&'a str, Fault> {
        let (count, rest) = take_word(text.trim_start());
        self.value.repeat(number::parse(count).and_then(|count| count.try_into().ok()), sink)?;
        Ok(rest)
    }

    /// Closes the innermost bracket, if `text` starts with its end.
    fn close<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<Option<&'a str>, Fault> {
        let Some(bracket) = self.open.pop(text) else { return Ok(None) };
        match bracket.holds {
            Holds::Argument(_) if bracket.has_plus => self.value.clear(),
            Holds::Argument(_) => {}
            Holds::Values => self.end_packet(sink),
            Holds::Nothing | Holds::Numbers => {
                self.numbers.finish(&mut self.value, sink)?;
                self.has_packet = true;
                let len = self.value.len;
                if let Some(declared) = self.statement.declared_len.filter(|&n| n != len && self.open.is_empty()) {
                    sink.warn(
                        Doubt::Size,
                        format_args!("the array is declared with {declared} bytes, but lists {len}"),
                    );
                }
            }
        }
        self.position = Position::AfterValue;
        Ok(Some(&text[1..]))
    }
}

fn unexpected(text: &str, sink: &Sink) -> Fault {
    let cause = if text.starts_with("...") || text.starts_with('…') {
        "shows that bytes were left out; print all of them"
    } else if text.starts_with([']', '}', ')']) {
        "closes a bracket that is not open, or one with nothing in it"
    } else {
        "is not understood here; only arrays of numbers and strings are read, and no names or expressions"
    };
    sink.refuse(format_args!("{} {cause}", excerpt(text)))
}
