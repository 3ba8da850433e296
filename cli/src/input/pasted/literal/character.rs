//! One byte in quotes, as an element of a list.

use super::dialect::Dialect;
use super::escape::{self, Escape};
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::Radix;
use crate::input::rule::Rule;
use crate::input::splitter::Fault;

static PRINTED: Rule = Rule::new(r#"^['"]((?:0[xX])?(\h\h?))['"]"#);
static CHARACTER: Rule = Rule::new(r"^(b?)'([[:ascii:]--['\\]]|\\'|\\[^'\\]+|\\\\)'");

/// A character such as `'a'`, or a byte in hex that was printed as a string, such as `'0x1f'`.
pub fn read<'a>(
    text: &'a str,
    dialect: Dialect,
    in_braces: bool,
    scan: &mut Scan,
) -> Result<Option<(u8, Radix, &'a str)>, Fault> {
    // Python has no type for a character, and nor has what is given to a `Buffer` or a `Uint8Array`.
    let has_characters = in_braces || dialect.is_typed && (dialect.has_octal != Some(true) || dialect.has_c_strings());
    if let Some(([_, digits], rest)) = PRINTED.split(text).filter(|([word, _], _)| word.len() > 1 || !has_characters) {
        return Ok(u8::from_str_radix(digits, 16).ok().map(|byte| (byte, Radix::Hex, rest)));
    }
    let found = CHARACTER.split(text).filter(|([prefix, _], _)| prefix.is_empty() || has_characters);
    let Some(([_, inner], rest)) = found else { return Ok(None) };
    let (Escape::Code(code) | Escape::Letter(code), more) = match inner.strip_prefix('\\') {
        Some(escape) => escape::read(escape, dialect, false, scan)?,
        None => (Escape::Code(inner.as_bytes()[0].into()), ""),
    };
    Ok(u8::try_from(code).ok().filter(|_| more.is_empty()).map(|byte| (byte, Radix::Decimal, rest)))
}
