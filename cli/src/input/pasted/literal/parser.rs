//! Reads statements a token at a time, so that an array or a string may be of any length.
//!
//! Each string is a packet, and so is each array that holds numbers. `+` joins two, and `*` repeats one.

use super::character;
use super::content::{self, Call};
use super::declaration::Declaration;
use super::dialect::Dialect;
use super::number::{self, Numbers};
use super::opening::{ARGUMENT, METHOD, Opening, is_simple};
use super::string::{Content, Quote, Quoted};
use super::value::Value;
use crate::input::pasted::comment::Comment;
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::{excerpt, is_number, take_word};
use crate::input::splitter::Fault;

/// How much of a long line must be in sight for the next token to be read.
const LOOKAHEAD: usize = 4096;

/// How many brackets may be open.
const DEPTH: usize = 32;

#[derive(Default)]
pub struct Literal {
    position: Position,
    dialect: Dialect,
    /// Whether the statement has a declaration, a type or a call.
    is_source: bool,
    /// Whether the next line may add a string to it, as it is of a kind that ends with a semicolon.
    may_go_on: bool,
    declared_len: Option<u64>,
    /// What closes each open bracket, and what it holds. The innermost is last.
    open: Vec<(char, Holds)>,
    /// How many were open at the last `+`.
    plus_depth: usize,
    string: Option<Quoted>,
    numbers: Numbers,
    value: Value,
    /// Whether a value has been read whose packet may still go on.
    has_packet: bool,
    /// How the last value was read, if it was a string.
    last_string: Option<Content>,
    /// Whether a backslash has joined this line to the next.
    is_joined: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Position {
    #[default]
    Start,
    BeforeValue,
    AfterPlus,
    AfterValue,
}

#[derive(Clone, Copy, PartialEq)]
enum Holds {
    Argument(Call),
    Nothing,
    Numbers,
    /// Arrays or strings.
    Values,
}

impl Literal {
    pub fn is_open(&self) -> bool {
        self.position != Position::Start
    }

    /// Whether `line` belongs to a statement above it. If it does not, that statement ends.
    pub fn takes_line(&mut self, line: &str, scan: &mut Scan) -> bool {
        if self.is_complete() && !std::mem::take(&mut self.is_joined) && scan.comment == Comment::None {
            let text = line.trim_start();
            if !text.is_empty() && !["\"", "+", ";", "#", "//", "/*"].iter().any(|start| text.starts_with(start)) {
                self.end_statement(scan);
            }
        }
        self.is_open()
    }

    /// Returns how many bytes at the end of `text` must come again with the next part of the line.
    pub fn read(&mut self, text: &str, ends_line: bool, scan: &mut Scan) -> Result<usize, Fault> {
        let left = scan.each_token(text, if ends_line { 0 } else { LOOKAHEAD }, |text, scan| self.step(text, scan))?;
        match &self.string {
            _ if !ends_line => {}
            Some(string) => string.end_line(scan)?,
            None if !self.is_complete() => self.is_joined = false,
            None if self.is_joined || self.may_go_on && self.last_string.is_some() => {}
            None => self.end_statement(scan),
        }
        Ok(left)
    }

    pub fn finish(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        if self.is_complete() {
            self.end_statement(scan);
        } else if self.holds() == Some(Holds::Numbers) {
            self.numbers.finish(&mut self.value, scan)?;
        }
        Err(scan.cut_short(match self.open.last() {
            _ if !self.is_open() => return Ok(()),
            _ if self.string.is_some() => "a string",
            Some(('}', _)) => "a C array",
            Some((']' | '>', _)) => "an array",
            _ => "a statement",
        }))
    }

    fn holds(&self) -> Option<Holds> {
        self.open.last().map(|&(_, holds)| holds)
    }

    /// Notes what the innermost list holds. It cannot hold two kinds.
    fn hold(&mut self, kind: Holds, scan: &Scan) -> Result<(), Fault> {
        match self.open.last_mut() {
            Some((_, holds)) if *holds == Holds::Nothing || *holds == kind => *holds = kind,
            None | Some((_, Holds::Argument(_))) => {}
            Some(_) => return Err(scan.refuse("this array mixes numbers with arrays or strings; give only the bytes")),
        }
        Ok(())
    }

    fn is_complete(&self) -> bool {
        self.position == Position::AfterValue && self.open.is_empty() && self.string.is_none()
    }

    fn end_statement(&mut self, scan: &mut Scan) {
        self.end_packet(scan);
        self.position = Position::Start;
    }

    fn end_packet(&mut self, scan: &mut Scan) {
        if std::mem::take(&mut self.has_packet) {
            scan.end_packet(true);
        }
        (self.last_string, self.plus_depth) = (None, 0);
    }

    /// Reads one token, and returns what follows it.
    fn step<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        if let Some(string) = &mut self.string {
            let (rest, is_closed) = string.step(text, &mut self.value, scan)?;
            self.string.take_if(|_| is_closed);
            return Ok(rest.strip_prefix("u8").filter(|_| is_closed).unwrap_or(rest));
        }
        // A preprocessor's line would choose between the numbers around it.
        let is_directive = scan.comment == Comment::None && (text.starts_with("#if") || text.starts_with("#include"));
        if !is_directive && let Some(rest) = scan.comment.skip(text).or(text.strip_prefix(char::is_whitespace)) {
            return Ok(rest.trim_ascii_start());
        }
        if text.strip_prefix('\\').is_some_and(|rest| rest.trim().is_empty()) {
            self.is_joined = true;
            return Ok("");
        }
        let position = self.position;
        match position {
            Position::Start => self.start(text, scan),
            Position::BeforeValue | Position::AfterPlus => self.before_value(text, scan),
            Position::AfterValue if let Some(rest) = self.close(text, scan)? => Ok(rest),
            Position::AfterValue if self.holds() == Some(Holds::Numbers) => self.after_number(text, scan),
            Position::AfterValue => self.after_value(text, scan),
        }
    }

    fn start<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        let declaration = Declaration::parse(text);
        if let Some(rest) = declaration.as_ref().and_then(|declaration| declaration.check(scan)) {
            return Ok(rest);
        }
        self.dialect = match &declaration {
            Some(declaration) => declaration.dialect(),
            None if is_simple(text) || text.starts_with("b'") => Dialect::default(),
            None => Dialect::of("", text),
        };
        self.is_source = self.dialect.is_source;
        self.may_go_on = declaration.is_some() && self.dialect.is_typed;
        self.declared_len = declaration.as_ref().and_then(Declaration::len);
        self.position = Position::BeforeValue;
        Ok(declaration.map_or(text, |declaration| declaration.value))
    }

    fn before_value<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        let is_in_list = matches!(self.holds(), Some(Holds::Nothing | Holds::Numbers | Holds::Values));
        if is_in_list && self.position == Position::BeforeValue {
            if let Some(rest) = self.element(text, scan)? {
                self.position = Position::AfterValue;
                return self.hold(Holds::Numbers, scan).map(|()| rest);
            } else if let Some(rest) = self.close(text, scan)? {
                return Ok(rest);
            }
        }
        if Quote::parse(text).is_some() {
            self.value.clear();
            return self.open_string(text, scan);
        }
        let (opening, rest) = Opening::parse(text).ok_or_else(|| unexpected(text, scan))?;
        self.is_source |= !matches!(opening, Opening::List(_) | Opening::Call(Call::Group, _));
        let bracket = match opening {
            Opening::Type => return Ok(rest),
            _ if self.open.len() == DEPTH => return Err(scan.refuse(format_args!("over {DEPTH} brackets are open"))),
            Opening::Call(call, closer) => (closer, Holds::Argument(call)),
            Opening::List(closer) => {
                self.numbers.start(
                    Dialect { is_source: self.is_source || closer == '}', ..self.dialect },
                    closer,
                    scan,
                );
                self.value.clear();
                self.last_string = None;
                (closer, Holds::Nothing)
            }
        };
        self.hold(Holds::Values, scan)?;
        self.open.push(bracket);
        self.position = Position::BeforeValue;
        Ok(rest)
    }

    fn open_string<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        self.hold(Holds::Values, scan)?;
        let (quote, rest) = Quote::parse(text).ok_or_else(|| unexpected(text, scan))?;
        let calls = self.open.iter().map(|open| if let Holds::Argument(call) = open.1 { call } else { Call::Group });
        let content = content::of(text, calls.max().unwrap_or(Call::Group), self.last_string, self.dialect, scan)?;
        self.string = Some(Quoted::new(quote, content, self.dialect));
        self.last_string = Some(content);
        self.has_packet = true;
        self.position = Position::AfterValue;
        Ok(rest)
    }

    /// Reads a number or a character of a list, if `text` starts with one.
    fn element<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<Option<&'a str>, Fault> {
        let text = self.numbers.push_run(text, &mut self.value, scan)?;
        let unsigned = text.strip_prefix('-');
        let (word, rest) = take_word(unsigned.unwrap_or(text));
        if rest.starts_with(['"', '\'']) {
            let in_braces = matches!(self.open.last(), Some(('}', _)));
            let Some((byte, radix, rest)) = character::read(text, self.dialect, in_braces, scan)? else {
                return Ok(None);
            };
            self.numbers.settle(radix, &mut self.value, scan)?;
            return self.value.push(byte, scan).map(|()| Some(rest));
        }
        if !word.starts_with(|letter: char| letter.is_ascii_digit()) && !is_number(word) {
            return Ok(None);
        }
        self.numbers.push(word, unsigned.is_some(), &mut self.value, scan).map(|()| Some(rest))
    }

    fn after_value<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        match (text.as_bytes()[0], self.holds()) {
            _ if self.last_string.is_some() && Quote::parse(text).is_some() => return self.open_string(text, scan),
            (b';' | b',', None) => self.end_statement(scan),
            (b'{', None) => {
                self.end_statement(scan);
                return Ok(text);
            }
            (b',', Some(Holds::Argument(_))) => {
                // An argument comes too late if it changes how the string was read, or is on a later line.
                let is_hex = self.last_string.take() == Some(Content::Hex);
                let is_last = |rest: &str| rest.is_empty() || rest.starts_with(')');
                let argument =
                    ARGUMENT.split(text).filter(|&([name], rest)| is_last(rest) && (is_hex || name != "hex"));
                return argument.map(|(_, rest)| rest).ok_or_else(|| unexpected(text, scan));
            }
            (b',', _) => {
                self.end_packet(scan);
                self.position = Position::BeforeValue;
            }
            (b'+', _) if self.has_packet => (self.position, self.plus_depth) = (Position::AfterPlus, self.open.len()),
            (b'*', _) if self.has_packet => return self.repeat(&text[1..], scan),
            _ => return METHOD.skip(text).ok_or_else(|| unexpected(text, scan)),
        }
        Ok(&text[1..])
    }

    fn after_number<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        if let Some(rest) = text.strip_prefix(',') {
            self.position = Position::BeforeValue;
            return Ok(rest.trim_ascii_start());
        } else if let Some(rest) = text.strip_prefix("as u8") {
            return Ok(rest);
        }
        // Rust's `[0; 4]`.
        let is_count = |rest: &str| rest.strip_prefix(' ').is_some_and(|count| take_word(count).1.starts_with(']'));
        let is_single = self.value.len + self.numbers.waiting.len() as u64 == 1;
        if let Some(rest) = text.strip_prefix(';').filter(|rest| is_single && (self.is_source || is_count(rest))) {
            self.numbers.dialect.is_source = true;
            self.numbers.finish(&mut self.value, scan)?;
            return self.repeat(rest, scan);
        }
        self.position = Position::BeforeValue;
        // Go and NumPy print no commas, and a spreadsheet has semicolons. In source code, `1 -2` is a difference.
        let [after_semicolon, after_minus] = [';', '-'].map(|sign| text.strip_prefix(sign).filter(|_| !self.is_source));
        if after_semicolon.is_none() && !is_number(take_word(after_minus.unwrap_or(text)).0) {
            return Err(unexpected(text, scan));
        }
        self.numbers.note_missing_comma();
        Ok(after_semicolon.unwrap_or(text))
    }

    /// Repeats the value by the number at the front of `text`.
    fn repeat<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        let (count, rest) = take_word(text.trim_start());
        self.value.repeat(number::parse(count).and_then(|count| count.try_into().ok()), scan).map(|()| rest)
    }

    /// Closes the innermost bracket, if `text` starts with its end.
    fn close<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<Option<&'a str>, Fault> {
        match self.open.pop_if(|(closer, _)| text.as_bytes().first() == Some(&(*closer as u8))).map(|(_, holds)| holds)
        {
            None => return Ok(None),
            // Only the last part of a sum is remembered, so it cannot be repeated.
            Some(Holds::Argument(_)) if self.open.len() < self.plus_depth => self.value.clear(),
            Some(Holds::Argument(_)) => {}
            Some(Holds::Values) => self.end_packet(scan),
            Some(Holds::Nothing | Holds::Numbers) => {
                self.numbers.finish(&mut self.value, scan)?;
                self.has_packet = true;
                let len = self.value.len;
                if let Some(declared) = self.declared_len.filter(|&declared| declared != len && self.open.is_empty()) {
                    scan.warn(format_args!("the array is declared with {declared} bytes, but lists {len}"));
                }
            }
        }
        self.position = Position::AfterValue;
        Ok(Some(&text[1..]))
    }
}

fn unexpected(text: &str, scan: &Scan) -> Fault {
    let start = excerpt(text);
    if text.starts_with("...") || text.starts_with('…') {
        scan.refuse(format_args!("{start} shows that bytes were left out; print all of them"))
    } else {
        scan.refuse_text(format_args!("{start} is not understood here; names and expressions are not worked out"))
    }
}
