//! What a backslash means in a string or a character.

use super::dialect::Dialect;
use crate::input::pasted::scan::Scan;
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
pub fn read<'a>(text: &'a str, dialect: Dialect, is_bytes: bool, scan: &mut Scan) -> Result<(Escape, &'a str), Fault> {
    let named =
        |letters: &str, codes: &[u8]| Some((Escape::Code(codes[letters.find(text.get(..1)?)?].into()), &text[1..]));
    let escape = match text.as_bytes() {
        [b'x', ..] => hex(&text[1..], dialect, scan),
        [b'0'..=b'7', ..] => octal(text, dialect, is_bytes, scan),
        [b'u' | b'U', ..] if !is_bytes => UNICODE.find(text).and_then(|escape| {
            let code = u32::from_str_radix(escape.as_str().trim_matches(['u', 'U', '{', '}']), 16).ok()?;
            Some((Escape::Letter(code), &text[escape.end()..]))
        }),
        [b'e' | b's' | b'?', ..] if !is_bytes => {
            if !dialect.has_c_strings() || text.starts_with('s') {
                scan.warn(format_args!("\\{} was read as one byte; only some languages have it", &text[..1]));
            }
            named("es?", b"\x1B ?")
        }
        [b'\\', ..] if TWICE.is_match(text) => {
            scan.warn("\\\\x was read as a backslash and an x; was the string escaped twice?");
            named("\\", b"\\")
        }
        _ => named("\\'\"abfnrtv", b"\\'\"\x07\x08\x0C\n\r\t\x0B"),
    };
    escape.ok_or_else(|| {
        let start: String = std::iter::once('\\').chain(text.chars().take(5)).collect();
        scan.refuse(format_args!("{} does not start with an escape that such a string has", excerpt(&start)))
    })
}

fn hex<'a>(text: &'a str, dialect: Dialect, scan: &mut Scan) -> Option<(Escape, &'a str)> {
    let run = take(text, u8::is_ascii_hexdigit).0.len();
    let len = match dialect.has_long_x {
        Some(true) if dialect.has_c_strings() => run,
        Some(true) => run.min(4),
        Some(false) => 2,
        None => run.min(2),
    };
    if dialect.has_long_x.is_none() && run > 2 && text.starts_with('0') {
        scan.warn("\\x was given two digits, as in Python and Go; C would take those after it too");
    }
    let code = u32::from_str_radix(text.get(..len).filter(|_| len <= run)?, 16).ok()?;
    Some((Escape::Code(code), &text[len..]))
}

fn octal<'a>(text: &'a str, dialect: Dialect, is_bytes: bool, scan: &mut Scan) -> Option<(Escape, &'a str)> {
    let most = if text.as_bytes()[0] > b'3' { 2 } else { 3 };
    let run = take(text, |digit| (b'0'..=b'7').contains(digit)).0.len().min(most);
    // Python and Rust both write `b"..."`, and Rust has only `\0`.
    let is_open = dialect.has_octal.is_none() && is_bytes && !dialect.is_source && text.starts_with('0');
    let is_octal = dialect.has_octal.unwrap_or(!is_open || run == 3);
    if is_open && run > 1 || !is_octal && run == 3 && text.starts_with('0') {
        let like = if is_octal { "octal, as in Python" } else { "a zero and text, as in Rust" };
        scan.warn(format_args!("\\{} was read as {like}", &text[..run]));
    }
    let len = if is_octal { run } else { text.starts_with('0').then_some(1)? };
    Some((Escape::Code(u32::from_str_radix(&text[..len], 8).ok()?), &text[len..]))
}
