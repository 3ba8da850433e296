//! What may stand after the bytes of a literal without changing them.

use crate::input::pasted::words::{is_among, take_word};

/// The methods that leave the bytes as they are.
const METHODS: &str = "to_vec to_owned into as_bytes as_slice as_ref unwrap ToArray encode getBytes";

/// What may follow the bytes among a call's arguments.
const ARGUMENTS: &str =
    "hex latin1 latin-1 binary ascii us-ascii us_ascii utf8 utf-8 utf_8 iso-8859-1 iso_8859_1 uint8";

/// What follows a harmless last argument such as `'hex'` or `dtype=np.uint8`, or the lack of one.
pub fn skip_argument(text: &str) -> Option<&str> {
    let (argument, rest) = text.split_at(text.find(')').unwrap_or(text.len()));
    let name = argument.rsplit(['.', '=']).next()?.trim().trim_matches(['"', '\'']);
    let is_harmless = argument.trim().is_empty() || is_among(name, ARGUMENTS) && !argument.contains([',', '[', '\\']);
    is_harmless.then_some(rest)
}

/// What follows a harmless method such as `.to_vec()`.
pub fn skip_method(text: &str) -> Option<&str> {
    if let Some(rest) = text.strip_prefix("[..]") {
        return Some(rest);
    }
    let (name, rest) = take_word(text.strip_prefix('.')?);
    skip_argument(rest.strip_prefix('(').filter(|_| is_among(name, METHODS))?)?.strip_prefix(')')
}
