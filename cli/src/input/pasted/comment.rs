//! `#`, `//` and `/* */`, which mean the same in every form.

use super::words::is_line_comment;

/// The comment that is open.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Comment {
    #[default]
    None,
    Line,
    Block,
}

impl Comment {
    /// Passes over the comment at the front of `text`, or the next part of it.
    #[inline]
    pub fn skip<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let (comment, rest) = match *self {
            Self::None if !is_line_comment(text) => (Self::Block, text.strip_prefix("/*")?),
            Self::None | Self::Line => (Self::Line, ""),
            Self::Block if let Some((_, rest)) = text.split_once("*/") => (Self::None, rest),
            // The next part of the line may go on with the slash.
            Self::Block => (Self::Block, if text.len() > 1 && text.ends_with('*') { "*" } else { "" }),
        };
        *self = comment;
        Some(rest)
    }
}
