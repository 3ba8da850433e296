//! What a log puts before the bytes of a line: times, labels and arrows.
//!
//! Nothing that could be bytes is passed over as part of a label.

use super::stamp;
use super::words::{has_bytes, is_among, is_decimal, is_hex, is_number, names_a_length, take, take_word};

/// The words that are labels even without a colon.
const BARE_LABELS: &str = "rx tx rxd txd recv received receive read send sent sending write wrote in out \
                           data bytes raw payload encoded decoded trace debug info warn warning error";

const ARROWS: [&str; 18] =
    ["-->", "<--", "==>", "<==", ">>>", "<<<", "->", "<-", "=>", "<=", ">>", "<<", "→", "←", "»", "«", ">", "< "];

/// More parts than this are prose.
const PARTS: usize = 12;

pub struct Prefix<'a> {
    /// What follows the parts that have been passed.
    pub rest: &'a str,
    /// The words of the labels, without their numbers.
    pub label: String,
    /// A part that is only a number, and might have been meant as bytes.
    pub number: Option<&'a str>,
    /// Whether the last part is a label such as `length:`.
    pub announces_length: bool,
    /// Whether the last part ends in an equals sign.
    pub assigns: bool,
    parts: usize,
}

impl<'a> Prefix<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, label: String::new(), number: None, announces_length: false, assigns: false, parts: 0 }
    }

    /// Passes one more part, if there is one.
    pub fn advance(&mut self) -> bool {
        let text = self.rest;
        if self.parts == PARTS {
            return false;
        }
        let rest = if let Some(rest) = self.stamp(text).or_else(|| self.punctuation(text)).or_else(|| self.length(text))
        {
            self.announces_length = false;
            rest
        } else if let Some(rest) = counter(text) {
            self.number = self.number.or(self.label.is_empty().then(|| &text[..text.len() - rest.len()]));
            rest
        } else if let Some(rest) = arrow(text).or_else(|| tag(text)).or_else(|| label(text)).or_else(|| bare(text)) {
            self.note_label(&text[..text.len() - rest.len()]);
            rest
        } else {
            return false;
        };
        self.assigns = text[..text.len() - rest.len()].ends_with('=');
        self.rest = rest.trim_start();
        self.parts += 1;
        true
    }

    /// After a label, `11:22:33 44` is more likely bytes than a time.
    fn stamp(&self, text: &'a str) -> Option<&'a str> {
        stamp::skip(text).filter(|rest| self.parts == 0 || !rest.is_empty())
    }

    /// A count of the bytes that follow it.
    fn length(&self, text: &'a str) -> Option<&'a str> {
        let (number, rest) = take_word(text);
        let is_announced = self.announces_length && is_decimal(number) && !rest.trim().is_empty();
        length(text).or(is_announced.then_some(rest))
    }

    /// What stands between two parts.
    fn punctuation(&self, text: &'a str) -> Option<&'a str> {
        let rest = text.strip_prefix([':', '|', ',', ';']).or_else(|| text.strip_prefix("- "));
        rest.filter(|_| self.parts > 0)
    }

    fn note_label(&mut self, part: &str) {
        let words = part.split(|letter: char| !letter.is_alphabetic() && !"<>←→".contains(letter));
        for word in words.filter(|word| !word.is_empty()) {
            if !self.label.is_empty() {
                self.label.push(' ');
            }
            self.label.push_str(word);
        }
        self.announces_length = names_a_length(part.trim_end_matches([':', '=', ' ']));
    }
}

fn arrow(text: &str) -> Option<&str> {
    ARROWS.iter().find_map(|arrow| text.strip_prefix(arrow))
}

/// `len=4`, `length: 4` or `4 bytes`, with more after it.
fn length(text: &str) -> Option<&str> {
    let (first, rest) = take_word(text);
    let rest = if is_decimal(first) {
        let (unit, rest) = take_word(rest.trim_start());
        is_among(unit, "byte bytes octets").then_some(rest)?
    } else {
        let (number, rest) = take_word(rest.trim_start().strip_prefix(['=', ':'])?.trim_start());
        (names_a_length(first) && is_decimal(number)).then_some(rest)?
    };
    let rest = rest.trim_start();
    let (word, after) = take_word(rest);
    (!rest.is_empty()).then_some(if is_among(word, "received sent read written") { after } else { rest })
}

/// `12:`, `[12]` or `12345`, before bytes that are not written in that way.
fn counter(text: &str) -> Option<&str> {
    if let Some(inner) = text.strip_prefix(['[', '(']) {
        let (number, rest) = take(inner.trim_start(), |&byte| byte.is_ascii_digit() || byte == b':');
        let rest = rest.strip_prefix([']', ')'])?;
        let next = rest.trim_start();
        let is_apart = rest.starts_with(':') || next.len() < rest.len() && next.starts_with(char::is_alphanumeric);
        return (!number.is_empty() && is_apart).then_some(rest);
    }
    let (number, rest) = take_word(text);
    if is_decimal(number) && rest.starts_with([' ', '\t']) {
        let is_before_time = stamp::skip(rest.trim_start()).is_some_and(|rest| !rest.is_empty()) && rest.contains(':');
        let cannot_be_bytes = number.len() >= 5 && number.len() % 2 == 1 && take_word(rest.trim_start()).0.len() == 2;
        return (is_before_time || cannot_be_bytes).then_some(rest);
    }
    let rest = rest.strip_prefix(':')?;
    let (next, after) = take_word(rest.trim_start());
    let is_apart = rest.starts_with([' ', '\t']) && !rest.trim().is_empty();
    (is_hex(number) && is_apart && !(is_number(next) && after.starts_with(':'))).then_some(rest)
}

/// `[RX]`, `<inf>` or `(4 bytes)`.
fn tag(text: &str) -> Option<&str> {
    let (inner, rest) = text.strip_prefix(['[', '(', '<'])?.split_once([']', ')', '>'])?;
    let is_list = inner.contains([',', '\'', '"', '\\', '[']) || inner.starts_with("Buffer");
    let has_name = inner.split(|letter: char| !letter.is_alphanumeric()).any(is_name);
    (has_name && !is_list && !has_bytes(inner) && !rest.trim().is_empty()).then_some(rest)
}

fn is_name(word: &str) -> bool {
    word.starts_with(char::is_alphabetic) && !is_hex(word)
}

/// Words up to a colon, an equals sign, an arrow, a time or a literal.
fn label(text: &str) -> Option<&str> {
    let first = text.trim_start_matches('/').split(|letter: char| !letter.is_alphanumeric() && letter != '_').next()?;
    // Android and ESP-IDF start with a letter for the level.
    let is_level = matches!(text.as_bytes(), [b'D' | b'E', b'/', b'A'..=b'z', ..] | [b'D' | b'E', b' ', b'(', ..]);
    if !is_name(first) && !is_level {
        return None;
    }
    let mut depth = 0_usize;
    for (at, letter) in text.char_indices().take(100) {
        let (before, here) = text.split_at(at);
        let after = &here[letter.len_utf8()..];
        let rest = match letter {
            '"' | '\'' | '\\' | '{' => return None,
            '#' if !after.starts_with(|next: char| next.is_ascii_digit()) => return None,
            '/' if after.starts_with(['/', '*']) => return None,
            '(' | '[' => {
                depth += 1;
                None
            }
            ')' | ']' => {
                depth = depth.saturating_sub(1);
                None
            }
            _ if depth > 0 => None,
            ':' if is_within_bytes(before, after) => return None,
            ':' | '=' => arrow(here).or(Some(after)),
            ' ' if !before.split(' ').all(|word| word.starts_with(char::is_alphabetic)) => None,
            ' ' if starts_printed_literal(after) => Some(after),
            ' ' => stamp::skip(after).filter(|rest| !rest.is_empty() && before.split(' ').all(is_name)),
            _ => arrow(here),
        };
        if rest.is_some() {
            return rest.filter(|_| !has_bytes(before));
        }
    }
    None
}

/// Whether `text` starts with a list or a byte string as programs print them. Words before that need no colon.
fn starts_printed_literal(text: &str) -> bool {
    let is_list =
        text.strip_prefix('[').map(take_word).is_some_and(|(first, rest)| is_number(first) && rest.starts_with(','));
    is_list || ["b'", "b\"", "bytearray(", "<Buffer"].iter().any(|start| text.starts_with(start))
}

/// Whether the colon between `before` and `after` is one of `11:22`.
fn is_within_bytes(before: &str, after: &str) -> bool {
    before.rsplit(' ').next().is_some_and(is_number) && after.starts_with(|next: char| next.is_ascii_hexdigit())
}

/// `RX` or `TX[4]`, and a space.
fn bare(text: &str) -> Option<&str> {
    let (word, rest) = take_word(text);
    let count = rest.strip_prefix(['[', '(']).and_then(|inner| take_word(inner).1.strip_prefix([']', ')']));
    let rest = count.unwrap_or(rest);
    // `error 12` is a number, but `ERROR 12 34` is a log's level.
    let is_message = is_among(word, "warn warning error") && rest.split_whitespace().nth(1).is_none();
    (is_among(word, BARE_LABELS) && !is_message && rest.starts_with(char::is_whitespace)).then_some(rest)
}
