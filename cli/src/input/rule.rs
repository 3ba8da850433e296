//! A rule of the reader's grammar, written as a regular expression.

use std::sync::OnceLock;

use regex::Regex;

/// In a rule, these classes hold only ASCII, and `\h` is a hex digit.
const CLASSES: [(&str, &str); 4] =
    [(r"\d", "[0-9]"), (r"\h", "[0-9A-Fa-f]"), (r"\w", "[0-9A-Za-z_]"), (r"\b", r"(?-u:\b)")];

/// It is compiled when it is first used, so a run pays only for the forms that it meets.
pub struct Rule {
    source: &'static str,
    /// Names in the source, and what each stands for. A part may name those after it.
    parts: &'static [(&'static str, &'static str)],
    regex: OnceLock<Regex>,
}

impl Rule {
    pub const fn new(source: &'static str) -> Self {
        Self::with(source, &[])
    }

    pub const fn with(source: &'static str, parts: &'static [(&'static str, &'static str)]) -> Self {
        Self { source, parts, regex: OnceLock::new() }
    }

    /// What follows the match.
    pub fn skip<'a>(&self, text: &'a str) -> Option<&'a str> {
        self.find(text).map(|found| &text[found.end()..])
    }

    /// The first groups of the match, and what follows it. A group that took no part is empty.
    pub fn split<'a, const N: usize>(&self, text: &'a str) -> Option<([&'a str; N], &'a str)> {
        let rest = self.skip(text)?;
        let groups = self.captures(text)?;
        Some((std::array::from_fn(|index| groups.get(index + 1).map_or("", |group| group.as_str())), rest))
    }
}

impl std::ops::Deref for Rule {
    type Target = Regex;

    fn deref(&self) -> &Regex {
        self.regex.get_or_init(|| {
            let expand = |source: String, (name, part): &(&str, &str)| source.replace(name, part);
            let source = self.parts.iter().chain(&CLASSES).fold(self.source.to_owned(), expand);
            Regex::new(&source).expect("a rule is a constant, and the tests use each")
        })
    }
}
