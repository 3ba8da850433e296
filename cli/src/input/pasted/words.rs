//! Small questions about text, which all the forms ask.

/// How a number is read when nothing in the text says how.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Radix {
    #[default]
    Hex,
    Decimal,
}

/// The ASCII characters at the front of `text` that pass `test`, and the rest.
pub fn take(text: &str, test: impl Fn(&u8) -> bool) -> (&str, &str) {
    text.split_at(text.bytes().position(|byte| !byte.is_ascii() || !test(&byte)).unwrap_or(text.len()))
}

/// The name or number at the front of `text`, and the rest.
pub fn take_word(text: &str) -> (&str, &str) {
    take(text, |&byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

pub fn is_hex(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub fn is_decimal(word: &str) -> bool {
    !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn strip_0x(word: &str) -> Option<&str> {
    word.strip_prefix("0x").or_else(|| word.strip_prefix("0X"))
}

/// Whether `word` is hex digits, with or without `0x`.
pub fn is_number(word: &str) -> bool {
    is_hex(strip_0x(word).unwrap_or(word))
}

/// The value of each hex digit, and 0xFF for other bytes.
const DIGITS: [u8; 256] = {
    let mut digits = [0xFF; 256];
    let mut byte = 0;
    while byte < 256 {
        if let Some(digit) = (byte as u8 as char).to_digit(16) {
            digits[byte] = digit as u8;
        }
        byte += 1;
    }
    digits
};

/// The byte that two characters stand for, if they are hex digits.
#[inline]
pub fn pair(high: u8, low: u8) -> Option<u8> {
    let (high, low) = (DIGITS[usize::from(high)], DIGITS[usize::from(low)]);
    (high | low < 16).then_some(high << 4 | low)
}

/// The bytes of an even number of hex digits.
pub fn pairs(digits: &str) -> impl Iterator<Item = u8> {
    digits.as_bytes().as_chunks::<2>().0.iter().map_while(|&[high, low]| pair(high, low))
}

/// The byte that a number stands for, signed or not.
pub fn byte_of(value: i64) -> Option<u8> {
    (-128..=255).contains(&value).then_some(value as u8)
}

/// Whether `word` is one of the words of `list`, in either case.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

/// Whether a name such as `frame_len` is that of a length.
pub fn names_a_length(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["len", "length", "size", "count"].iter().any(|end| name.ends_with(end))
}

/// Whether `text` starts with a comment that runs to the end of the line.
pub fn is_line_comment(text: &str) -> bool {
    text.starts_with('#') || text.starts_with("//")
}

/// The start of `text`, quoted for a message.
pub fn excerpt(text: &str) -> String {
    let letters = text.trim().chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    let start: String = letters.take(24).collect();
    let more = if text.trim().chars().nth(24).is_some() { "..." } else { "" };
    format!("`{start}{more}`")
}

/// Whether `text` has two bytes in a row, or a long run of hex.
pub fn has_bytes(text: &str) -> bool {
    let words = || text.split([' ', ',', '\t']).filter(|word| !word.is_empty());
    let is_run = |word: &str| word.len() >= 6 && is_hex(word) && !is_decimal(word);
    let is_byte = |word: &str| is_number(word) && (word.len() <= 2 || word.len() == 4 && word.starts_with("0x"));
    words().any(is_run) || words().zip(words().skip(1)).any(|(one, next)| is_byte(one) && is_byte(next))
}
