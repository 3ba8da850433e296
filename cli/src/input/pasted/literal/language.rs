//! Which language a statement is in. They differ on `010`, on `\x011` and on what a character is.

use crate::input::pasted::words::{is_among, take_word};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Language {
    C,
    Rust,
    Python,
    Go,
    Java,
    CSharp,
    JavaScript,
    /// Source code that fits more than one: `let a = [1]` or `byte[] a = {1}`.
    Several,
    /// A bare literal, which may be a program's output.
    #[default]
    Unknown,
}

impl Language {
    /// The language of `statement`, in which `declared` stands before the equals sign.
    pub fn of(statement: &str, declared: &str) -> Self {
        let statement = &statement.replace("&'static ", "&");
        let code = statement.split(['"', '\'']).next().unwrap_or(statement);
        let words = || code.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        let names = || words().filter(|word| word.starts_with(char::is_alphabetic));
        let has_word = |list: &str| names().any(|word| list.split(' ').any(|known| known == word));
        let has = |marks: &[&str]| marks.iter().any(|mark| code.contains(mark));
        let is_c_array = declared.ends_with(']') && declared.contains(' ') && !declared.contains(':');
        let has_keyword = is_among(take_word(code).0, "let const var static pub export");
        let has_b = code.ends_with('b') && code.len() < statement.len();
        let is_only_name = !declared.is_empty() && !declared.contains(' ');
        if is_c_array || has_word("char unsigned uint8_t int8_t constexpr") || has(&["std::"]) && !has_keyword {
            Self::C
        } else if has(&["]byte", "]uint8", "]int8", ":=", "DecodeString"]) {
            Self::Go
        } else if has(&["!", "&[", "&str", "::"]) || has_word("u8 i8 mut") || has_keyword && has_b {
            Self::Rust
        } else if has_word("Buffer Uint8Array Int8Array TextEncoder") {
            Self::JavaScript
        } else if has_word("readonly string sbyte Span ReadOnlySpan GetBytes stackalloc") || statement.contains("\"u8")
        {
            Self::CSharp
        } else if has_word("final") || statement.contains(".getBytes(") || has(&["(byte)"]) {
            Self::Java
        } else if has_keyword || has_word("new byte Byte int String") {
            Self::Several
        } else if has_word("bytes bytearray") || is_only_name || statement.starts_with("b'") {
            Self::Python
        } else {
            Self::Unknown
        }
    }

    /// The radix of a number with a leading zero, if the language has one and is certain.
    pub fn radix_after_zero(self) -> Option<u32> {
        match self {
            Self::C | Self::Go | Self::Java | Self::JavaScript => Some(8),
            Self::Rust | Self::CSharp => Some(10),
            Self::Python | Self::Several | Self::Unknown => None,
        }
    }

    /// Whether a string is a row of bytes, with its text in UTF-8. In the others it is a row of characters.
    pub fn has_utf8_strings(self) -> bool {
        matches!(self, Self::C | Self::Rust | Self::Go)
    }
}
