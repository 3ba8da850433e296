//! Recognises a line of JSON exactly as `decode --to jsonl` writes a packet, far faster than a JSON parser can.
//!
//! ```text
//! {"time":1.500000,"peer":"127.0.0.1:9","offset":7,"length":2,"class":3,"data":"1122"}
//! ```
//!
//! `time`, `peer` and `class` may be missing. Any other line is left to the parser, which also words every refusal.

use crate::input::splitter::Class;

/// More than any address has.
const LONGEST_PEER: usize = 64;

/// A `u64` holds every number of this many digits.
const MOST_DIGITS: usize = 19;

pub struct OwnLine<'a> {
    /// What stands where the hex should. It has the stated length, but has not been looked at.
    pub digits: &'a [u8],
    pub class: Option<Class>,
    /// The line's bytes, with its line feed.
    pub len: usize,
}

impl<'a> OwnLine<'a> {
    #[inline]
    pub fn at_start_of(text: &'a [u8]) -> Option<Self> {
        let mut rest = text.strip_prefix(b"{")?;
        if let Some(time) = rest.strip_prefix(br#""time":"#) {
            let (_, fraction) = number(time)?;
            let (micros, after) = fraction.strip_prefix(b".")?.split_first_chunk::<6>()?;
            rest = after.strip_prefix(b",").filter(|_| micros.iter().all(u8::is_ascii_digit))?;
        }
        if let Some(peer) = rest.strip_prefix(br#""peer":""#) {
            let is_address = |byte: &u8| byte.is_ascii_hexdigit() || b".:[]%".contains(byte);
            let len = peer.iter().take(LONGEST_PEER).position(|byte| !is_address(byte))?;
            rest = peer[len..].strip_prefix(br#"","#)?;
        }
        let (_, rest) = number(rest.strip_prefix(br#""offset":"#)?)?;
        let (length, mut rest) = number(rest.strip_prefix(br#","length":"#)?)?;
        let mut class = None;
        if let Some(value) = rest.strip_prefix(br#","class":"#) {
            (_, rest) = number(value)?;
            class = Some(Class::parse(str::from_utf8(&value[..value.len() - rest.len()]).ok()?)?);
        }
        let digit_count = usize::try_from(length).ok()?.checked_mul(2)?;
        let (digits, rest) = rest.strip_prefix(br#","data":""#)?.split_at_checked(digit_count)?;
        let rest = rest.strip_prefix(b"\"}\n")?;
        Some(Self { digits, class, len: text.len() - rest.len() })
    }
}

/// The whole number at the front of `text`, and the rest. JSON allows no leading zero.
#[inline(always)]
fn number(text: &[u8]) -> Option<(u64, &[u8])> {
    let len = text.iter().take(MOST_DIGITS).position(|byte| !byte.is_ascii_digit())?;
    let (digits, rest) = text.split_at(len);
    let value = digits.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0'));
    (!matches!(digits, [] | [b'0', _, ..])).then_some((value, rest))
}
