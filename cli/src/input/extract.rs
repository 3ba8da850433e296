//! `--extract`: picks the lines, and the part of each, that the reader sees.

use std::borrow::Cow;
use std::str::FromStr;
use std::sync::Arc;

use regex::{Regex, RegexBuilder};

use super::colour;

/// A pattern sees a whole line, so it must be held.
pub const LONGEST_LINE: usize = 1 << 20;

/// The most bytes of a compiled pattern. This bounds the work for each character.
const LARGEST_PATTERN: usize = 2 << 20;

#[derive(Clone)]
pub struct Pattern {
    regex: Arc<Regex>,
    /// A pattern sees a line as a terminal shows it, unless it names the character that starts a colour code.
    sees_colours: bool,
}

impl FromStr for Pattern {
    type Err = regex::Error;

    fn from_str(source: &str) -> Result<Self, regex::Error> {
        let regex = RegexBuilder::new(source).size_limit(LARGEST_PATTERN).build()?;
        let sees_colours = [r"\x1b", r"\x1B", "\x1B"].iter().any(|escape| source.contains(escape));
        Ok(Self { regex: Arc::new(regex), sees_colours })
    }
}

impl Pattern {
    pub fn as_str(&self) -> &str {
        self.regex.as_str()
    }

    /// Gives `each` the part of `line` that is picked, and the number of characters before it.
    pub(super) fn pick<T>(&self, line: &str, each: impl FnOnce(&str, usize) -> T) -> Option<T> {
        let line = if self.sees_colours { Cow::Borrowed(line) } else { colour::strip(line) };
        let has_group = self.regex.captures_len() > 1;
        let part = if has_group { self.regex.captures(&line)?.get(1) } else { self.regex.find(&line) }?;
        // Spaces in the middle of a line are no indentation.
        let text = if part.start() > 0 { part.as_str().trim_start() } else { part.as_str() };
        let margin = colour::strip(&line[..part.end() - text.len()]).chars().count();
        Some(each(&colour::strip(text), margin))
    }
}
