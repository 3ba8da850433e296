//! What the types and constructors of a statement say about `010`, `\012` and `\x011`. A name says nothing.

use crate::input::rule::Rule;

/// Each clue, whether it comes with octal, and whether `\x` then takes more than two digits. The first to match counts.
static CLUES: [(Rule, Option<bool>, Option<bool>); 6] = [
    (
        clue(r"\b(?:char|unsigned|u?int8_t|constexpr)END|std::(?:vector|array<|span|stringEND)|^[^=:]* [^=:]*\] ="),
        YES,
        YES,
    ),
    (clue(r"\](?:byte|u?int8)END|\b(?:Buffer|[UI]i?nt8Array)(?:\.from|\.of)?\(|\bfinal "), YES, NO),
    (clue(r#"\b(?:[ui]8|mut)END|\w!|&\[|: *&|::\w+\(|^(?:let|const|static|pub) .*\bb"$"#), NO, NO),
    (clue(r"\b(?:readonly|string|sbyte|stackalloc)END|Span<|GetBytes\("), NO, YES),
    (clue(r"\b(?:let|const) (?:_|\w+:)"), None, NO),
    (clue(r"\b(?:var|const|static|pub|export|new|[bB]yte|int|String)END"), None, None),
];

const YES: Option<bool> = Some(true);
const NO: Option<bool> = Some(false);

/// A word before a dot or a colon is a name, so it does not end a clue.
const fn clue(source: &'static str) -> Rule {
    Rule::with(source, &[("END", r"[^\w.:]")])
}

/// A value up to its first string, comment or semicolon.
static CODE: Rule = Rule::new(r#"^(?:[^"'#/;]|'\\?.')*"?"#);

#[derive(Clone, Copy, Default)]
pub struct Dialect {
    /// Whether this is source code, and not a program's output.
    pub is_source: bool,
    /// Whether it has a type or a keyword, which Python does without.
    pub is_typed: bool,
    pub has_octal: Option<bool>,
    pub has_long_x: Option<bool>,
    /// Whether it has `(byte)`, which Java needs and C# seldom does.
    pub has_cast: bool,
}

impl Dialect {
    /// The dialect of a statement that gives `value` to a variable of `types`.
    pub fn of(types: &str, value: &str) -> Self {
        let value = CODE.find(&value[..value.floor_char_boundary(400)]).map_or("", |code| code.as_str());
        let code = format!("{types} = {value}");
        let Some(&(_, has_octal, has_long_x)) = CLUES.iter().find(|(clue, ..)| clue.is_match(&code)) else {
            return Self::default();
        };
        Self { is_source: true, is_typed: true, has_octal, has_long_x, has_cast: code.contains("(byte)") }
    }

    /// Whether its strings are C's, which hold bytes as often as text.
    pub fn has_c_strings(self) -> bool {
        self.has_octal == YES && self.has_long_x == YES
    }
}
