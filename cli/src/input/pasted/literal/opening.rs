//! What may stand before the bytes of a literal: a declaration, types, casts and calls.

use super::language::Language;
use super::number;
use super::string::Quote;
use crate::input::pasted::words::{has_bytes, is_among, is_decimal, is_line_comment, is_number, take, take_word};

/// No declaration or type is longer.
const LONGEST: usize = 200;

/// The functions that leave their argument's bytes as they are, by the last part of their name.
const KEEP_BYTES: &str = "bytes bytearray memoryview from from_static from_slice copy_from_slice wrap array Uint8Array \
                          Int8Array Buffer byte GetBytes Some Ok write write_all send sendall print encode decode";
const TAKE_HEX: &str = "fromhex unhexlify a2b_hex hex DecodeString FromHexString parseHex parseHexBinary decodeHex";
const TAKE_NUMBERS: &str = "of asList byteArrayOf";

/// How Node writes a buffer in JSON.
const JSON_BUFFER: &str = r#"{"type":"Buffer","data":"#;

pub enum Opening {
    /// A type, a cast or a sign such as `&`, which needs no closing.
    Type,
    /// Brackets around one value, which end with this character.
    Call(Call, char),
    /// Brackets around numbers, or around several values.
    List(char),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Call {
    /// Parentheses alone.
    Group,
    Bytes,
    Hex,
}

pub struct Declaration<'a> {
    /// What stands before the equals sign.
    pub declared: &'a str,
    pub rest: &'a str,
}

/// Whether `line` is just one list of several numbers, or one string with escapes. Logs have many such lines.
pub fn is_simple(line: &str) -> bool {
    let is_in_list = |byte: &u8| byte.is_ascii_hexdigit() | matches!(byte, b' ' | b',' | b'x');
    match line.as_bytes() {
        [b'[', inner @ .., b']'] | [b'{', inner @ .., b'}'] => inner.len() > 2 && inner.iter().all(is_in_list),
        [b'"', b'\\', inner @ .., b'"'] => !inner.contains(&b'"'),
        _ => false,
    }
}

/// Whether `text` starts with something that only source code has.
pub fn starts_statement(text: &str) -> bool {
    let starts_with_name = text.starts_with(|letter: char| letter.is_ascii_alphabetic() || letter == '_');
    let is_typed = (starts_with_name || text.starts_with(['&', '[', '('])) && named(text).is_some();
    let is_bytes = Quote::parse(text).is_some_and(|(quote, _)| quote.is_bytes);
    is_typed || is_bytes || text.starts_with("<Buffer") || starts_with_name && Declaration::parse(text).is_some()
}

/// Whether `text` starts with an array or a string, and is not plain hex with brackets or quotes in it.
pub fn starts_bare(text: &str) -> bool {
    if let Some((quote, rest)) = Quote::parse(text) {
        let Some(content) = quote.unescaped(rest) else { return true };
        let is_alone = rest[content.len()..].trim_end().trim_end_matches([';', ',']).len() == 1;
        let first = take_word(content.trim_start()).0;
        return is_alone
            && content.contains(|c: char| c.is_alphabetic() && !c.is_ascii_hexdigit())
            && !is_number(first);
    }
    if let Some(inner) = text.strip_prefix('[') {
        let (inner, after) = inner.split_once(']').unwrap_or((inner, ""));
        let numbers = inner.split(['\'', '"', '#', '/']).next().unwrap_or(inner);
        let has_joints =
            numbers.contains(':') || numbers.as_bytes().windows(2).any(|w| w[0].is_ascii_hexdigit() && w[1] == b'-');
        let has_more = after.trim_start().starts_with(|letter: char| letter == '[' || letter.is_ascii_hexdigit());
        return !has_joints && (!has_more || inner.contains([',', '\'', '"']));
    }
    let inner = text.strip_prefix('(').map(str::trim_start);
    text.starts_with('{')
        || inner.is_some_and(|inner| inner.is_empty() || is_tuple(inner) || Quote::parse(inner).is_some())
}

fn is_tuple(inner: &str) -> bool {
    let (first, rest) = take_word(inner.trim_start().trim_start_matches('-'));
    is_number(first) && rest.trim_start().starts_with(',')
}

impl<'a> Declaration<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let is_declared = |byte: &u8| byte.is_ascii_alphanumeric() || b"_ \t[]<>:;,*&.()+-'".contains(byte);
        let (before, after) = take(text, is_declared);
        let declared = before.trim_end().trim_end_matches(':').trim_end();
        let has_loose_semicolon = declared.rsplit(']').next().is_some_and(|end| end.contains(';'));
        let starts_with_name = declared.starts_with(|letter: char| letter.is_ascii_alphabetic() || letter == '_');
        if before.len() > LONGEST || !starts_with_name || has_loose_semicolon || declared.contains("b'") {
            return None;
        }
        let is_typed = declared.contains(' ') && !has_bytes(declared);
        // C++ needs no equals sign.
        if after.starts_with('{') && is_typed && Language::of(declared, declared) == Language::C {
            return Some(Self { declared, rest: after });
        }
        let rest = after.strip_prefix('=').filter(|rest| !rest.starts_with(['=', '>']))?.trim_start();
        let has_value =
            rest.is_empty() || is_line_comment(rest) || Quote::parse(rest).is_some() || Opening::parse(rest).is_some();
        let is_code = is_typed && rest.contains(';') && !has_bytes(rest.split(';').next().unwrap_or(rest));
        (has_value && !has_bytes(declared) || is_code).then_some(Self { declared, rest })
    }

    /// What follows the statement, if it declares a single number.
    pub fn after_scalar(&self) -> Option<&'a str> {
        let (value, rest) = self.rest.split_once(';')?;
        (number::parse(value.trim()).is_some() || value.starts_with("sizeof")).then_some(rest)
    }

    /// The length in `a[4]` or `[u8; 4]`.
    pub fn len(&self) -> Option<u64> {
        let (_, inner) = self.declared.split_once('[').filter(|(_, inner)| !inner.contains('['))?;
        inner.split_once(']')?.0.rsplit(';').next()?.trim().parse().ok()
    }

    pub fn has_wide_type(&self) -> bool {
        let mut words = self.declared.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        words.any(|word| is_among(word, "uint16_t int16_t uint32_t int32_t uint64_t u16 i16 u32 u64 short ushort"))
    }
}

impl Opening {
    /// The opening at the front of `text`, and what follows it.
    pub fn parse(text: &str) -> Option<(Self, &str)> {
        if let Some(rest) = text.strip_prefix(JSON_BUFFER) {
            return Some((Self::Call(Call::Bytes, '}'), rest));
        }
        if let Some(rest) = text.strip_prefix("<Buffer") {
            return Some((Self::List('>'), rest));
        }
        named(text).or_else(|| match text.as_bytes().first()? {
            b'[' => Some((Self::List(']'), &text[1..])),
            b'{' => Some((Self::List('}'), &text[1..])),
            b'(' if is_tuple(&text[1..]) => Some((Self::List(')'), &text[1..])),
            b'(' => Some((Self::Call(Call::Group, ')'), &text[1..])),
            _ => None,
        })
    }
}

/// An opening that has more than a bracket.
fn named(text: &str) -> Option<(Opening, &str)> {
    let signs = ["&mut ", "&", "*b", "return "];
    if let Some(sign) = signs.into_iter().find(|sign| text.starts_with(sign)) {
        let rest = &text[sign.trim_end_matches('b').len()..];
        return (!rest.starts_with(|letter: char| letter.is_ascii_digit())).then_some((Opening::Type, rest));
    }
    if let Some(rest) = cast(text) {
        return Some((Opening::Type, rest));
    }
    let after_new = text.strip_prefix("new ").or_else(|| text.strip_prefix("stackalloc "));
    let after_go = skip_lengths(text);
    let (path, rest) = take_path(after_new.unwrap_or(after_go).trim_start());
    let name = path.rsplit(['.', ':']).next().unwrap_or(path);
    if after_go.len() < text.len() && !is_among(path, "byte uint8 int8") {
        return None;
    }
    if let Some(rest) = rest.strip_prefix('!') {
        return if name == "vec" { Some((Opening::Type, rest)) } else { call(path, name, rest.strip_prefix('(')?) };
    }
    if let Some(inner) = rest.strip_prefix('(') {
        return call(path, name, inner);
    }
    let after_type = skip_lengths(skip_generics(rest));
    let is_type = after_new.is_some() || after_go.len() < text.len() || path == "new" || path.starts_with("std::");
    let is_wide = path.contains("16") || path.contains("32") || is_among(path, "short long float double");
    (is_type && !is_wide && (after_type.trim().is_empty() || after_type.trim_start().starts_with('{')))
        .then_some((Opening::Type, after_type))
}

fn call<'a>(path: &str, name: &str, inner: &'a str) -> Option<(Opening, &'a str)> {
    let (first, after) = take_word(inner);
    // Node prints `Uint8Array(2) [ 1, 2 ]`.
    if name.ends_with("8Array") && is_decimal(first) && after.starts_with(") [") {
        return Some((Opening::Type, &after[1..]));
    }
    let is_label = after.starts_with("):") || is_decimal(first) && after.starts_with(") ");
    if is_label || path.to_ascii_lowercase().contains("base64") {
        None
    } else if is_among(name, TAKE_NUMBERS) {
        Some((Opening::List(')'), inner))
    } else if is_among(name, TAKE_HEX) || path == "hex::decode" {
        Some((Opening::Call(Call::Hex, ')'), inner))
    } else {
        let inner = inner.strip_prefix("'B',").or_else(|| inner.strip_prefix("\"B\",")).unwrap_or(inner);
        is_among(name, KEEP_BYTES).then_some((Opening::Call(Call::Bytes, ')'), inner))
    }
}

/// A name such as `Buffer.from` or `Vec::from`.
fn take_path(text: &str) -> (&str, &str) {
    take(text, |&byte| byte.is_ascii_alphanumeric() || b"_.:".contains(&byte))
}

/// What follows `(byte)` or `(const uint8_t[])`.
fn cast(text: &str) -> Option<&str> {
    let (inner, rest) = take(text.strip_prefix('(')?, |&byte| byte.is_ascii_alphanumeric() || b"_ *[]".contains(&byte));
    let is_type = is_among(take_word(inner).0, "byte sbyte char unsigned signed const uint8_t int8_t u8");
    rest.strip_prefix(')').filter(|_| is_type)
}

/// What follows any `[]`, `[4]` and `[...]`.
fn skip_lengths(mut text: &str) -> &str {
    while let Some(inner) = text.strip_prefix('[') {
        let (_, rest) = take(inner, |&byte| byte.is_ascii_digit() || byte == b'.');
        let Some(rest) = rest.strip_prefix(']') else { break };
        text = rest;
    }
    text
}

fn skip_generics(text: &str) -> &str {
    text.strip_prefix('<').and_then(|inner| inner.split_once('>')).map_or(text, |(_, rest)| rest)
}
