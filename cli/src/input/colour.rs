//! Takes a terminal's colour codes out of text. Codes that move the cursor change what was shown, so they stay.

use std::borrow::Cow;

use super::rule::Rule;

pub const ESCAPE: u8 = 0x1B;

/// A colour, the erasing that `grep` adds to one, or the character set with which `tput` ends one.
static CODE: Rule = Rule::new(r"\x1b(?:\[[\d;:]{0,40}m|\[0?K|\(B)");
static UNFINISHED: Rule = Rule::new(r"\x1b(?:\[[\d;:]{0,40}|\()?$");

pub fn strip(text: &str) -> Cow<'_, str> {
    if text.as_bytes().contains(&ESCAPE) { CODE.replace_all(text, "") } else { Cow::Borrowed(text) }
}

/// Strips the next piece of a text. `held` keeps the start of a code that the piece ends in.
pub fn strip_piece(held: &mut String, piece: &str) -> String {
    held.push_str(piece);
    let end = UNFINISHED.find(held).map_or(held.len(), |code| code.start());
    strip(held.drain(..end).as_str()).into_owned()
}
