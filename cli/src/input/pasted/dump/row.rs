//! The bytes of a dump's row. A column of text after them is checked against them, which also shows where they end.

use super::offset::Style;
use crate::input::pasted::lookalikes::{REPLACED, REPLACEMENT};
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::{byte_of, excerpt, is_hex, is_line_comment, pairs, strip_0x, take_word};
use crate::input::rule::Rule;
use crate::input::splitter::Fault;

/// Bytes are never this far apart, so what follows such a gap is text.
const GAP: usize = 4;

/// No dump has more groups in a row.
const GROUPS: usize = 1024;

static SPREAD: Rule = Rule::new(r"^(?: [ \S]{2}\S)+\s*$");
static OCTAL: Rule = Rule::new(r"^(?:\s+[0-7]{3})+\s*$");
static WORDS: Rule = Rule::new(r"^(?:\s+(?:\h{4}|[0-7]{6}|\h{8}))+\s*$");
/// `xxd -e` pads a short word on its left.
static SHORT_WORD: Rule = Rule::new(r"^(?: {5}\h{4}| {3}\h{6}) {4}");

/// How the bytes of a dump are written.
#[derive(Clone, Copy, PartialEq)]
pub enum Notation {
    Hex,
    Octal,
    Decimal,
}

/// Digits that stand together.
struct Group<'a> {
    digits: &'a str,
    /// The rest of the row.
    rest: &'a str,
}

impl Notation {
    /// The notation of a dump that is not said to be decimal, from its first row.
    pub fn of(row: &str, style: Style, scan: &Scan) -> Result<Self, Fault> {
        let numbers = row.split(['>', '|']).next().unwrap_or(row);
        let has_pairs = numbers.split_whitespace().next().is_none_or(|word| word.len() == 2);
        // od gives every number four columns, unless it is a byte in hex.
        let is_spread = style.width == 7 && row.starts_with("  ") && SPREAD.is_match(row);
        if !style.is_od() || has_pairs && !is_spread {
            Ok(Self::Hex)
        } else if OCTAL.is_match(numbers) && numbers.contains(" 0") {
            Ok(Self::Octal)
        } else if WORDS.is_match(numbers) {
            Err(scan
                .refuse("this dump shows words, whose byte order is that of the machine; use od -tx1 or hexdump -C"))
        } else {
            Err(scan.refuse("this dump is not in hex; use od -tx1 or hexdump -C, or --from decimal for od -tu1"))
        }
    }
}

/// The bytes of `row`, which is what follows an offset.
pub fn read(row: &str, notation: Notation, scan: &mut Scan) -> Result<Vec<u8>, Fault> {
    let radix = match notation {
        Notation::Hex => return read_hex(row, scan),
        Notation::Octal => 8,
        Notation::Decimal => 10,
    };
    let (numbers, text) = row.split_at(row.find('>').unwrap_or(row.len()));
    let byte = |word: &str| {
        let byte = i64::from_str_radix(word, radix).ok().and_then(byte_of).filter(|_| word.len() <= 4);
        byte.ok_or_else(|| scan.refuse(format_args!("{} in this dump is not a byte in base {radix}", excerpt(word))))
    };
    let bytes = numbers.split_whitespace().map(byte).collect::<Result<Vec<u8>, Fault>>()?;
    if !text.is_empty() && !shows(text, &bytes) {
        return Err(scan.refuse("the column of text does not show the bytes before it"));
    }
    Ok(bytes)
}

fn read_hex(row: &str, scan: &mut Scan) -> Result<Vec<u8>, Fault> {
    let groups = groups(row);
    let width = groups.first().map_or(2, |group| group.digits.len());
    if width > 2 && strip_0x(row.trim_start()).is_some() {
        return Err(scan.refuse("this dump shows words, whose byte order is that of the machine; dump single bytes"));
    }
    if groups.len() == 1 && SHORT_WORD.is_match(row) {
        return Err(scan.refuse("this looks like a word from xxd -e, whose bytes are swapped; leave out -e"));
    }
    let mut bytes = Vec::new();
    for group in &groups {
        bytes.extend(pairs(group.digits));
        if group.rest.starts_with("  ") && !group.rest.trim().is_empty() && shows(group.rest, &bytes) {
            warn_of_word_order(&bytes, width, Some(group.rest), scan);
            return Ok(bytes);
        }
    }
    let rest = groups.last().map_or(row, |group| group.rest);
    let text = rest.trim();
    if text.is_empty() || is_line_comment(text) && !bytes.is_empty() && text.chars().count() != bytes.len() {
        warn_of_word_order(&bytes, width, None, scan);
        return Ok(bytes);
    }
    if shows(text, &bytes) {
        return Ok(bytes);
    }
    if REPLACEMENT.is_match(row) {
        return Err(scan.refuse(REPLACED));
    } else if width >= 8 || width > 2 && shows(text, &swapped(&bytes, width)) {
        return Err(scan.refuse("the text does not show these groups; are they words (xxd -e) or bits (xxd -b)?"));
    }
    let is_framed = text.starts_with(['|', '>']) && text.ends_with(['|', '<']);
    let has_one_each = rest.starts_with("  ") && text.chars().count() == bytes.len() && !text.contains(' ');
    if bytes.is_empty() || !(is_framed || has_one_each || rest.starts_with("    ") && !is_hex(take_word(text).0)) {
        let text = excerpt(text);
        return Err(
            scan.refuse_text(format_args!("{text} in this dump is neither bytes nor the text of those before it"))
        );
    }
    scan.warn("the column of text does not show the bytes before it; the hex was read");
    Ok(bytes)
}

/// The groups of equal width at the front of `row`. The last may be shorter.
fn groups(row: &str) -> Vec<Group<'_>> {
    let mut groups: Vec<Group<'_>> = Vec::new();
    let mut text = row.trim_start();
    while groups.len() < GROUPS {
        let (word, rest) = take_word(text);
        let digits = strip_0x(word).unwrap_or(word);
        let width = groups.first().map_or(digits.len(), |first| first.digits.len());
        let ends_well = rest.is_empty() || rest.starts_with(|next: char| next.is_whitespace() || "-,".contains(next));
        if !is_hex(digits) || digits.len() % 2 == 1 || digits.len() > width || !ends_well {
            break;
        }
        let rest = rest.strip_prefix(',').unwrap_or(rest);
        groups.push(Group { digits, rest });
        text = rest.trim_start();
        if digits.len() < width || rest.len() - text.len() >= GAP && rest.starts_with("    ") {
            break;
        }
        // Some put a dash in the middle of the row.
        text = text.strip_prefix('-').map_or(text, str::trim_start);
    }
    groups
}

/// Whether `text` is `bytes` as a dump's last column shows them.
fn shows(text: &str, bytes: &[u8]) -> bool {
    let text = text.trim();
    let opened = text.strip_prefix(['|', '>', ';', '[', '"']);
    let framed = opened.and_then(|inner| inner.strip_suffix(['|', '<', ']', '"']));
    let mut readings = [Some(text), opened, framed].into_iter().flatten();
    readings.any(|text| shows_exactly(text, bytes, false) || shows_exactly(text, bytes, true))
}

/// Spaces in `text` are passed over: they are also padding, and editors trim them.
fn shows_exactly(text: &str, bytes: &[u8], has_dots_for_spaces: bool) -> bool {
    let mut letters = text.chars().filter(|letter| !letter.is_whitespace());
    let is_shown = |&byte: &u8| match letters.next() {
        Some(letter) if byte.is_ascii_graphic() => letter == char::from(byte),
        Some(letter) => letter == '.' || !letter.is_ascii(),
        None => false,
    };
    bytes.iter().filter(|&&byte| byte != b' ' || has_dots_for_spaces).all(is_shown) && letters.next().is_none()
}

/// `bytes` with each group of `width` digits reversed.
fn swapped(bytes: &[u8], width: usize) -> Vec<u8> {
    bytes.chunks(width / 2).flat_map(|group| group.iter().rev().copied()).collect()
}

/// Groups of four bytes or more are often words, and only a column of text can show that they are not.
fn warn_of_word_order(bytes: &[u8], width: usize, text: Option<&str>, scan: &mut Scan) {
    let is_as_likely = |swapped: Vec<u8>| swapped != bytes && text.is_none_or(|text| shows(text, &swapped));
    if (8..=16).contains(&width) && is_as_likely(swapped(bytes, width)) {
        scan.warn("the groups were read from left to right; if they are words, dump single bytes");
    }
}
