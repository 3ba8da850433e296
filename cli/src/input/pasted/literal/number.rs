//! The numbers of an array. In source code `17` is decimal, but programs print lists in hex too, so a list's numbers
//! wait until one of them shows the radix.

use super::dialect::Dialect;
use super::value::Value;
use crate::input::pasted::lookalikes::REPLACED;
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::{Radix, byte_of, excerpt, is_among, is_decimal, is_hex, pair, pairs, strip_0x};
use crate::input::splitter::Fault;

/// So many numbers may wait.
const WAITING: usize = 1 << 16;

const SUFFIXES: &str = "u8 i8 u16 i16 u32 i32 usize u l ul n";

#[derive(Default)]
pub struct Numbers {
    /// What the last printed list showed.
    earlier: Option<Radix>,
    pub dialect: Dialect,
    radix: Option<Radix>,
    /// Numbers below 100, read as decimal.
    pub waiting: Vec<u8>,
    line: u64,
}

/// The value of a number in source code, such as `0x1F`, `0b1_0000`, `0o17` or `17u8`. `010` is decimal here.
pub fn parse(word: &str) -> Option<i64> {
    let (radix, rest) = match word.as_bytes() {
        [b'0', b'x' | b'X', ..] => (16, &word[2..]),
        [b'0', b'o' | b'O', ..] => (8, &word[2..]),
        [b'0', b'b' | b'B', ..] => (2, &word[2..]),
        _ => (10, word),
    };
    if let Ok(value) = i64::from_str_radix(rest, radix) {
        return Some(value);
    }
    let (digits, suffix) = rest.split_at(rest.find(|c: char| !c.is_digit(radix) && c != '_').unwrap_or(rest.len()));
    let is_known = suffix.is_empty() || is_among(suffix, SUFFIXES);
    i64::from_str_radix(&digits.replace('_', ""), radix).ok().filter(|_| is_known)
}

impl Numbers {
    /// Starts a list that ends with `closer`.
    pub fn start(&mut self, dialect: Dialect, closer: char, scan: &Scan) {
        self.dialect = dialect;
        self.radix =
            if closer == '>' { Some(Radix::Hex) } else { Some(scan.radix).filter(|&radix| radix != Radix::Hex) };
        self.line = scan.line;
    }

    /// Reads the pairs of hex digits at the front of `text` that each have a separator and another after them. This is
    /// only a short cut through long lists.
    pub fn push_run<'a>(&mut self, text: &'a str, value: &mut Value, scan: &mut Scan) -> Result<&'a str, Fault> {
        let mut rest = text;
        loop {
            let digits = match self.radix {
                Some(Radix::Hex) => rest,
                Some(Radix::Decimal) if rest.starts_with("0x") => &rest[2..],
                _ => return Ok(rest),
            };
            let len = match digits.as_bytes() {
                [_, _, b',', b' ', next, ..] if next.is_ascii_hexdigit() => 4,
                [_, _, b',' | b' ', next, ..] if next.is_ascii_hexdigit() => 3,
                _ => return Ok(rest),
            };
            let Some(byte) = pair(digits.as_bytes()[0], digits.as_bytes()[1]) else { return Ok(rest) };
            value.push(byte, scan)?;
            rest = &digits[len..];
        }
    }

    /// No language leaves out the commas, so this is a program's output.
    pub fn note_missing_comma(&mut self) {
        self.dialect.is_source &= self.radix.is_some();
    }

    pub fn push(&mut self, word: &str, is_negative: bool, value: &mut Value, scan: &mut Scan) -> Result<(), Fault> {
        if word.len() >= 4 && is_among(word, "fffd 0xfffd 65533") {
            return Err(scan.refuse(REPLACED));
        }
        if self.radix.is_none() {
            match self.radix_shown(word, is_negative, scan) {
                Some(radix) => self.settle(radix, value, scan)?,
                None => {
                    self.waiting.extend(word.parse::<u8>());
                    return if self.waiting.len() < WAITING { Ok(()) } else { self.finish(value, scan) };
                }
            }
        }
        if self.radix == Some(Radix::Decimal) || strip_0x(word).is_some() {
            let byte = self.source_byte(word, is_negative, scan)?;
            return value.push(byte, scan);
        }
        if is_negative || !is_hex(word) || word.len() > 1 && word.len() % 2 == 1 {
            return Err(scan.refuse(format_args!("{} is not a byte in hex, as those before it are", excerpt(word))));
        }
        match u8::from_str_radix(word, 16) {
            Ok(byte) if word.len() <= 2 => value.push(byte, scan),
            _ => pairs(word).try_for_each(|byte| value.push(byte, scan)),
        }
    }

    /// Gives out the numbers that still wait, in the likelier radix.
    pub fn finish(&mut self, value: &mut Value, scan: &mut Scan) -> Result<(), Fault> {
        let likelier = if self.dialect.is_source { Radix::Decimal } else { self.earlier.unwrap_or(Radix::Hex) };
        let radix = self.radix.unwrap_or(likelier);
        if !self.dialect.is_source && self.waiting.iter().any(|&number| number > 9) {
            let what = match radix {
                Radix::Hex => "this list was read as hex; if it is decimal, use --from decimal",
                Radix::Decimal => "this list could be hex, but was read as decimal like the one before it",
            };
            scan.warn_at(self.line, what);
        }
        self.radix = Some(radix);
        self.settle(radix, value, scan)
    }

    /// The only radix in which a list can have `word`.
    fn radix_shown(&self, word: &str, is_negative: bool, scan: &mut Scan) -> Option<Radix> {
        let is_binary = (word.len() > 4 || self.dialect.is_source) && word.starts_with("0b") && parse(word).is_some();
        if is_negative || !is_hex(word) || is_binary {
            return Some(Radix::Decimal);
        }
        let may_be_padded = !self.dialect.is_typed || !self.dialect.is_source;
        let radix = match word.len() {
            _ if !is_decimal(word) => Radix::Hex,
            1 => return None,
            2 if !word.starts_with('0') => return None,
            2 if may_be_padded => Radix::Hex,
            len if len >= 4 && len % 2 == 0 && !self.dialect.is_source => Radix::Hex,
            _ => Radix::Decimal,
        };
        if radix == Radix::Hex && (self.dialect.is_source || word.len() > 2 && is_decimal(word)) {
            let word = excerpt(word);
            scan.warn(format_args!("because of {word}, this list was read as bytes in hex, not decimal"));
        }
        Some(radix)
    }

    /// Notes that the list has shown its radix, and gives out the numbers that wait.
    pub fn settle(&mut self, radix: Radix, value: &mut Value, scan: &mut Scan) -> Result<(), Fault> {
        if self.radix.is_none() && !self.dialect.is_source {
            self.earlier = Some(radix);
        }
        let base = if *self.radix.get_or_insert(radix) == Radix::Hex { 16 } else { 10 };
        self.waiting.drain(..).try_for_each(|number| value.push(number / 10 * base + number % 10, scan))
    }

    fn source_byte(&self, word: &str, is_negative: bool, scan: &mut Scan) -> Result<u8, Fault> {
        let is_padded = self.dialect.is_source && word.starts_with('0') && is_decimal(word) && parse(word) > Some(7);
        if is_padded && self.dialect.has_octal.is_none() && self.dialect.has_cast {
            scan.warn(format_args!("{word} was read as octal, as in Java; in C# it is decimal"));
        }
        let refuse = |why: &str| scan.refuse(format_args!("{} {why}", excerpt(word)));
        let Some(mut number) = parse(word) else {
            return Err(refuse(if is_hex(word) {
                "is hex without 0x, among numbers that are not"
            } else {
                "is no number"
            }));
        };
        number = match self.dialect.has_octal.or(self.dialect.has_cast.then_some(true)) {
            Some(true) if is_padded => {
                i64::from_str_radix(word, 8).map_err(|_| refuse("has a leading 0 but is not octal"))?
            }
            None if is_padded && scan.radix == Radix::Hex => {
                return Err(refuse("is octal in some languages and decimal in others; write it with 0x"));
            }
            _ => number,
        };
        // `0x0001` is an element of a wider type, whose byte order is unknown.
        let is_written_wide = strip_0x(word).is_some_and(|digits| digits.len() > 3 && is_hex(digits));
        let byte = byte_of(if is_negative { -number } else { number }).filter(|_| !is_written_wide);
        byte.ok_or_else(|| refuse("is wider than a byte; write the array as bytes, in the order they are sent"))
    }
}
