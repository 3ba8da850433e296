//! What a backslash means in a string or a character.

use super::language::Language;
use crate::input::pasted::sink::{Doubt, Sink};
use crate::input::pasted::words::{excerpt, take};
use crate::input::splitter::Fault;

pub enum Escape {
    /// `\x11`, `\021` or `\n`: a byte, or in a row of characters the one with this code.
    Code(u32),
    /// `\u0011`: always a character.
    Letter(u32),
}

/// Reads the escape whose backslash came before `text`. `is_bytes` says that the string has a `b`.
pub fn read<'a>(
    text: &'a str,
    language: Language,
    is_bytes: bool,
    sink: &mut Sink,
) -> Result<(Escape, &'a str), Fault> {
    let mut letters = text.chars();
    let letter = letters.next().unwrap_or(' ');
    let rest = letters.as_str();
    if letter == '\\' && rest.strip_prefix('x').is_some_and(|digits| take(digits, u8::is_ascii_hexdigit).0.len() >= 2) {
        sink.warn(Doubt::Escape, "\\\\x was read as a backslash and an x; was the string escaped twice?");
    }
    let code = |code: u32| Some((Escape::Code(code), rest));
    let escape = match letter {
        'x' => hex(rest, language, is_bytes, sink),
        '0'..='7' => octal(text, language, is_bytes, sink),
        'u' | 'U' if !is_bytes => unicode(rest, if letter == 'u' { 4 } else { 8 }),
        '\\' | '\'' | '"' => code(letter.into()),
        'n' => code(10),
        'r' => code(13),
        't' => code(9),
        'b' => code(8),
        'f' => code(12),
        'v' => code(11),
        'a' if language != Language::JavaScript => code(7),
        'e' if matches!(language, Language::C | Language::CSharp) => code(27),
        's' if language == Language::Java => code(32),
        '?' if matches!(language, Language::C | Language::Unknown) => code(letter.into()),
        _ => None,
    };
    escape.ok_or_else(|| {
        let start: String = std::iter::once('\\').chain(text.chars().take(5)).collect();
        sink.refuse(format_args!("{} does not start with an escape that this language has", excerpt(&start)))
    })
}

fn hex<'a>(text: &'a str, language: Language, is_bytes: bool, sink: &mut Sink) -> Option<(Escape, &'a str)> {
    let run = take(text, u8::is_ascii_hexdigit).0.len();
    let len = match language {
        Language::C => run,
        Language::CSharp => run.min(4),
        Language::Unknown if !is_bytes => {
            if run > 2 && text.starts_with('0') {
                sink.warn(
                    Doubt::Escape,
                    "\\x was given two digits, as in Python and Go; C would take those after it too",
                );
            }
            run.min(2)
        }
        _ => 2,
    };
    let code = u32::from_str_radix(text.get(..len).filter(|_| len <= run)?, 16).ok()?;
    Some((Escape::Code(code), &text[len..]))
}

fn octal<'a>(text: &'a str, language: Language, is_bytes: bool, sink: &mut Sink) -> Option<(Escape, &'a str)> {
    let run = take(text, |digit| (b'0'..=b'7').contains(digit)).0.len().min(3);
    let only_zero = text.starts_with('0').then_some(1);
    let len = match language {
        Language::Rust | Language::CSharp => only_zero?,
        Language::Unknown if is_bytes && run > 1 && only_zero.is_some() => {
            let (len, like) = if run == 3 { (3, "octal, as in Python") } else { (1, "a zero and text, as in Rust") };
            sink.warn(Doubt::Escape, format_args!("\\{} was read as {like}", &text[..run]));
            len
        }
        // Java's stop before they would pass 255.
        Language::Java if text.as_bytes()[0] > b'3' => run.min(2),
        _ => run,
    };
    Some((Escape::Code(u32::from_str_radix(&text[..len], 8).ok()?), &text[len..]))
}

fn unicode(text: &str, len: usize) -> Option<(Escape, &str)> {
    let (digits, rest) = match text.strip_prefix('{') {
        Some(inner) => inner.split_once('}')?,
        None => text.split_at_checked(len)?,
    };
    Some((Escape::Letter(u32::from_str_radix(digits, 16).ok()?), rest))
}
