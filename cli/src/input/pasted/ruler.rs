//! The row of column numbers that hex editors and debuggers print above the bytes.
//!
//! `00 01 02 ...` is a common packet too, so only the line below it shows which it is.

use super::words::strip_0x;
use crate::input::rule::Rule;

static UNDERLINE: Rule = Rule::new(r"^[\s+|┼┬]*(?:[-=_─][\s+|┼┬]*){4,}$");

fn words(text: &str) -> impl Iterator<Item = &str> + Clone {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    words.map(|word| strip_0x(word).unwrap_or(word))
}

/// How many numbers at the front of `text` count up evenly from `first`, in hex or in decimal.
fn columns(text: &str, first: u32) -> usize {
    // Above groups of two bytes stand two numbers.
    let halves = words(text).map(|word| word.split_at(word.len().min(2)));
    let numbers = halves.flat_map(|(high, low)| [high, low]).filter(|number| !number.is_empty());
    let counts = |(radix, step): (u32, usize)| {
        let pairs = numbers.clone().zip((first..).step_by(step));
        pairs.take_while(|&(number, column)| u32::from_str_radix(number, radix) == Ok(column)).count()
    };
    let is_at_first = numbers.clone().next().is_some_and(|number| number.parse() == Ok(first));
    if is_at_first { [(16, 1), (10, 1), (16, 2), (16, 4)].map(counts).into_iter().max().unwrap_or(0) } else { 0 }
}

pub fn counting(text: &str) -> usize {
    columns(text, 0).max(columns(text, 1))
}

/// Whether `text`, which is the part of `line` after its prefix, could be a ruler.
pub fn is_possible(line: &str, text: &str) -> bool {
    let (count, least) = match indentation(line) {
        2.. => (counting(text), 4),
        _ if text.starts_with(['0', '-', ' ']) => (columns(text, 0), 8),
        _ => return false,
    };
    count >= least && words(text).filter(|word| word.len() <= 2).count() <= count
}

/// Whether an unfinished line could still become one.
pub fn may_follow(text: &str) -> bool {
    let count = counting(text);
    // Text may follow a whole ruler, but nothing follows its start.
    let is_start = count > 0 && words(text).enumerate().all(|(index, word)| index <= count && word.len() <= 4);
    is_start || count >= 4 && words(text).filter(|word| word.len() <= 2).count() <= count + 1
}

pub fn is_underline(line: &str) -> bool {
    UNDERLINE.is_match(line)
}

pub fn indentation(line: &str) -> usize {
    line.bytes().take_while(u8::is_ascii_whitespace).map(|blank| if blank == b'\t' { 8 } else { 1 }).sum()
}

/// Whether `ruler` leaves room for offsets in the line below it, which then is a dump of an unknown kind.
pub fn is_set_off(ruler: &str, below: &str) -> bool {
    let is_hex = below.trim_start().starts_with(|letter: char| letter.is_ascii_hexdigit());
    is_hex && indentation(ruler) >= indentation(below) + 2 && columns(ruler, 0) >= 4
}
