//! The offset at the start of a dump's row, and how it is told from bytes.

use crate::input::pasted::words::{Radix, is_decimal, is_hex, is_number, strip_0x, take_word};

/// How the offsets of a dump are written.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Style {
    pub has_0x: bool,
    pub has_colon: bool,
    pub width: usize,
}

pub struct Offset<'a> {
    pub digits: &'a str,
    pub style: Style,
    /// The rest of the row.
    pub rest: &'a str,
}

impl Style {
    /// Whether `od` or plain `hexdump` writes offsets so.
    pub fn is_od(self) -> bool {
        !self.has_0x && !self.has_colon && matches!(self.width, 6 | 7)
    }

    /// The radixes that such offsets may have, the likeliest first. Only `od` has octal: elsewhere it would hide a
    /// missing row, as 20 in octal is 10 in hex.
    pub fn radixes(self) -> &'static [u32] {
        match self.width {
            _ if self.has_0x => &[16],
            7 if !self.has_colon => &[8, 10, 16],
            _ => &[16, 10],
        }
    }
}

impl<'a> Offset<'a> {
    /// The word at the front of `text`, if it is shaped like an offset.
    pub fn parse(text: &'a str) -> Option<Self> {
        let (word, mut rest) = take_word(text);
        let digits = strip_0x(word).or_else(|| word.strip_suffix('h')).unwrap_or(word);
        // gdb names the address.
        if let Some((_, after)) = rest.strip_prefix(" <").and_then(|symbol| symbol.split_once('>')) {
            rest = if after.starts_with(':') { after } else { rest };
        }
        let after_colon = rest.strip_prefix(':').or_else(|| rest.strip_prefix(" |"));
        let rest = after_colon.unwrap_or(rest);
        let style = Style { has_0x: digits.len() < word.len(), has_colon: after_colon.is_some(), width: digits.len() };
        let is_apart = rest.is_empty() || rest.starts_with(char::is_whitespace);
        (is_hex(digits) && digits.len() <= 16 && is_apart).then_some(Self { digits, style, rest })
    }

    pub fn value(&self, radix: u32) -> Option<u64> {
        u64::from_str_radix(self.digits, radix).ok()
    }

    pub fn is_zero(&self) -> bool {
        self.value(16) == Some(0)
    }

    /// Whether this is the first row of a dump, and not plain hex that starts with a word of several bytes.
    pub fn starts_dump(&self, radix: Radix) -> bool {
        let Style { has_0x, has_colon, width } = self.style;
        let Some(next) = self.rest.split_whitespace().next() else { return false };
        let is_padded = self.digits.starts_with('0');
        if has_colon {
            let is_address =
                has_0x || width >= 8 && !is_decimal(self.digits) || width == 8 && self.digits.ends_with('0');
            return is_number(next) && (self.is_zero() || width >= 4 && (is_padded || is_address));
        }
        if radix == Radix::Decimal {
            return width >= 6 && is_padded;
        }
        let bytes = self.rest.split_whitespace().take_while(|word| word.len() == 2 && is_hex(word)).count();
        let is_set_off = self.rest.starts_with("  ") || self.rest.starts_with('\t');
        let is_aligned = self.digits.ends_with('0');
        match width {
            0..4 => false,
            7 if !has_0x => is_padded || is_aligned && bytes >= 8,
            _ if is_set_off && bytes > 0 && (is_padded || has_0x || is_aligned && bytes >= 8) => true,
            _ if has_0x => self.is_zero() && is_hex(next) && (bytes > 0 || is_set_off),
            4 | 5 => self.is_zero() && (bytes >= 8 || width == 5),
            6 if self.is_zero() => true,
            6 | 8 => self.digits.starts_with("000") && next.len() != width || bytes > 0 && self.rest.contains('|'),
            _ => self.is_zero() && bytes >= 4,
        }
    }
}
