//! What the types and constructors of a statement say about `010`, `\012` and `\x011`. A name says nothing.

use crate::input::rule::Rule;

/// Each mark, whether it comes with octal, and whether `\x` then takes more than two digits. The first to match counts.
static MARKS: [(Rule, Option<bool>, Option<bool>); 6] = [
    (
        mark(r"\b(?:char|unsigned|u?int8_t|constexpr)END|std::(?:vector|array<|span|stringEND)|^[^=:]* [^=:]*\] ="),
        YES,
        YES,
    ),
    (mark(r"\](?:byte|u?int8)END|\b(?:Buffer|[UI]i?nt8Array)(?:\.from|\.of)?\(|\bfinal "), YES, NO),
    (mark(r#"\b(?:[ui]8|mut)END|\w!|&\[|: *&|::\w+\(|^(?:let|const|static|pub) .*\bb"$"#), NO, NO),
    (mark(r"\b(?:readonly|string|sbyte|stackalloc)END|Span<|GetBytes\("), NO, YES),
    (mark(r"\b(?:let|const) (?:_|\w+:)"), None, NO),
    (mark(r"\b(?:var|const|static|pub|export|new|[bB]yte|int|String)END"), None, None),
];

const YES: Option<bool> = Some(true);
const NO: Option<bool> = Some(false);

/// A word before a dot or a colon is a name, so it does not end a mark.
const fn mark(source: &'static str) -> Rule {
    Rule::with(source, &[("END", r"[^\w.:]")])
}

/// A value up to its first string, comment or semicolon.
static CODE: Rule = Rule::new(r#"^(?:[^"'#/;]|'\\?.')*"?"#);

#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// Whether this is source code, and not a program's output.
    pub is_source: bool,
    /// Whether it has a type or a keyword, which Python does without.
    pub is_typed: bool,
    pub has_octal: Option<bool>,
    pub has_long_x: Option<bool>,
    /// Whether it has `(byte)`, which Java needs and C# seldom does.
    pub has_cast: bool,
}

impl Marks {
    /// The marks of a statement that gives `value` to a variable of `types`.
    pub fn of(types: &str, value: &str) -> Self {
        let value = CODE.find(&value[..value.floor_char_boundary(400)]).map_or("", |code| code.as_str());
        let code = format!("{types} = {value}");
        let Some(&(_, has_octal, has_long_x)) = MARKS.iter().find(|(mark, ..)| mark.is_match(&code)) else {
            return Self::default();
        };
        Self { is_source: true, is_typed: true, has_octal, has_long_x, has_cast: code.contains("(byte)") }
    }

    /// Whether its strings are C's, which hold bytes as often as text.
    pub fn has_c_strings(self) -> bool {
        self.has_octal == YES && self.has_long_x == YES
    }
}
