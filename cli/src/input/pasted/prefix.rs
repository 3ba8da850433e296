//! What a log puts before the bytes of a line: times, labels and arrows.
//!
//! Nothing that could be bytes is passed over as part of a label. This list is closed: other prefixes need `--extract`.

use super::stamp;
use super::words::{has_bytes, is_decimal, is_hex, is_number, names_a_length, take_word};
use crate::input::rule::Rule;

/// More parts than this are prose.
const PARTS: usize = 12;

static ARROW: Rule = Rule::new("^(?:--?>|<--?|==?>|<==?|>{1,3}|<<<?|< |[→←»«])");

/// `len=4`, `length: 4` or `4 bytes`.
static LENGTH: Rule = Rule::new(r"(?i)^(?:\d+\s+(?:bytes?|octets)|\w*(?:len|length|size|count)\s*[=:]\s*\d+)\b");
static VERB: Rule = Rule::new(r"(?i)^\s*(?:received|sent|read|written)\b");

/// The words that are labels even without a colon, as `RX` or `TX[4]`. `error 12` is a number, but not `ERROR 12 34`.
static BARE: Rule = Rule::new(
    r"(?ix)^(?: [rt]xd? | recv | received? | read | sen[dt] | sending | write | wrote | in | out | data | bytes | raw
              | payload | encoded | decoded | trace | debug | info | (warn | warning | error) ) (?:[\[(]\w*[\])])? \s",
);

static NUMBER_IN_BRACKETS: Rule = Rule::new(r"^[\[(]\s*[\d:]+[\])]");

/// Android and ESP-IDF start with a letter for the level.
static LEVEL: Rule = Rule::new(r"^[DE](?:/[A-z]| \()");

/// A list or a byte string as programs print them. Words before that need no colon.
static PRINTED_LITERAL: Rule = Rule::new(r#"^(?:\[(?:0[xX])?\h+,|b['"]|bytearray\(|<Buffer)"#);

#[derive(Default)]
pub struct Prefix<'a> {
    /// What follows the parts that have been passed.
    pub rest: &'a str,
    /// The parts that are labels, and the line from the first of them on.
    pub label: String,
    pub labelled: &'a str,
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
        Self { rest: text, ..Self::default() }
    }

    /// Passes one more part, if there is one.
    pub fn advance(&mut self) -> bool {
        let text = self.rest;
        let part = |rest: &str| &text[..text.len() - rest.len()];
        if self.parts == PARTS {
            return false;
        }
        let rest = if let Some(rest) = self.filler(text) {
            self.announces_length = false;
            rest
        } else if let Some(rest) = counter(text) {
            if self.label.is_empty() {
                self.number = self.number.or(Some(part(rest)));
            } else if part(rest).ends_with([':', ']']) {
                self.label.extend([part(rest), " "]);
            }
            rest
        } else if let Some(rest) = ARROW.skip(text).or_else(|| tag(text)).or_else(|| label(text)).or_else(|| bare(text))
        {
            self.labelled = if self.label.is_empty() { text } else { self.labelled };
            self.label.extend([part(rest), " "]);
            self.announces_length = names_a_length(part(rest).trim_end_matches([':', '=', ' ']));
            rest
        } else {
            return false;
        };
        self.assigns = part(rest).ends_with('=');
        self.rest = rest.trim_start();
        self.parts += 1;
        true
    }

    /// A time, what stands between two parts, or a count of the bytes that follow it.
    fn filler(&self, text: &'a str) -> Option<&'a str> {
        let has_more = |rest: &&str| !rest.trim().is_empty();
        let stamp = stamp::skip(text).filter(|rest| self.parts == 0 || has_more(rest));
        let joint = text.strip_prefix([':', '|', ',', ';']).or(text.strip_prefix("- ")).filter(|_| self.parts > 0);
        let (number, rest) = take_word(text);
        let announced = (self.announces_length && is_decimal(number)).then_some(rest);
        stamp
            .or(joint)
            .or_else(|| LENGTH.skip(text).or(announced).filter(has_more).map(|rest| VERB.skip(rest).unwrap_or(rest)))
    }
}

/// `12:`, `[12]` or `12345`, before bytes that are not written in that way.
fn counter(text: &str) -> Option<&str> {
    if let Some(rest) = NUMBER_IN_BRACKETS.skip(text) {
        let next = rest.trim_start();
        let is_apart = rest.starts_with(':') || next.len() < rest.len() && next.starts_with(char::is_alphanumeric);
        return is_apart.then_some(rest);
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
    if !is_name(first) && !LEVEL.is_match(text) {
        return None;
    }
    let mut depth = 0_usize;
    for (at, letter) in text.char_indices().take(100) {
        let (before, here) = text.split_at(at);
        let after = &here[letter.len_utf8()..];
        depth = (depth + usize::from(matches!(letter, '(' | '['))).saturating_sub(matches!(letter, ')' | ']').into());
        let rest = match letter {
            '"' | '\'' | '\\' | '{' => return None,
            '#' if !after.starts_with(|next: char| next.is_ascii_digit()) => return None,
            '/' if after.starts_with(['/', '*']) => return None,
            _ if depth > 0 || letter.is_ascii_alphanumeric() => None,
            ':' if is_within_bytes(before, after) => return None,
            ':' | '=' => ARROW.skip(here).or(Some(after)),
            ' ' if !before.split(' ').all(|word| word.starts_with(char::is_alphabetic)) => None,
            ' ' if PRINTED_LITERAL.is_match(after) => Some(after),
            ' ' => stamp::skip(after).filter(|rest| !rest.is_empty() && before.split(' ').all(is_name)),
            _ => ARROW.skip(here),
        };
        if rest.is_some() {
            return rest.filter(|_| !has_bytes(before));
        }
    }
    None
}

/// Whether the colon between `before` and `after` is one of `11:22`.
fn is_within_bytes(before: &str, after: &str) -> bool {
    before.rsplit(' ').next().is_some_and(is_number) && after.starts_with(|next: char| next.is_ascii_hexdigit())
}

fn bare(text: &str) -> Option<&str> {
    let ([level], rest) = BARE.split(text)?;
    (level.is_empty() || rest.split_whitespace().nth(1).is_some()).then_some(rest)
}
