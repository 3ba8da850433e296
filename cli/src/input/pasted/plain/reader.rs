//! Reads plain numbers a character at a time, so that a line may be of any length.

use super::fields;
use super::shape::is_separator;
use crate::input::pasted::comment::Comment;
use crate::input::pasted::lookalikes;
use crate::input::pasted::scan::{Boundary, Scan};
use crate::input::pasted::words::{Radix, byte_of, pair, take};
use crate::input::splitter::Fault;

/// After this many bytes without a letter, short numbers are probably decimal.
const WITHOUT_LETTER: u64 = 64;

/// The fields of so many bytes of a line are checked.
const CHECKED: usize = 8 << 10;

const ODD: &str = "an odd number of hex digits; a byte has two";
const NEEDS_QUOTES: &str = "outside a string, a backslash takes an x and two digits; a string needs its quotes";

#[derive(Default)]
pub struct PlainNumbers {
    word: Word,
    line: LineSoFar,
    /// The start of this line, whose fields are checked when it has come.
    start: String,
    seen: Seen,
    /// The last digit of an earlier line, where a stream may have been folded within a byte.
    held: Option<HeldDigit>,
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
    /// Whether a minus sign stands before it, which only decimal has.
    is_negative: bool,
}

/// What this line has had so far.
#[derive(Default)]
struct LineSoFar {
    words: u64,
    dashes: u64,
    has_long_word: bool,
    has_lone_digit: bool,
}

/// What the input has shown of how its numbers are written.
#[derive(Default)]
struct Seen {
    /// A word such as `03`.
    leading_zero: bool,
    /// The first line with a word such as `3`.
    lone_digit: Option<u64>,
    letter: bool,
    long_word: bool,
    /// How many words there have been such as `17`.
    two_numerals: u64,
}

#[derive(Clone, Copy)]
struct HeldDigit {
    digit: u8,
    line: u64,
    column: u64,
    /// Whether it cannot be a byte by itself.
    is_half: bool,
}

impl Seen {
    /// Notes a word of two digits.
    #[inline]
    fn note(&mut self, byte: u8, is_folded: bool) {
        let has_letter = (byte > 0x9F) | (byte & 15 > 9);
        self.letter |= has_letter;
        self.leading_zero |= (byte < 16) & !is_folded;
        self.two_numerals += u64::from(!has_letter & (byte > 15));
    }
}

impl PlainNumbers {
    pub fn holds_digit(&self) -> bool {
        self.held.is_some()
    }

    /// Returns how many bytes at the end of `text` may be the start of something, and must come again.
    pub fn read(&mut self, text: &str, ends_line: bool, scan: &mut Scan) -> Result<usize, Fault> {
        if self.start.is_empty() && scan.comment == Comment::None {
            self.start_line(text, scan)?;
        }
        let room = CHECKED.saturating_sub(self.start.len());
        self.start.push_str(&text[..text.ceil_char_boundary(room.min(text.len()))]);
        if room > 0 && (ends_line || text.len() >= room) {
            fields::check(&self.start, scan)?;
        }
        let left = usize::from(!ends_line && text.ends_with(['/', '*', '\\']));
        let left = scan.each_token(text, left, |text, scan| self.step(text, scan))?;
        if ends_line { self.end_line(scan).map(|()| 0) } else { Ok(left) }
    }

    /// Reads a whole line at once if it is one word of several bytes, and returns whether it is. A single byte is left
    /// to [`PlainNumbers::read`], since it shows how the numbers are written.
    #[inline]
    pub fn read_run(&mut self, line: &str, scan: &mut Scan) -> bool {
        let is_run = line.len() > 2 && (self.seen.long_word || !line.eq_ignore_ascii_case("fffd"));
        let is_read = is_run && self.held.is_none() && scan.try_extend_hex(line);
        if is_read {
            self.seen.long_word = true;
            self.warn_of_lone_digits(false, scan);
            scan.end_packet(false);
        }
        is_read
    }

    pub fn finish(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        self.release_digit(scan)?;
        self.warn_of_lone_digits(true, scan);
        Ok(())
    }

    /// Takes a held digit for a whole byte, as no second half has come.
    pub fn release_digit(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        let Some(HeldDigit { digit, line, column, is_half }) = self.held.take() else { return Ok(()) };
        if is_half {
            (scan.line, scan.column) = (line, column);
            return Err(scan.refuse(ODD));
        }
        self.seen.lone_digit.get_or_insert(line);
        scan.push(digit)
    }

    fn start_line(&mut self, text: &str, scan: &mut Scan) -> Result<(), Fault> {
        let Some(held) = self.held else { return Ok(()) };
        let (first, rest) = take(text.trim_start(), u8::is_ascii_hexdigit);
        let inner_words =
            || rest.trim_end().rsplit_once(is_separator).map_or("", |(inner, _)| inner).split(is_separator);
        let is_byte = !held.is_half && (first.len() % 2 == 0 || inner_words().any(|word| word.len() == 1));
        if is_byte || first.is_empty() || rest.starts_with(['x', 'X']) {
            return self.release_digit(scan);
        }
        if !held.is_half && !self.seen.leading_zero && !inner_words().any(|word| word.starts_with('0')) {
            scan.warn_at(held.line, "its last digit and the first of the next line were read as one byte");
        }
        self.word = Word { digits: 1, value: held.digit.into(), is_folded: true, ..Word::default() };
        self.held = None;
        Ok(())
    }

    /// Reads the whole bytes at the front of `text` that each have a common separator after them, or else its pairs of
    /// digits. Most input is only this.
    fn read_pairs<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        let (mut rest, last_column) = (text.as_bytes(), scan.column + text.len() as u64 - 1);
        while self.word.digits == 0 {
            let digits = rest.strip_prefix(b"0x").unwrap_or(rest);
            let [high, low, b' ' | b',' | b':', after @ ..] = digits else { break };
            let Some(byte) = pair(*high, *low) else { break };
            scan.column = last_column - after.len() as u64 - 1;
            scan.push(byte)?;
            self.line.words += 1;
            if digits.len() == rest.len() {
                self.seen.note(byte, false);
            }
            rest = after.strip_prefix(b" ").unwrap_or(after);
        }
        while let [high, low, after @ ..] = rest
            && let Some(byte) = pair(*high, *low)
        {
            scan.column = last_column - after.len() as u64;
            scan.push(byte)?;
            self.word.digits += 2;
            self.word.value = self.word.value << 8 | u32::from(byte);
            rest = after;
        }
        Ok(&text[text.len() - rest.len()..])
    }

    /// Reads some pairs, a comment or a character, and returns what follows.
    fn step<'a>(&mut self, text: &'a str, scan: &mut Scan) -> Result<&'a str, Fault> {
        if let Some(rest) = scan.comment.skip(text) {
            return self.end_word(scan).map(|()| rest);
        }
        let Word { prefix, digits, value, is_negative, .. } = self.word;
        let is_hex = scan.radix == Radix::Hex;
        let rest = if is_hex && prefix.is_none() && digits % 2 == 0 { self.read_pairs(text, scan)? } else { text };
        let Some(letter) = text.chars().next().filter(|_| rest.len() == text.len()) else { return Ok(rest) };
        let base = if is_hex || prefix.is_some() { 16 } else { 10 };
        match letter.to_digit(base) {
            Some(_) if prefix == Some('\\') && digits == 2 => return Err(scan.refuse(NEEDS_QUOTES)),
            Some(digit) => {
                self.word.digits += 1;
                self.word.value = value.wrapping_mul(base).wrapping_add(digit);
                if is_hex && digits % 2 == 1 {
                    scan.push(self.word.value as u8)?;
                }
            }
            None if matches!(letter, 'x' | 'X') && (digits == 1 || is_hex && digits % 2 == 1) && value & 15 == 0 => {
                self.word = Word { prefix: Some('0'), is_negative, ..Word::default() };
            }
            None if letter == '\\' => {
                self.end_word(scan)?;
                self.word.prefix = Some('\\');
                return text[1..].strip_prefix(['x', 'X']).ok_or_else(|| scan.refuse_text(NEEDS_QUOTES));
            }
            None if is_separator(letter) => {
                self.end_word(scan)?;
                self.line.dashes += u64::from(letter == '-');
                self.word.is_negative = letter == '-' && digits == 0;
            }
            None => return Err(scan.refuse_text(lookalikes::describe_letter(letter, scan.radix))),
        }
        Ok(&text[letter.len_utf8()..])
    }

    /// Ends the word before the character at the scan's column.
    fn end_word(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        let word = self.word;
        match (word.digits, word.prefix) {
            (0, None) => return Ok(()),
            (0, Some(_)) => return Err(scan.refuse("a hex digit must follow the x")),
            (digits, prefix) if scan.radix == Radix::Decimal => {
                let number = if word.is_negative { -i64::from(word.value) } else { word.value.into() };
                let byte = byte_of(number).filter(|_| digits <= if prefix.is_some() { 2 } else { 4 });
                let byte = byte.ok_or_else(|| bad_word(word, scan))?;
                scan.push(byte)?;
            }
            (1, Some(_)) => scan.push(word.value as u8)?,
            (1, None) if !self.line.has_long_word => {
                self.line.has_lone_digit = true;
                self.seen.letter |= word.value > 9;
                self.seen.lone_digit.get_or_insert(scan.line);
                scan.push(word.value as u8)?;
            }
            (digits, _) if digits % 2 == 1 => return Err(bad_word(word, scan)),
            (2, None) => self.seen.note(word.value as u8, word.is_folded),
            (_, None) => {
                self.line.has_long_word = true;
                self.seen.long_word |= word.value != 0xFFFD;
            }
            (_, Some(_)) => {}
        }
        self.word = Word::default();
        self.line.words += 1;
        Ok(())
    }

    /// Warns once the input has shown that its single digits are doubtful.
    #[inline]
    fn warn_of_lone_digits(&self, at_end: bool, scan: &mut Scan) {
        let Some(line) = self.seen.lone_digit else { return };
        if self.seen.leading_zero {
            scan.warn_at(
                line,
                "a single digit was read as a byte, though others have a leading zero; is a digit lost?",
            );
        } else if !self.seen.letter && self.seen.two_numerals >= if at_end { 1 } else { WITHOUT_LETTER } {
            scan.warn_at(line, "these numbers were read as hex; if they are decimal, use --from decimal");
        }
    }

    /// Holds an odd digit at the end of a stream's line, unless it must be a byte without its leading zero.
    fn hold_digit(&mut self, scan: &Scan) {
        let may_fold = scan.boundary == Boundary::Stream && scan.radix == Radix::Hex;
        if !may_fold || self.word.prefix.is_some() || self.word.digits.is_multiple_of(2) {
            return;
        }
        let digit = self.word.value as u8 & 15;
        let is_half = self.word.digits > 1 || self.line.has_long_word;
        // A zero is most likely a delimiter, which a live frame must not wait for.
        let is_byte = self.seen.lone_digit.is_some() || self.line.words == 0 || digit == 0 && !self.seen.leading_zero;
        let is_decimal = self.word.digits == 3 && self.seen.lone_digit.is_some();
        if (is_half || !is_byte) && !is_decimal {
            self.held = Some(HeldDigit { digit, line: scan.line, column: scan.column - 1, is_half });
            self.word = Word::default();
        }
    }

    fn end_line(&mut self, scan: &mut Scan) -> Result<(), Fault> {
        scan.column += 1;
        // A stream with one byte to a line has its neighbours on other lines.
        if self.word.value == 0xFFFD
            && self.word.digits == 4
            && scan.boundary == Boundary::Stream
            && !self.seen.long_word
        {
            return Err(scan.refuse(lookalikes::REPLACED));
        }
        self.hold_digit(scan);
        self.end_word(scan)?;
        self.word = Word::default();
        self.start.clear();
        let line = std::mem::take(&mut self.line);
        if line.has_lone_digit && line.has_long_word {
            scan.column = 0;
            return Err(
                scan.refuse_text("an odd number of hex digits: a single digit stands beside words of several bytes")
            );
        }
        self.warn_of_lone_digits(false, scan);
        scan.end_packet(line.dashes == 1);
        Ok(())
    }
}

/// The fault of a word that is not bytes, and ends before the scan's column.
fn bad_word(word: Word, scan: &mut Scan) -> Fault {
    scan.column -= 1;
    let could_be_decimal =
        word.digits == 3 && word.prefix.is_none() && format!("{:x}", word.value).parse::<u8>().is_ok();
    match scan.radix {
        Radix::Decimal if word.value == 0xFFFD => scan.refuse(lookalikes::REPLACED),
        Radix::Decimal => scan.refuse_text("this number is wider than a byte, which is -128 to 255"),
        Radix::Hex if could_be_decimal => scan.refuse_text(format_args!("{ODD} (decimal numbers need --from decimal)")),
        Radix::Hex => scan.refuse_text(ODD),
    }
}
