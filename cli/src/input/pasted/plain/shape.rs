//! Tells plain hex from the other forms.

use crate::input::pasted::sink::{Doubt, Sink};
use crate::input::pasted::words::{excerpt, is_hex, is_line_comment};

/// More digits than any offset or time has.
const LONG_RUN: usize = 20;

/// Whether `line`, or a line that starts with it, can be no other form. Most lines are told by this alone.
pub fn is_certain(line: &str, is_whole: bool) -> bool {
    let digits = |text: &[u8]| text.iter().take(LONG_RUN).take_while(|byte| byte.is_ascii_hexdigit()).count();
    let text = line.as_bytes().trim_ascii_start();
    // `od` indents its words, which are not bytes.
    let is_indented = text.len() < line.len();
    let width = digits(text);
    match (width, &text[width..]) {
        (LONG_RUN, _) => true,
        (1, [b'x', rest @ ..]) => digits(rest) <= 2 && matches!(rest[digits(rest)..], [b' ' | b',', ..]),
        (0, [b'\\', b'x', ..]) => true,
        (1.., []) => is_whole && !(is_indented && width == 6),
        (1 | 2, [b' ' | b',' | b'\t', rest @ ..]) => {
            let rest = rest.strip_prefix(b" ").unwrap_or(rest);
            matches!((digits(rest), &rest[digits(rest)..]), (1 | 2, [b' ' | b',' | b'\t', ..]))
        }
        // A time or a date has at most three such fields.
        (2, [joint @ (b':' | b'-'), ..]) => {
            text.get(..12).is_some_and(|start| start.chunks(3).all(|field| digits(field) == 2 && field[2] == *joint))
        }
        (4 | 8, [b' ', rest @ ..]) => !is_indented && digits(rest) == width && rest.get(width) == Some(&b' '),
        _ => false,
    }
}

/// Whether `text`, after which a live input has paused, is more likely bytes than the start of another form.
pub fn is_likely(text: &str) -> bool {
    let is_word = |word: &str| word.is_empty() || is_hex(word);
    let is_time = text.len() <= 8 || !text.as_bytes()[..9].ends_with(b":") && !text.as_bytes()[..9].ends_with(b"-");
    let separators: &[char] = if is_time { &[' ', ','] } else { &[' ', ',', ':', '-'] };
    text.len() >= 5 && !text.trim_start().starts_with("000") && text.split(separators).all(is_word)
}

/// Warns if a line of single bytes starts with a longer word that could be an offset or a time.
pub fn doubt_first_word(text: &str, sink: &mut Sink) {
    let Some((first, rest)) = text.split_once([' ', '\t']) else { return };
    let is_number = first.bytes().all(|byte| byte.is_ascii_digit() || b":-".contains(&byte));
    let is_suspect = first == "0000" || is_number && first.len() >= 5 && first.matches([':', '-']).count() < 3;
    if is_suspect && !rest.trim().is_empty() && rest.split_whitespace().all(|word| word.len() == 2) {
        let first = excerpt(first);
        sink.warn(
            Doubt::LeadingNumber,
            format_args!("{first} was read as bytes; if it is an offset or a time, remove it"),
        );
    }
}

/// Where `text` has its first character that plain hex never has.
pub fn stray(text: &str) -> Option<usize> {
    let mut before = ' ';
    for (at, letter) in text.char_indices() {
        if is_line_comment(&text[at..]) || text[at..].starts_with("/*") {
            return None;
        }
        let is_prefix = letter == '\\' || matches!((before, letter), ('0' | '\\', 'x' | 'X'));
        if !letter.is_ascii_hexdigit() && !is_prefix && !is_separator(letter) {
            return Some(at);
        }
        before = letter;
    }
    None
}

pub fn is_separator(letter: char) -> bool {
    matches!(letter, '-' | ',' | ':' | ';' | '[' | ']' | '"' | '\'') || letter.is_whitespace()
}
