//! The times and dates that terminals and loggers put before a line.

use super::words::{is_among, take};

const MONTHS: &str = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec";

/// What follows the date or time, in brackets or not, at the front of `text`.
pub fn skip(text: &str) -> Option<&str> {
    if let Some(inner) = text.strip_prefix(['[', '(']) {
        let rest = bare(inner.trim_start())?;
        return rest.trim_start().strip_prefix([']', ')']).map(str::trim_start);
    }
    let rest = bare(text)?;
    let is_whole = match rest.strip_prefix(':') {
        Some(after) => !after.starts_with(|letter: char| letter.is_ascii_hexdigit()),
        None => rest.is_empty() || rest.starts_with(|letter: char| letter.is_whitespace() || ",;>|<[".contains(letter)),
    };
    (is_whole && !is_rather_bytes(&text[..text.len() - rest.len()], rest)).then(|| rest.trim_start())
}

/// `11:22:33` is three bytes when it stands alone, or beside more of its kind.
fn is_rather_bytes(stamp: &str, rest: &str) -> bool {
    let is_plain = |word: &str| word.bytes().all(|byte| byte.is_ascii_hexdigit() || b":-".contains(&byte));
    let next =
        rest.trim_start_matches([',', ';']).split_whitespace().next().unwrap_or("#").trim_end_matches([',', ';']);
    let is_alike = next.len() <= stamp.len() && is_plain(next) && next.get(2..3) == Some(":");
    is_plain(stamp) && (next.starts_with(['#', '/']) || is_alike)
}

fn bare(text: &str) -> Option<&str> {
    let dated_time = |rest| time(str::strip_prefix(rest, [' ', 'T', '_', '-', ','])?.trim_start());
    let dated_minute = |rest| minute(str::strip_prefix(rest, [' ', 'T'])?).filter(|rest| !rest.starts_with(':'));
    let with_date = date(text).and_then(dated_time).or_else(|| short_date(text).and_then(dated_time));
    with_date
        .or_else(|| date(text).map(|rest| dated_minute(rest).unwrap_or(rest)))
        .or_else(|| time(text))
        .or_else(|| seconds(text))
}

/// What follows a number that has `digits` digits and is at most `most`.
fn number(text: &str, digits: std::ops::RangeInclusive<usize>, most: u64) -> Option<&str> {
    let (number, rest) = take(text, u8::is_ascii_digit);
    (digits.contains(&number.len()) && number.parse::<u64>().ok()? <= most).then_some(rest)
}

fn year(text: &str) -> Option<&str> {
    number(text, 4..=4, 2099).filter(|_| text.starts_with("19") || text.starts_with("20"))
}

/// What follows a day or a month, and a separator.
fn field(text: &str) -> Option<&str> {
    let month = text.split_at_checked(3).filter(|(name, _)| is_among(name, MONTHS)).map(|(_, rest)| rest);
    number(text, 1..=2, 31).or(month)?.strip_prefix(['-', '/', '.'])
}

/// `2024-01-31`, `31.01.2024` or `1/31/2024`.
fn date(text: &str) -> Option<&str> {
    match year(text) {
        Some(rest) => number(field(rest.strip_prefix(['-', '/', '.'])?)?, 1..=2, 31),
        None => year(field(field(text)?)?),
    }
}

/// `Jan 31`, `01-31`, `20240131` or `24-01-31`, which are dates only before a time.
fn short_date(text: &str) -> Option<&str> {
    let (month, rest) = take(text, u8::is_ascii_alphabetic);
    if !month.is_empty() {
        return number(rest.trim_start(), 1..=2, 31).filter(|_| is_among(month, MONTHS));
    }
    if let Some(rest) = number(text, 8..=8, 2099_1231).filter(|_| text.starts_with("20")) {
        return Some(rest);
    }
    let rest = field(text)?;
    number(field(rest).unwrap_or(rest), 1..=2, 99)
}

/// `12:34`.
fn minute(text: &str) -> Option<&str> {
    number(number(text, 1..=2, 99)?.strip_prefix(':')?, 2..=2, 59)
}

/// `12:34:56` or `34:56.789`, with any fraction, zone and half of the day.
fn time(text: &str) -> Option<&str> {
    let rest = minute(text)?;
    let Some(rest) = rest.strip_prefix(':') else { return number(rest.strip_prefix('.')?, 1..=9, u64::MAX) };
    let mut rest = number(rest, 2..=2, 60)?;
    let has_hour = number(text, 1..=2, 24).is_some();
    if let Some(after) = fraction(rest) {
        rest = fraction(after).unwrap_or(after);
    } else if !has_hour {
        return None;
    }
    Some(zone(rest).unwrap_or(rest))
}

/// After a comma or a colon, only three digits cannot be bytes.
fn fraction(text: &str) -> Option<&str> {
    match text.strip_prefix('.') {
        Some(digits) => number(digits, 1..=12, u64::MAX),
        None => number(text.strip_prefix([',', ':'])?, 3..=3, 999),
    }
}

fn zone(text: &str) -> Option<&str> {
    let (word, rest) = take(text.trim_start(), u8::is_ascii_alphabetic);
    if is_among(word, "Z AM PM UTC GMT") {
        return Some(rest);
    }
    let offset = text.strip_prefix(['+', '-'])?;
    number(offset, 4..=4, 1400).or_else(|| number(number(offset, 2..=2, 14)?.strip_prefix(':')?, 2..=2, 59))
}

/// `12.345`, `+0.5s` or `120 ms`.
fn seconds(text: &str) -> Option<&str> {
    let rest = number(text.strip_prefix(['+', '-']).unwrap_or(text), 1..=19, u64::MAX)?;
    let after_fraction = rest.strip_prefix('.').and_then(|digits| number(digits, 1..=18, u64::MAX));
    let (unit, after_unit) = take(after_fraction.unwrap_or(rest).trim_start(), u8::is_ascii_alphabetic);
    if ["s", "ms", "us", "ns"].contains(&unit) { Some(after_unit) } else { after_fraction }
}
