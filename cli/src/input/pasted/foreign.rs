//! Names what looks like a form and is none, so that a refusal can give the likely cause.

use super::words::{Radix, excerpt, is_decimal, is_hex, pairs};

/// Why `line` is refused, if it comes from a format whose digits are not simply the bytes.
pub fn refusal(line: &str) -> Option<&'static str> {
    let text = line.trim();
    if text.strip_prefix(':').is_some_and(|record| is_record(record, 5)) {
        Some("this is Intel HEX, whose records hold addresses and checksums too; objcopy -I ihex -O binary unpacks it")
    } else if text.starts_with('S') && text.get(2..).is_some_and(|record| is_record(record, 1)) {
        Some("this is a Motorola S-record, with an address and a checksum; objcopy -I srec -O binary unpacks it")
    } else if is_od_words(line) {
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

/// Whether the line is laid out as `od -An` prints words.
fn is_od_words(line: &str) -> bool {
    let Some(words) = line.strip_prefix(' ').map(|rest| rest.split(' ')) else { return false };
    let is_octal = |word: &str| word.len() == 6 && u16::from_str_radix(word, 8).is_ok();
    words.clone().all(is_octal)
        || (words.clone().count() == 8 && words.clone().all(|word| word.len() == 4 && is_hex(word)))
}

/// Whether `text` is what `tcpdump` or `tshark -P` prints above the dump of a packet.
pub fn is_packet_summary(text: &str) -> bool {
    let mut words = text.split_whitespace();
    let is_numbered = words.next().is_some_and(is_decimal) && words.next().is_some_and(|time| time.contains('.'));
    let mut words = text.split_whitespace();
    let has_addresses = words.any(|word| word == ">") && words.next().is_some_and(|to| to.ends_with([':', ',']));
    let is_known = [" IP (tos ", " IP6 (", " ARP, "].iter().any(|mark| text.contains(mark));
    is_known || (has_addresses && text.matches(['.', ':']).count() >= 6) || (is_numbered && text.contains(" → "))
}

/// Why `text` is not bytes. Its first character that no number has is at `stray`.
pub fn describe_text(text: &str, stray: usize, radix: Radix) -> String {
    let letter = text[stray..].chars().next().unwrap_or(' ');
    let is_base64 = |byte: u8| byte.is_ascii_alphanumeric() || b"+/=".contains(&byte);
    let cause = if text.contains("\u{1B}[") {
        hint('\u{1B}').to_owned()
    } else if text.contains(|letter: char| letter.is_control() && !letter.is_whitespace()) {
        hint('\0').to_owned()
    } else if text.len() >= 8 && text.len().is_multiple_of(4) && text.bytes().all(is_base64) {
        "; if this is base64, pass it through base64 -d and use --from raw".to_owned()
    } else if text.starts_with("Time") && text.contains([',', ';', '\t']) {
        "; this table has no column named Value or Data, as the export of a protocol analyser has".to_owned()
    } else if !hint(letter).is_empty() {
        hint(letter).to_owned()
    } else {
        format!("; {} is not bytes in a known form, so remove it or put # before it", excerpt(text))
    };
    let digit = if radix == Radix::Hex { "hex" } else { "decimal" };
    format!("{letter:?} is not a {digit} digit{cause}")
}

/// The likely cause of `letter` among numbers, as the end of a message.
pub fn hint(letter: char) -> &'static str {
    match letter {
        '*' => "; od and hexdump write it for repeated lines, which only offsets can count, so give them -v",
        '.' | '…' => "; is the line shortened, or does it end in a column of text?",
        '|' => "; a column of text can only be told from the bytes in a dump with offsets",
        '}' => "; it closes nothing",
        '“' | '”' | '‘' | '’' => "; an editor has curled the quotes",
        '\u{1B}' => "; it starts a terminal's control code, and only colours are passed over",
        _ if letter.is_control() || letter == char::REPLACEMENT_CHARACTER => "; binary input needs --from raw",
        _ => "",
    }
}
