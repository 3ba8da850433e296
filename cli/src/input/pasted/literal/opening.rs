//! What may stand before and after the bytes of a literal: types, casts, calls and methods.

use super::content::Call;
use super::string::{Content, Quote};
use crate::input::pasted::words::{is_among, is_number, take_word};
use crate::input::rule::Rule;

const PARTS: &[(&str, &str)] = &[
    ("PATH", r"[\w.:]"),
    ("LENGTH", r"(?:\[[\d.]*\])"),
    ("BYTE", r"\s*(?:byte|u?int8)"),
    (
        "ARGUMENT",
        r#"(?i:(?:[\w. =]*[.=])?\s*["']?(hex|latin-?1|binary|(?:us.)?ascii|utf.?8|iso.8859.1|uint8)["']?)?\s*"#,
    ),
];

/// A cast, a macro or a sign.
static CAST: Rule = Rule::with(
    r"^(?:\((?i:s?byte|char|unsigned|signed|const|u?int8_t|u8)\b[\w *\[\]]*\)|(?:PATH*:)?vec!|&mut |&|return |\*)",
    PARTS,
);
/// A type before braces.
static TYPE: Rule =
    Rule::with(r"^(?:(?:new|stackalloc) \s*PATH*|new\b|std::PATH*|LENGTH+BYTE\b)(?:<[^>]*>)?LENGTH*", PARTS);
static WIDE: Rule = Rule::new(r"^[^<\[]*(?:16|32| (?i:short|long|float|double)\b)");
static CALL: Rule = Rule::with(r#"^(?:new \s*|LENGTH+)?([A-Za-z_]PATH*)!?\((?:['"]B['"],)?"#, PARTS);
/// What follows the parenthesis of a label such as `read(3):`, and of Node's `Uint8Array(2) [ 1, 2 ]`.
static COUNT: Rule = Rule::new(r"^(?:\w*\):|\d+\) )");
static OTHER_ENCODING: Rule = Rule::new(r"(?i)base64|(?:Unicode|UTF32)\.GetBytes");
static TUPLE: Rule = Rule::new(r"^\(\s*-*(?:0[xX])?\h+\s*,");

/// A last argument such as `'hex'` or `dtype=np.uint8`, and the methods that leave the bytes as they are.
pub static ARGUMENT: Rule = Rule::with(r"^,\s*ARGUMENT", PARTS);
pub static METHOD: Rule = Rule::with(
    r"^(?:\[\.\.\]|\.(?i:to_vec|to_owned|into|as_bytes|as_slice|as_ref|unwrap|ToArray|encode|getBytes)\(\s*ARGUMENT\))",
    PARTS,
);

/// The functions that are understood, by the last part of their name.
const KEEP_BYTES: &str = "bytes bytearray memoryview from from_static from_slice copy_from_slice wrap array Uint8Array \
                          Int8Array Buffer byte Some Ok write write_all send sendall print decode";
const TAKE_HEX: &str = "fromhex unhexlify a2b_hex hex DecodeString FromHexString parseHex parseHexBinary decodeHex";
const TAKE_NUMBERS: &str = "of asList byteArrayOf";

pub enum Opening {
    /// A type, a cast or a sign such as `&`, which needs no closing.
    Type,
    /// Brackets around one value, which end with this character.
    Call(Call, char),
    /// Brackets around numbers, or around several values.
    List(char),
}

/// Whether `line` is just one list of several numbers, or one string with escapes. Logs have many such lines.
pub fn is_simple(line: &str) -> bool {
    static SIMPLE: Rule = Rule::new(r#"^(?:\[[\h ,x]{3,}\]|\{[\h ,x]{3,}\}|"\\[^"]*")$"#);
    SIMPLE.is_match(line)
}

/// Whether `text` starts with an array or a string, and is not plain hex with brackets or quotes in it.
pub fn starts_bare(text: &str) -> bool {
    static JOINTS: Rule = Rule::new(r#"^[^'"\#/]*(?::|\h-)"#);
    if let Some((quote, rest)) = Quote::parse(text) {
        let Some(content) = quote.unescaped(rest) else { return true };
        let is_alone = rest[content.len()..].trim_end().trim_end_matches([';', ',']).len() == 1;
        let has_letter =
            content.contains(|letter: char| letter.is_alphabetic() && !letter.is_ascii_hexdigit() || letter == '#');
        return is_alone && has_letter && !is_number(take_word(content.trim_start()).0);
    }
    if let Some(inner) = text.strip_prefix('[') {
        let (inner, after) = inner.split_once(']').unwrap_or((inner, ""));
        let has_more = after.trim_start().starts_with(|letter: char| letter == '[' || letter.is_ascii_hexdigit());
        return !JOINTS.is_match(inner) && (!has_more || inner.contains([',', '\'', '"']));
    }
    let is_group = |inner: &str| inner.is_empty() || TUPLE.is_match(text) || Quote::parse(inner).is_some();
    text.starts_with('{') || text.strip_prefix('(').map(str::trim_start).is_some_and(is_group)
}

impl Opening {
    /// The opening at the front of `text`, and what follows it.
    pub fn parse(text: &str) -> Option<(Self, &str)> {
        let json = text.strip_prefix(r#"{"type":"Buffer","data":"#).map(|rest| (Self::Call(Call::Bytes, '}'), rest));
        let printed = text.strip_prefix("<Buffer").map(|rest| (Self::List('>'), rest));
        json.or(printed).or_else(|| Self::named(text)).or_else(|| match text.as_bytes().first()? {
            b'[' => Some((Self::List(']'), &text[1..])),
            b'{' => Some((Self::List('}'), &text[1..])),
            b'(' if TUPLE.is_match(text) => Some((Self::List(')'), &text[1..])),
            b'(' => Some((Self::Call(Call::Group, ')'), &text[1..])),
            _ => None,
        })
    }

    /// An opening that has more than a bracket.
    pub fn named(text: &str) -> Option<(Self, &str)> {
        if !text.starts_with(|letter: char| letter.is_ascii_alphabetic() || "_&*[(".contains(letter)) {
            return None;
        }
        if let Some(rest) = CAST.skip(text) {
            let is_number = rest.starts_with(|letter: char| letter.is_ascii_digit()) && !text.starts_with('(');
            return (!is_number && (!text.starts_with('*') || rest.starts_with('b'))).then_some((Self::Type, rest));
        }
        let Some(([path], inner)) = CALL.split(text) else {
            let rest = TYPE.skip(text).filter(|_| !WIDE.is_match(text))?;
            return (rest.trim().is_empty() || rest.trim_start().starts_with('{')).then_some((Self::Type, rest));
        };
        let name = path.rsplit(['.', ':']).next()?;
        let call = match COUNT.skip(inner) {
            Some(list) if name.ends_with("8Array") && list.starts_with('[') => return Some((Self::Type, list)),
            Some(_) => return None,
            None if OTHER_ENCODING.is_match(path) => return None,
            None if is_among(name, TAKE_NUMBERS) => return Some((Self::List(')'), inner)),
            None if is_among(name, TAKE_HEX) || path == "hex::decode" => Call::States(Content::Hex),
            None if path.ends_with("Latin1.GetBytes") => Call::States(Content::Latin1),
            None if is_among(name, "GetBytes encode") => Call::States(Content::Utf8),
            None if path == "Buffer.from" => Call::Buffer,
            None => is_among(name, KEEP_BYTES).then_some(Call::Bytes)?,
        };
        Some((Self::Call(call, ')'), inner))
    }
}
