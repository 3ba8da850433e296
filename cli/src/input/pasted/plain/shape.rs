//! Tells plain hex from the other forms.

use crate::input::pasted::words::is_hex;
use crate::input::rule::Rule;

/// More digits than any offset or time has, two single bytes, more fields than a time has, or two groups. `od` indents
/// its groups, which are not bytes.
static CERTAIN: Rule = Rule::new(
    r"(?x)^(?: \s* (?: \h{20} | \hx\h{0,2}[\ ,] | \\x | \h\h?[\ ,\t]\ ?\h\h?[\ ,\t] | (?:\h\h:){4} | (?:\h\h-){4} )
             | \h{4}\ \h{4}\  | \h{8}\ \h{8}\  )",
);
/// Seconds since 1970, or an offset.
static OTHER_START: Rule = Rule::new(r"^(?:1[5-9]\d{8}|\s*000)");
/// The characters of plain hex, up to a comment.
static CHARACTERS: Rule = Rule::new(r#"^(?:[0\\][xX]|[\h\s\\,:;\[\]"'-])*"#);

/// Whether `line`, or a line that starts with it, can be no other form. Most lines are told by this alone.
pub fn is_certain(line: &str, is_whole: bool) -> bool {
    let text = line.trim_ascii_start();
    let is_word = is_whole && is_hex(text) && (text.len() != 6 || text.len() == line.len());
    is_word || CERTAIN.is_match(line)
}

/// Whether `text`, after which a live input has paused, is more likely bytes than the start of another form.
pub fn is_likely(text: &str) -> bool {
    let is_word = |word: &str| word.is_empty() || is_hex(word);
    let has_joints = matches!(text.as_bytes().get(8), Some(b':' | b'-'));
    let separators: &[char] = if has_joints { &[' ', ',', ':', '-'] } else { &[' ', ','] };
    text.len() >= 5 && !OTHER_START.is_match(text) && text.split(separators).all(is_word)
}

/// Where `text` has its first character that plain hex never has.
pub fn first_non_hex(text: &str) -> Option<usize> {
    let rest = CHARACTERS.skip(text)?;
    (!rest.is_empty() && !["#", "//", "/*"].iter().any(|start| rest.starts_with(start)))
        .then(|| text.len() - rest.len())
}

pub fn is_separator(letter: char) -> bool {
    matches!(letter, '-' | ',' | ':' | ';' | '[' | ']' | '"' | '\'') || letter.is_whitespace()
}
