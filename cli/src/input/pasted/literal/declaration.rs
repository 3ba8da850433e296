//! What stands before the equals sign of a statement.

use super::dialect::Dialect;
use super::number;
use super::opening::Opening;
use super::string::Quote;
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::{excerpt, has_bytes, is_line_comment, names_a_length};
use crate::input::rule::Rule;

/// No declaration is longer.
const LONGEST: usize = 200;

/// A semicolon stands only within brackets.
static DECLARED: Rule = Rule::with(r"^[A-Za-z_](?:[SIGNS;]*\])?[SIGNS]*", &[("SIGNS", r"\w \t\[\]<>:,*&.()+'\-")]);
static NAME: Rule = Rule::new(r"(^var\s+)\w+|[\w.]+$");
static LENGTH: Rule = Rule::new(r"^[^\[]*\[(?:[^\[\]]*;)?\s*(\d+)\s*\][^\[]*$");
static WIDE_TYPE: Rule = Rule::new(r"\b(?:u?int(?:16|32|64)_t|[ui](?:16|32|64)|u?short)(?:[^\w:]|$)");

pub struct Declaration<'a> {
    declared: &'a str,
    /// The same, with `_` for the variable's name. It is empty if there is only a name.
    types: String,
    pub value: &'a str,
}

/// Whether `text` starts with something that only source code has.
pub fn starts_statement(text: &str) -> bool {
    let is_bytes = Quote::parse(text).is_some_and(|(quote, _)| quote.is_bytes);
    is_bytes || text.starts_with("<Buffer") || Opening::named(text).is_some() || Declaration::parse(text).is_some()
}

impl<'a> Declaration<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let start = &text[..text.floor_char_boundary(LONGEST)];
        memchr::memchr2(b'=', b'{', start.as_bytes())?;
        let (before, after) = text.split_at(DECLARED.find(start)?.end());
        let declared = before.trim_end().trim_end_matches(':').trim_end();
        let types = if declared.contains(' ') { NAME.replace_all(declared, "${1}_").into() } else { String::new() };
        if declared.contains("b'") || has_bytes(&types) {
            return None;
        }
        // C++ needs no equals sign.
        if after.starts_with('{') && Dialect::of(&types, "").has_c_strings() {
            return Some(Self { declared, types, value: after });
        }
        let value = after.strip_prefix('=').filter(|rest| !rest.starts_with(['=', '>']))?.trim_start();
        let is_literal = Quote::parse(value).is_some() || Opening::parse(value).is_some();
        let is_code = !types.is_empty() && value.split_once(';').is_some_and(|(value, _)| !has_bytes(value));
        (value.is_empty() || is_line_comment(value) || is_literal || is_code).then_some(Self { declared, types, value })
    }

    /// Warns of what is not bytes. Returns what follows the statement, if it only declares a single number.
    pub fn check(&self, scan: &mut Scan) -> Option<&'a str> {
        let is_scalar = |value: &str| number::parse(value.trim()).is_some() || value.starts_with("sizeof");
        let rest = self.value.split_once(';').filter(|(value, _)| is_scalar(value)).map(|(_, rest)| rest);
        if rest.is_some() && !self.declared.split([' ', ':']).any(names_a_length) {
            scan.warn(format_args!("{} is no array or string, and is left out", excerpt(self.declared)));
        } else if rest.is_none() && WIDE_TYPE.is_match(&self.types) {
            scan.warn("this type is wider than a byte, but each number was read as one byte");
        }
        rest
    }

    pub fn dialect(&self) -> Dialect {
        let dialect = Dialect::of(&self.types, self.value);
        Dialect { is_source: dialect.is_source || self.types.is_empty(), ..dialect }
    }

    /// The length in `a[4]` or `[u8; 4]`.
    pub fn len(&self) -> Option<u64> {
        LENGTH.split::<1>(&self.types)?.0[0].parse().ok()
    }
}
