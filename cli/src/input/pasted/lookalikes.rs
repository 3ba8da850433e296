//! Names what looks like a form and is none, so that a refusal can give the likely cause.

use super::words::{Radix, excerpt, is_hex, pairs};
use crate::input::rule::Rule;

pub const REPLACED: &str =
    "FFFD is what a terminal puts for bytes that are not UTF-8; they are lost, so record raw bytes";

/// U+FFFD among single bytes.
pub static REPLACEMENT: Rule =
    Rule::new(r"(?i)\b(?:0x)?\h\h?\b[^\w]+(?:0x)?(?:fffd)+\b|^[^\w]*(?:(?:0x)?(?:fffd)+[^\w]+)+(?:0x)?\h\h?\b");

/// The words of `od -An`.
static OD_WORDS: Rule = Rule::new(r"^(?:(?: [01][0-7]{5})+|(?: \h{4}){8})$");

/// What `tcpdump` or `tshark -P` prints above the dump of a packet.
static SUMMARY: Rule = Rule::new(r" IP \(tos | IP6 \(| ARP, |^\d+\s+\S*\.\S*(?:\s.*)? → ");
static ADDRESSES: Rule = Rule::new(r"(?:^|\s)>\s+\S*[:,](?:\s|$)");

/// Why `line` is refused, if it comes from a format whose digits are not simply the bytes.
pub fn refusal(line: &str) -> Option<&'static str> {
    let text = line.trim();
    if text.strip_prefix(':').is_some_and(|record| is_record(record, 5)) {
        Some("this is Intel HEX, whose records hold addresses and checksums too; objcopy -I ihex -O binary unpacks it")
    } else if text.starts_with('S') && text.get(2..).is_some_and(|record| is_record(record, 1)) {
        Some("this is a Motorola S-record, with an address and a checksum; objcopy -I srec -O binary unpacks it")
    } else if line.starts_with(' ') && OD_WORDS.is_match(line) {
        Some("this looks like words from od, which are octal or have their bytes swapped; use od -An -v -tx1")
    } else {
        None
    }
}

/// Whether `record` is hex whose first byte counts all but `overhead` of its bytes.
fn is_record(record: &str, overhead: usize) -> bool {
    let count = pairs(record).next().map_or(0, usize::from);
    is_hex(record) && record.len() >= 8 && record.len() == 2 * (count + overhead)
}

pub fn is_packet_summary(text: &str) -> bool {
    SUMMARY.is_match(text) || text.contains('>') && ADDRESSES.is_match(text) && text.matches(['.', ':']).count() >= 6
}

/// Why `text` is not bytes. Its first character that no number has is at `first_non_hex`.
pub fn describe_text(text: &str, first_non_hex: usize, radix: Radix) -> String {
    let letter = text[first_non_hex..].chars().next().unwrap_or(' ');
    let is_base64 = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte);
    let why = describe_letter(letter, radix);
    if let Some(control) = text.chars().find(|letter| letter.is_control() && !letter.is_whitespace()) {
        describe_letter(control, radix)
    } else if text.len() >= 8 && text.len().is_multiple_of(4) && text.bytes().all(is_base64) {
        why + "; if this is base64, pass it through base64 -d and use --from raw"
    } else if text.starts_with("Time") && text.contains([',', ';', '\t']) {
        why + "; this table has no column named Value or Data, as the export of a protocol analyser has"
    } else {
        format!("{why}; {} is not bytes in a known form", excerpt(text))
    }
}

/// Why `letter` cannot stand among numbers, with the likely cause.
pub fn describe_letter(letter: char, radix: Radix) -> String {
    let cause = match letter {
        '*' => "; od and hexdump write it for repeated lines, which only offsets can count, so give them -v",
        '.' | '…' => "; is the line shortened, or does it end in a column of text?",
        '|' => "; a column of text can only be told from the bytes in a dump with offsets",
        '}' => "; it closes nothing",
        '“' | '”' | '‘' | '’' => "; an editor has curled the quotes",
        '\u{1B}' => "; it starts a terminal's control code, and only colours are passed over",
        char::REPLACEMENT_CHARACTER => "; it stands for bytes that are not UTF-8, and binary input needs --from raw",
        _ if letter.is_control() => "; binary input needs --from raw",
        _ if letter.is_ascii_hexdigit() => "; hex needs --from hex",
        _ => "",
    };
    format!("{letter:?} is not a {} digit{cause}", if radix == Radix::Hex { "hex" } else { "decimal" })
}
