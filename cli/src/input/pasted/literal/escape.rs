//! What a backslash means in a string or a character.

use super::marks::Marks;
use crate::input::pasted::sink::Sink;
use crate::input::pasted::words::{excerpt, take};
use crate::input::rule::Rule;
use crate::input::splitter::Fault;

static UNICODE: Rule = Rule::new(r"^(?:u\{\h+\}|u\h{4}|U\h{8})");
static TWICE: Rule = Rule::new(r"^\\x\h\h");

pub enum Escape {
    /// `\x11`, `\021` or `\n`: a byte, or in a row of characters the one with this code.
    Code(u32),
    /// `\u0011`: always a character.
    Letter(u32),
}

/// Reads the escape whose backslash came before `text`. `is_bytes` says that the string has a `b`.
pub fn read<'a>(text: &'a str, marks: Marks, is_bytes: bool, sink: &mut Sink) -> Result<(Escape, &'a str), Fault> {
    let named =
        |letters: &str, codes: &[u8]| Some((Escape::Code(codes[letters.find(text.get(..1)?)?].into()), &text[1..]));
    let escape = match text.as_bytes() {
        [b'x', ..] => hex(&text[1..], marks, sink),
        [b'0'..=b'7', ..] => octal(text, marks, is_bytes, sink),
        [b'u' | b'U', ..] if !is_bytes => UNICODE.find(text).and_then(|escape| {
            let code = u32::from_str_radix(escape.as_str().trim_matches(['u', 'U', '{', '}']), 16).ok()?;
            Some((Escape::Letter(code), &text[escape.end()..]))
        }),
        [b'e' | b's' | b'?', ..] if !is_bytes => {
            if !marks.has_c_strings() || text.starts_with('s') {
                sink.warn(format_args!("\\{} was read as one byte; only some languages have it", &text[..1]));
            }
            named("es?", b"\x1B ?")
        }
        [b'\\', ..] if TWICE.is_match(text) => {
            sink.warn("\\\\x was read as a backslash and an x; was the string escaped twice?");
            named("\\", b"\\")
        }
        _ => named("\\'\"abfnrtv", b"\\'\"\x07\x08\x0C\n\r\t\x0B"),
    };
    escape.ok_or_else(|| {
        let start: String = std::iter::once('\\').chain(text.chars().take(5)).collect();
        sink.refuse(format_args!("{} does not start with an escape that such a string has", excerpt(&start)))
    })
}

fn hex<'a>(text: &'a str, marks: Marks, sink: &mut Sink) -> Option<(Escape, &'a str)> {
    let run = take(text, u8::is_ascii_hexdigit).0.len();
    let len = match marks.has_long_x {
        Some(true) if marks.has_c_strings() => run,
        Some(true) => run.min(4),
        Some(false) => 2,
        None => run.min(2),
    };
    if marks.has_long_x.is_none() && run > 2 && text.starts_with('0') {
        sink.warn("\\x was given two digits, as in Python and Go; C would take those after it too");
    }
    let code = u32::from_str_radix(text.get(..len).filter(|_| len <= run)?, 16).ok()?;
    Some((Escape::Code(code), &text[len..]))
}

fn octal<'a>(text: &'a str, marks: Marks, is_bytes: bool, sink: &mut Sink) -> Option<(Escape, &'a str)> {
    let most = if text.as_bytes()[0] > b'3' { 2 } else { 3 };
    let run = take(text, |digit| (b'0'..=b'7').contains(digit)).0.len().min(most);
    // Python and Rust both write `b"..."`, and Rust has only `\0`.
    let is_open = marks.has_octal.is_none() && is_bytes && !marks.is_source && text.starts_with('0');
    let is_octal = marks.has_octal.unwrap_or(!is_open || run == 3);
    if is_open && run > 1 || !is_octal && run == 3 && text.starts_with('0') {
        let like = if is_octal { "octal, as in Python" } else { "a zero and text, as in Rust" };
        sink.warn(format_args!("\\{} was read as {like}", &text[..run]));
    }
    let len = if is_octal { run } else { text.starts_with('0').then_some(1)? };
    Some((Escape::Code(u32::from_str_radix(&text[..len], 8).ok()?), &text[len..]))
}
