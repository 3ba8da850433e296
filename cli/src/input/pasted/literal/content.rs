//! Tells a string of hex from a string of text.

use super::brackets::Brackets;
use super::language::Language;
use super::opening::Call;
use super::statement::Statement;
use super::string::{Content, Encoding, HEX_SEPARATORS, Quote};
use crate::input::pasted::sink::{Doubt, Sink};
use crate::input::pasted::words::{excerpt, is_hex, strip_0x};

/// Whether the string that goes on with `text` is hex, or its own bytes.
pub fn content_of(quote: Quote, text: &str, statement: &Statement, open: &Brackets, sink: &mut Sink) -> Content {
    if open.is_in(Call::Hex) || statement.says_hex {
        return Content::Hex;
    }
    let Some(unescaped) = quote.unescaped(text).filter(|text| !text.is_empty()) else { return Content::Letters };
    let is_c = statement.language == Language::C;
    let is_said = quote.is_bytes || open.is_in(Call::Bytes) || statement.encoding != Encoding::Unsaid;
    let (content, is_doubtful) = match (looks_like_hex(unescaped), is_said) {
        (true, false) => (Content::Hex, is_c),
        // Node's `'hex'` comes after the string, and is out of sight after a very long one.
        (true, true) if unescaped.len() == text.len() && statement.language == Language::JavaScript => {
            (Content::Hex, false)
        }
        (true, true) => (Content::Letters, unescaped.len() > 2),
        (false, _) => (Content::Letters, !is_said && !is_c),
    };
    if is_doubtful {
        let how = if content == Content::Hex { "hex, not as text" } else { "text, not as hex" };
        sink.warn(Doubt::HexString, format_args!("the string {} was read as {how}", excerpt(unescaped)));
    }
    content
}

/// Whether `content` was more likely meant as hex than as text. A digit may be missing, to be refused later.
fn looks_like_hex(content: &str) -> bool {
    let words = content.split(HEX_SEPARATORS).filter(|word| !word.is_empty());
    let mut digits = words.map(|word| strip_0x(word).unwrap_or(word));
    let count: usize = digits.clone().map(str::len).sum();
    (count >= 4 || count == 2) && digits.all(|word| word.is_empty() || is_hex(word))
}
