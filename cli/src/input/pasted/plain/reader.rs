//! Reads plain hex a character at a time, so that a line may be of any length.

use super::shape::is_separator;
use crate::input::pasted::foreign;
use crate::input::pasted::sink::{Cut, Doubt, Sink};
use crate::input::pasted::words::{pair, take};
use crate::input::splitter::Fault;

/// After this many bytes without a letter, short numbers are probably decimal.
const WITHOUT_LETTER: u64 = 64;

#[derive(Default)]
pub struct Plain {
    state: State,
    word: Word,
    line: Line,
    seen: Seen,
    /// The last digit of an earlier line, where a stream may have been folded within a byte.
    held: Option<Held>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
    #[default]
    Data,
    Backslash,
    Slash,
    LineComment,
    BlockComment,
    BlockCommentStar,
}

/// A run of digits.
#[derive(Clone, Copy, Default)]
struct Word {
    /// The `0` of `0x`, or the backslash of `\x`.
    prefix: Option<char>,
    digits: u64,
    /// Its last eight digits.
    value: u32,
    /// Whether its first digit is on an earlier line.
    is_folded: bool,
}

/// What this line has had so far.
#[derive(Default)]
struct Line {
    has_started: bool,
    words: u64,
    dashes: u64,
    has_long_word: bool,
    has_lone_digit: bool,
    has_0x: bool,
    /// A word such as `0x1122`.
    has_wide_0x: bool,
    has_comma: bool,
    /// A word such as `17`.
    has_two_numerals: bool,
}

/// What the input has shown of how its numbers are written.
#[derive(Default)]
struct Seen {
    /// A word such as `03`.
    leading_zero: bool,
    /// The first line with a word such as `3`.
    lone_digit: Option<u64>,
    letter: bool,
    /// How many words there have been such as `17`.
    two_numerals: u64,
}

#[derive(Clone, Copy)]
struct Held {
    digit: u8,
    line: u64,
    column: u64,
    /// Whether it cannot be a byte by itself.
    is_half: bool,
}

impl Plain {
    pub fn is_in_comment(&self) -> bool {
        self.state == State::BlockComment
    }

    pub fn holds_digit(&self) -> bool {
        self.held.is_some()
    }

    pub fn leave_comment(&mut self) {
        self.state = State::Data;
    }

    pub fn read(&mut self, text: &str, ends_line: bool, sink: &mut Sink) -> Result<(), Fault> {
        if !std::mem::replace(&mut self.line.has_started, true) {
            self.start_line(text, sink)?;
        }
        let mut rest = text;
        loop {
            if self.state == State::Data && self.word.prefix.is_none() && self.word.digits.is_multiple_of(2) {
                rest = self.read_pairs(rest, sink)?;
            }
            let mut letters = rest.chars();
            let Some(letter) = letters.next() else { break };
            rest = letters.as_str();
            sink.column += 1;
            self.push(letter, sink)?;
        }
        if ends_line { self.end_line(sink) } else { Ok(()) }
    }

    /// Reads a whole line at once if it is one word of several bytes, and returns whether it is. A single byte is left
    /// to [`Plain::read`], since it shows how the numbers are written.
    #[inline]
    pub fn read_run(&mut self, line: &str, sink: &mut Sink) -> bool {
        let is_read = line.len() > 2 && self.state == State::Data && self.held.is_none() && sink.try_extend_hex(line);
        if is_read {
            self.doubt_lines_so_far(sink);
            sink.end_packet();
        }
        is_read
    }

    pub fn finish(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        self.release_digit(sink)?;
        self.doubt_radix(sink);
        if self.is_in_comment() { Err(sink.cut_short("a comment")) } else { Ok(()) }
    }

    /// Takes a held digit for a whole byte, as no second half has come.
    pub fn release_digit(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        let Some(Held { digit, line, column, is_half }) = self.held.take() else { return Ok(()) };
        if is_half {
            (sink.line, sink.column) = (line, column);
            return Err(sink.refuse("an odd number of hex digits; a byte has two"));
        }
        self.note_lone_digit(line, sink);
        sink.push(digit)
    }

    fn start_line(&mut self, text: &str, sink: &mut Sink) -> Result<(), Fault> {
        let Some(held) = self.held.filter(|_| self.state == State::Data) else { return Ok(()) };
        let (first, rest) = take(text.trim_start(), u8::is_ascii_hexdigit);
        let inner_words =
            || rest.trim_end().rsplit_once(is_separator).map_or("", |(inner, _)| inner).split(is_separator);
        let is_second_half = first.len() % 2 == 1 && !rest.starts_with(['x', 'X']);
        if !held.is_half && (!is_second_half || inner_words().any(|word| word.len() == 1)) {
            return self.release_digit(sink);
        }
        if first.is_empty() || rest.starts_with(['x', 'X']) {
            return self.release_digit(sink);
        }
        if !held.is_half && !self.seen.leading_zero && !inner_words().any(|word| word.starts_with('0')) {
            sink.warn_at(held.line, Doubt::Fold, "its last digit and the first of the next line were read as one byte");
        }
        self.word = Word { prefix: None, digits: 1, value: held.digit.into(), is_folded: true };
        self.held = None;
        Ok(())
    }

    /// Reads the pairs of digits at the front of `text`, and single spaces after them. Most input is only this.
    fn read_pairs<'a>(&mut self, text: &'a str, sink: &mut Sink) -> Result<&'a str, Fault> {
        let mut rest = text.as_bytes();
        while let [high, low, after @ ..] = rest {
            let Some(byte) = pair(*high, *low) else { break };
            sink.column += 2;
            sink.push(byte)?;
            self.word.digits += 2;
            self.word.value = self.word.value << 8 | u32::from(byte);
            rest = after;
            if let [b' ', after @ ..] = rest {
                sink.column += 1;
                self.end_even_word(sink);
                rest = after;
            }
        }
        Ok(&text[text.len() - rest.len()..])
    }

    fn push(&mut self, letter: char, sink: &mut Sink) -> Result<(), Fault> {
        self.state = match (self.state, letter) {
            (State::Data, _) => return self.data(letter, sink),
            (State::Backslash, 'x' | 'X') => {
                self.word.prefix = Some('\\');
                State::Data
            }
            (State::Slash, '/') | (State::LineComment, _) => State::LineComment,
            (State::Slash, '*') => State::BlockComment,
            (State::Backslash | State::Slash, _) => return Err(self.stray_slash(sink)),
            (State::BlockCommentStar, '/') => State::Data,
            (_, '*') => State::BlockCommentStar,
            _ => State::BlockComment,
        };
        Ok(())
    }

    /// The fault of the character before this one.
    fn stray_slash(&self, sink: &mut Sink) -> Fault {
        sink.column -= 1;
        sink.refuse(match self.state {
            State::Slash => "'/' is not a hex digit",
            _ => "'\\' is not followed by 'x'; a string needs its quotes, as in b'...'",
        })
    }

    fn data(&mut self, letter: char, sink: &mut Sink) -> Result<(), Fault> {
        if let Some(digit) = letter.to_digit(16) {
            if self.word.prefix == Some('\\') && self.word.digits == 2 {
                return Err(sink.refuse("\\x takes two digits; a string needs its quotes, as in b'...'"));
            }
            self.word.digits += 1;
            self.word.value = self.word.value << 4 | digit;
            return if self.word.digits.is_multiple_of(2) { sink.push(self.word.value as u8) } else { Ok(()) };
        }
        if matches!(letter, 'x' | 'X') && self.word.digits % 2 == 1 && self.word.value & 15 == 0 {
            self.word = Word { prefix: Some('0'), ..Word::default() };
            self.line.has_0x = true;
            return Ok(());
        }
        match letter {
            ' ' => {}
            ',' => self.line.has_comma = true,
            '#' => self.state = State::LineComment,
            '/' => self.state = State::Slash,
            '\\' => self.state = State::Backslash,
            '-' => self.line.dashes += 1,
            _ if is_separator(letter) => {}
            _ => return Err(sink.refuse(format_args!("{letter:?} is not a hex digit{}", foreign::hint(letter)))),
        }
        self.end_word(sink)
    }

    /// Ends the word before the character at the sink's column.
    fn end_word(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        let word = self.word;
        match (word.digits, word.prefix) {
            (0, None) => return Ok(()),
            (0, Some(_)) => return Err(sink.refuse("a hex digit must follow the x")),
            (1, Some(_)) => sink.push(word.value as u8)?,
            (1, None) if !self.line.has_long_word => {
                self.line.has_lone_digit = true;
                self.seen.letter |= word.value > 9;
                self.note_lone_digit(sink.line, sink);
                sink.push(word.value as u8)?;
            }
            (digits, _) if digits % 2 == 1 => return Err(odd(word, sink)),
            _ => {
                self.end_even_word(sink);
                return Ok(());
            }
        }
        self.word = Word::default();
        self.line.words += 1;
        Ok(())
    }

    #[inline]
    fn end_even_word(&mut self, sink: &mut Sink) {
        let word = std::mem::take(&mut self.word);
        self.line.words += 1;
        if word.prefix.is_some() {
            self.line.has_wide_0x |= word.digits > 2;
            return;
        }
        if word.digits == 2 {
            let has_letter = (word.value > 0x9F) | (word.value & 15 > 9);
            let has_two_numerals = !has_letter & (word.value > 15);
            self.seen.letter |= has_letter;
            self.seen.leading_zero |= (word.value < 16) & !word.is_folded;
            self.seen.two_numerals += u64::from(has_two_numerals);
            self.line.has_two_numerals |= has_two_numerals;
            return;
        }
        if word.digits == 8 && word.value >= 0xFFFF_FF80 && !self.line.has_long_word && self.line.words > 1 {
            let value = word.value;
            let what = format_args!("{value:08x} was read as four bytes, but printf writes a signed char in this way");
            sink.warn(Doubt::SignExtended, what);
        }
        self.line.has_long_word = true;
    }

    fn note_lone_digit(&mut self, line: u64, sink: &mut Sink) {
        self.seen.lone_digit.get_or_insert(line);
        self.doubt_lone_digit(sink);
    }

    #[inline]
    fn doubt_lines_so_far(&self, sink: &mut Sink) {
        self.doubt_lone_digit(sink);
        if self.seen.two_numerals >= WITHOUT_LETTER {
            self.doubt_radix(sink);
        }
    }

    #[inline]
    fn doubt_lone_digit(&self, sink: &mut Sink) {
        if let Some(line) = self.seen.lone_digit.filter(|_| self.seen.leading_zero) {
            let what = "a single digit was read as a byte, though other bytes have a leading zero; is a digit lost?";
            sink.warn_at(line, Doubt::LostDigit, what);
        }
    }

    fn doubt_radix(&self, sink: &mut Sink) {
        let could_be_decimal = !self.seen.letter && !self.seen.leading_zero && self.seen.two_numerals > 0;
        if let Some(line) = self.seen.lone_digit.filter(|_| could_be_decimal) {
            sink.warn_at(line, Doubt::Radix, "these numbers were read as hex; if they are decimal, use --from decimal");
        }
    }

    /// Holds an odd digit at the end of a stream's line, unless it must be a byte without its leading zero.
    fn hold_digit(&mut self, sink: &Sink) {
        if sink.cut != Cut::Stream || self.word.prefix.is_some() || self.word.digits.is_multiple_of(2) {
            return;
        }
        let digit = self.word.value as u8 & 15;
        let is_half = self.word.digits > 1 || self.line.has_long_word;
        // A zero is most likely a delimiter, which a live frame must not wait for.
        let is_byte = self.seen.lone_digit.is_some() || self.line.words == 0 || digit == 0 && !self.seen.leading_zero;
        let is_decimal = self.word.digits == 3 && self.seen.lone_digit.is_some();
        if (is_half || !is_byte) && !is_decimal {
            self.held = Some(Held { digit, line: sink.line, column: sink.column - 1, is_half });
            self.word = Word::default();
        }
    }

    fn end_line(&mut self, sink: &mut Sink) -> Result<(), Fault> {
        sink.column += 1;
        self.state = match self.state {
            State::Backslash | State::Slash => return Err(self.stray_slash(sink)),
            State::BlockComment | State::BlockCommentStar => State::BlockComment,
            State::Data | State::LineComment => State::Data,
        };
        self.hold_digit(sink);
        self.end_word(sink)?;
        let line = std::mem::take(&mut self.line);
        if line.has_lone_digit && line.has_long_word {
            sink.column = 0;
            return Err(sink.refuse("an odd number of hex digits: a single digit stands beside words of several bytes"));
        }
        if line.has_wide_0x && line.has_comma {
            sink.warn(
                Doubt::WideType,
                "numbers wider than a byte were read from left to right, whatever their byte order",
            );
        }
        if line.has_0x && line.has_comma && line.has_two_numerals {
            sink.warn(Doubt::Radix, "the numbers without 0x were read as hex; in braces they would be decimal");
        }
        self.doubt_lines_so_far(sink);
        if line.dashes == 1 {
            sink.end_even_if_empty();
        } else {
            sink.end_packet();
        }
        Ok(())
    }
}

/// The fault of a word with an odd number of digits, which ends before the sink's column.
fn odd(word: Word, sink: &mut Sink) -> Fault {
    sink.column -= 1;
    let could_be_decimal = format!("{:x}", word.value).parse::<u8>().is_ok();
    let hint = match (word.digits, word.prefix) {
        (3, None) if could_be_decimal => " (decimal numbers need --from decimal)",
        _ => "",
    };
    sink.refuse(format_args!("an odd number of hex digits; a byte has two{hint}"))
}
