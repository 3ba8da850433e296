//! The times and dates that terminals and loggers put before a line.

use crate::input::rule::Rule;

const PARTS: &[(&str, &str)] = &[
    ("STAMP", r"(?:DATE|SHORT_DAY)[ T_,-]\s*TIME|DATE(?:[ T]MINUTE(?:[\s,;>|]|$))?|TIME|SECONDS"),
    // `2024-01-31`, `31.01.2024` or `1/31/2024`.
    ("DATE", r"(?:YEAR[-/.](?:FIELD)DAY|(?:FIELD){2}YEAR)"),
    // `Jan 31`, `20240131`, `01-31` or `24-01-31`, which are dates only before a time.
    ("SHORT_DAY", r"(?:MONTH\s*DAY|20\d{6}|(?:FIELD){1,2}\d\d?)"),
    // `12:34:56` or `34:56.789`. With more than 24 hours, only a fraction tells it from bytes.
    ("TIME", r"(?:(?:MINUTE:SECOND(?:FRACTION){1,2}|(?:2[0-4]|[01]?\d):[0-5]\d:SECOND)(?:ZONE)?|MINUTE\.\d{1,9})"),
    // `12.345`, `+0.5s` or `120 ms`.
    ("SECONDS", r"[+-]?\d{1,19}(?:(?:\.\d{1,18})?\s*[mun]?s\b|\.\d{1,18})"),
    // After a comma or a colon, only three digits cannot be bytes.
    ("FRACTION", r"\.\d{1,12}|[,:]\d{3}(?:\b|Z)"),
    ("ZONE", r"\s*(?i:Z|AM|PM|UTC|GMT)\b|[+-](?:0\d|1[0-4]):?[0-5]\d\b"),
    ("MINUTE", r"\d\d?:[0-5]\d"),
    ("SECOND", r"(?:[0-5]\d|60)"),
    ("FIELD", r"(?:DAY|MONTH)[-/.]"),
    ("YEAR", r"(?:19|20)\d\d"),
    ("MONTH", r"(?i:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"),
    ("DAY", r"(?:3[01]|[0-2]?\d)"),
];

static BARE: Rule = Rule::with("^(?:STAMP)", PARTS);
static IN_BRACKETS: Rule = Rule::with(r"^[\[(]\s*(?:STAMP|DATE[ T]MINUTE)\s*[\])]\s*", PARTS);
static ENDING: Rule = Rule::new(r"^(?:$|[\s,;>|<\[]|:$|:[^\h])");

/// What follows the date or time, in brackets or not, at the front of `text`.
pub fn skip(text: &str) -> Option<&str> {
    if text.starts_with(['[', '(']) {
        return IN_BRACKETS.skip(text);
    }
    let (stamp, rest) = text.split_at(BARE.find(text)?.end());
    let is_whole = stamp.ends_with([' ', '\t', ',', ';', '>', '|']) || ENDING.is_match(rest);
    (is_whole && !is_rather_bytes(stamp, rest)).then(|| rest.trim_start())
}

/// `11:22:33` is three bytes when it stands alone, or beside more of its kind.
fn is_rather_bytes(stamp: &str, rest: &str) -> bool {
    let is_plain = |word: &str| word.bytes().all(|byte| byte.is_ascii_hexdigit() || b":-".contains(&byte));
    let next = rest.trim_start_matches([',', ';']).split_whitespace().next().unwrap_or("#");
    let next = next.trim_end_matches([',', ';']);
    let is_alike = next.len() <= stamp.len() && is_plain(next) && next.get(2..3) == Some(":");
    is_plain(stamp) && (next.starts_with(['#', '/']) || is_alike)
}
