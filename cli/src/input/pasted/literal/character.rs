//! One byte in quotes, as an element of a list.

use super::escape::{self, Escape};
use super::language::Language;
use super::string::Quote;
use crate::input::pasted::sink::Sink;
use crate::input::pasted::words::{Radix, strip_0x, take_word};
use crate::input::splitter::Fault;

/// A character such as `'a'`, or a byte in hex that was printed as a string, such as `'0x1f'`.
pub fn quoted_byte<'a>(
    text: &'a str,
    language: Language,
    in_braces: bool,
    sink: &mut Sink,
) -> Result<Option<(u8, Radix, &'a str)>, Fault> {
    let Some((quote, inner)) = Quote::parse(text) else { return Ok(None) };
    let is_printed = !in_braces && matches!(language, Language::Python | Language::JavaScript | Language::Unknown);
    let (word, rest) = take_word(inner);
    let digits = strip_0x(word).unwrap_or(word);
    if let (Some(rest), Ok(byte)) = (rest.strip_prefix(quote.mark), u8::from_str_radix(digits, 16))
        && !quote.is_bytes
        && digits.len() <= 2
        && (word.len() > 1 || is_printed)
    {
        return Ok(Some((byte, Radix::Hex, rest)));
    }
    if quote.mark != '\'' || quote.is_bytes && is_printed {
        return Ok(None);
    }
    let (code, rest) = match inner.as_bytes() {
        [b'\\', ..] => {
            let (Escape::Code(code) | Escape::Letter(code), rest) = escape::read(&inner[1..], language, false, sink)?;
            (code, rest)
        }
        &[letter @ 0..128, ..] if letter != b'\'' => (letter.into(), &inner[1..]),
        _ => return Ok(None),
    };
    Ok(u8::try_from(code).ok().zip(rest.strip_prefix('\'')).map(|(byte, rest)| (byte, Radix::Decimal, rest)))
}
