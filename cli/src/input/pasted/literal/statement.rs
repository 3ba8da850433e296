//! What the first line of a statement says about all of its literals.

use super::language::Language;
use super::opening::Declaration;
use super::string::Encoding;
use crate::input::pasted::sink::Sink;
use crate::input::splitter::Fault;

#[derive(Default)]
pub struct Statement {
    pub language: Language,
    pub encoding: Encoding,
    /// Whether it has a declaration, a type or a call.
    pub is_source: bool,
    /// Whether the next line may add a string to it, as it has no semicolon yet.
    pub may_go_on: bool,
    /// Whether it has Node's `'hex'`.
    pub says_hex: bool,
    pub declared_len: Option<u64>,
}

impl Statement {
    pub fn of(text: &str, declaration: Option<&Declaration<'_>>, sink: &Sink) -> Result<Self, Fault> {
        let declared = declaration.map_or("", |declaration| declaration.declared);
        let code = outline(text);
        let language = Language::of(&code, declared);
        let statement = Self {
            language,
            encoding: Encoding::of(&code),
            is_source: language != Language::Unknown,
            may_go_on: declaration.is_some() && !matches!(language, Language::Python | Language::Unknown),
            says_hex: code.contains("'hex'") || code.contains("\"hex\""),
            declared_len: declaration.and_then(Declaration::len),
        };
        if code.contains("'base64") || code.contains("\"base64") {
            return Err(sink.refuse("this is base64; pass the string through base64 -d and use --from raw"));
        }
        Ok(statement)
    }
}

/// The start of a statement, without its comment and without the content of its first string.
fn outline(text: &str) -> String {
    let mut code = String::new();
    let mut letters = text.chars();
    let mut has_string = false;
    while let Some(letter) = letters.next().filter(|&letter| letter != '#' && letter != '/' && code.len() < 400) {
        code.push(letter);
        if letter == ';' && code.matches('[').count() == code.matches(']').count() {
            break;
        }
        let is_lifetime = code.ends_with("&'");
        if matches!(letter, '"' | '\'') && !is_lifetime && !std::mem::replace(&mut has_string, true) {
            while let Some(inner) = letters.next().filter(|&inner| inner != letter) {
                if inner == '\\' {
                    letters.next();
                }
            }
            code.push(letter);
        }
    }
    code
}
