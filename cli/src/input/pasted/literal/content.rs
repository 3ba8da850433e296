//! Tells a string of hex from a string of text, by the call around it, by what follows it, or else by its look.

use super::dialect::Dialect;
use super::string::{Content, Quote};
use crate::input::pasted::lookalikes::{REPLACED, REPLACEMENT};
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::excerpt;
use crate::input::rule::Rule;
use crate::input::splitter::Fault;

/// Some joined strings, and then a suffix, a method or an argument that may name their encoding.
static SUFFIX: Rule = Rule::with(
    r#"^(?:STRING\s*\+?\s*){1,4}\)?(u8|(?:\.encode\(|\.getBytes\(|,)[\w\s.='"-]*)"#,
    &[("STRING", r#"\w*(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"#)],
);
/// Hex digits, of which one may be missing, to be refused later.
static HEX: Rule =
    Rule::with("^JOINT(?:DIGIT){2}(?:(?:DIGIT){2,})?$", &[("DIGIT", r"\hJOINT"), ("JOINT", r"(?:[ \t,:-]|0[xX])*")]);

/// The call that a value is the argument of. Of several, the one that comes last here counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Call {
    /// Parentheses alone, or none.
    Group,
    Bytes,
    /// Node's `Buffer.from`.
    Buffer,
    States(Content),
}

/// How the string at the front of `text` stands for bytes. `joined` is the content of a string that it is joined to.
pub fn of(
    text: &str,
    call: Call,
    joined: Option<Content>,
    dialect: Dialect,
    scan: &mut Scan,
) -> Result<Content, Fault> {
    let Some((quote, inner)) = Quote::parse(text) else { return Ok(Content::Letters) };
    let stated_content = stated_content(text, quote, call);
    let unescaped = quote.unescaped(inner).unwrap_or("");
    let is_text = quote.is_bytes || stated_content.is_some() || call != Call::Group;
    let letters = stated_content.unwrap_or(Content::Letters);
    let (content, is_doubtful) = match (!unescaped.is_empty() && HEX.is_match(unescaped), joined) {
        _ if stated_content == Some(Content::Hex) => (Content::Hex, false),
        // Node's `'hex'` is out of sight after a very long string.
        (true, _) if call == Call::Buffer && unescaped.len() == inner.len() => (Content::Hex, false),
        (_, Some(joined)) if joined != Content::Hex || !is_text => (stated_content.unwrap_or(joined), false),
        (true, _) if !is_text => (Content::Hex, dialect.has_c_strings()),
        (true, _) => (letters, unescaped.len() > 2),
        (false, _) => (letters, !is_text && !dialect.has_c_strings() && !unescaped.is_empty()),
    };
    if call != Call::Group && SUFFIX.split(text).is_some_and(|([suffix], _)| suffix.contains("base64")) {
        return Err(scan.refuse("this is base64; pass the string through base64 -d and use --from raw"));
    } else if content == Content::Hex && REPLACEMENT.is_match(unescaped) {
        return Err(scan.refuse(REPLACED));
    } else if is_doubtful {
        let how = if content == Content::Hex { "hex, not as text" } else { "text, not as hex" };
        scan.warn_text(format_args!("the string {} was read as {how}", excerpt(unescaped)));
    }
    Ok(content)
}

/// The content that the call or the suffix names.
fn stated_content(text: &str, quote: Quote, call: Call) -> Option<Content> {
    let is_argument = call != Call::Group;
    let suffix =
        if is_argument || !quote.is_bytes { SUFFIX.split(text).map_or("", |([suffix], _)| suffix) } else { "" };
    let suffix = if is_argument || !suffix.starts_with(',') { suffix.to_ascii_lowercase() } else { String::new() };
    let says = |names: &[&str]| names.iter().any(|name| suffix.contains(name));
    match call {
        _ if says(&["hex"]) => Some(Content::Hex),
        Call::States(content) => Some(content),
        _ if says(&["latin", "binary", "8859"]) => Some(Content::Latin1),
        _ => (call == Call::Buffer || says(&["u8", "utf", "("])).then_some(Content::Utf8),
    }
}
