//! Finds the `--extract` that would read a line which is refused. This is only advice, and decides no bytes.

use regex::{Captures, Match};

use super::words::{Radix, excerpt, is_decimal};
use crate::input::rule::Rule;

/// A byte string, a list, bytes with one kind of separator, or a run of digits.
const BYTES: &str = r#"(?x) b'[^']*\\x.*' | b?"[^"]*\\x.*" | [\[{] (?:(?:0x)?\h{1,3},\s*)+ (?:0x)?\h{1,3} [\]}]
    | \b(?: (?:BYTE(?:\ BYTE){7}\ \ )+BYTE(?:\ BYTE)* | BYTE(?:\ BYTE)+ | BYTE(?:[:\t]BYTE)+
          | BYTE(?:,\ ?BYTE){2,} | BYTE(?:-BYTE){2,} | \h{4}(?:\ \h{4})+(?:\ \h\h)? | (?:\h\h){2,} )\b"#;
static HEX_BYTES: Rule = Rule::with(BYTES, &[("BYTE", r"(?:0x\h\h?|\h\h)")]);
static DECIMAL_BYTES: Rule = Rule::with(BYTES, &[("BYTE", r"\d{1,3}")]);

/// What is left of the bytes may be one more of them, mistyped or without its leading zero.
static ONE_MORE: Rule = Rule::new(r"(?:^|\s)[\hOlx]{1,2} $");
/// What surely ends the bytes.
static END: Rule = Rule::new(r#"^(?: *[|;'"()<\[\]{}\t]|,|  | [a-fA-F]*[g-zG-Z][[:alpha:]]+)"#);
/// The end of what stands before the bytes: from the last word for a direction on, or else from the last name.
static DIRECTION: Rule = Rule::new(r"(?i)<+[-=]*|[-=]*>+|\b(?:[rt]x|recv|received|sen[dt]|read|write|in|out)\b");
static NAME: Rule = Rule::new(r"\b[[:alpha:]][\w-]*");
static TOKEN: Rule = Rule::new(r"[[:alpha:]][\w-]*|\d\w*|\s{2,}|[\t\\.+*?()|\[\]{}^$]");

/// The end of a message: the option that takes the bytes from `line`, if it is obvious where they are.
pub fn advice(line: &str, radix: Radix) -> Option<String> {
    let line = line.trim_end();
    let rule = if radix == Radix::Hex { &HEX_BYTES } else { &DECIMAL_BYTES };
    let runs = rule.find_iter(line).filter(|run| run.as_str().contains(|letter: char| letter.is_ascii_digit()));
    let run = runs.max_by_key(|run| likelihood(run, line)).filter(|run| likelihood(run, line) > 0)?;
    let (before, after) = (&line[..run.start()], &line[run.end()..]);
    let marker = DIRECTION.find_iter(before).last().or(NAME.find_iter(before).last());
    let start =
        marker.map_or_else(|| "^".to_owned() + &generalise(before, &[]), |at| generalise(&before[at.start()..], &[]));
    let groups = match END.find(after) {
        _ if ONE_MORE.is_match(before) || before.contains('\x1B') => return None,
        Some(end) if end.as_str() == "  " => vec!["(.*?)  ".to_owned(), "(.*)  ".to_owned()],
        Some(end) => ["(.*?)", "(.*)"]
            .map(|group| group.to_owned() + &generalise(end.as_str().trim_start_matches(' '), &[]))
            .into(),
        None if after.is_empty() && before.trim().is_empty() => vec!["([0-9a-fA-Fx ,:-]+)$".to_owned()],
        None => vec!["(.*)".to_owned()],
    };
    let takes_run = |pattern: &String| {
        let groups = regex::Regex::new(pattern).ok().and_then(|regex| regex.captures(line));
        groups.is_some_and(|groups| groups[1].trim() == run.as_str())
    };
    let pattern = groups.into_iter().map(|group| start.clone() + &group).find(takes_run)?;
    Some(format!("{} reads only such bytes as {}", option(&pattern), excerpt(run.as_str())))
}

/// How surely `run` is bytes, and not a time or a number. Zero is not at all.
fn likelihood(run: &Match<'_>, line: &str) -> usize {
    let (text, is_last) = (run.as_str(), run.end() == line.len());
    if line[run.end()..].starts_with([':', '-', '.']) {
        0
    } else if text.contains(|letter: char| !letter.is_ascii_digit() && !":-".contains(letter)) {
        2 + text.len()
    } else if is_decimal(text) && text.starts_with('0') && (is_last || text.len() > 4) || is_last && text.contains(':')
    {
        2
    } else {
        usize::from(is_last && text.len() >= 6)
    }
}

/// A pattern for `text`, with any other numbers in the place of those that are not `kept`.
pub fn generalise(text: &str, kept: &[&str]) -> String {
    let pattern = TOKEN.replace_all(text, |token: &Captures<'_>| match &token[0] {
        word if word.starts_with(char::is_alphabetic) || kept.contains(&word) => word.to_owned(),
        number if is_decimal(number) && !number.starts_with("00") => r"\d+".to_owned(),
        offset if offset.starts_with(char::is_numeric) => r"\w+".to_owned(),
        blank if blank.trim().is_empty() => if blank == "\t" { r"\t" } else { r"\s+" }.to_owned(),
        sign => format!(r"\{sign}"),
    });
    pattern.into_owned()
}

/// The option as it is typed into a shell.
pub fn option(pattern: &str) -> String {
    if pattern.contains('\'') && !pattern.contains(['"', '$', '`', '!']) && !pattern.contains(r"\\") {
        format!("--extract \"{pattern}\"")
    } else {
        format!("--extract '{}'", pattern.replace('\'', r"\x27"))
    }
}
