//! A field that differs in shape from its neighbours may be a time, a counter or text, and not bytes.

use super::shape::first_non_hex;
use crate::input::pasted::lookalikes::{REPLACED, REPLACEMENT};
use crate::input::pasted::scan::Scan;
use crate::input::pasted::words::{Radix, excerpt, pairs};
use crate::input::rule::Rule;
use crate::input::splitter::Fault;

/// A shape of line. Its field `odd` stands apart, unless it is as wide as the field `other`.
const fn shape(source: &'static str) -> Rule {
    const PARTS: &[(&str, &str)] = &[
        // Seconds since 1970, or their fractions.
        ("EPOCH", r"1[5-9]\d{8}(?:\d{3})*"),
        // Only bytes have leading zeros, and a number of fewer digits is as likely a group of them.
        ("NUMBER", r"-?[1-9]\d*|0"),
        ("LONG", r"[1-9]\d{5,}"),
        ("RUN", r"\h{6,}|BYTE(?:[ :-]BYTE){2,}|\h{4}(?: \h{4})+(?: \h\h)?"),
        ("BYTE", r"(?:(?:0[xX])?\h\h?|\d{3})"),
        // Tabs, semicolons and commas make columns. Spaces may only be groups.
        ("COLUMN", r"QUOTE *[,;\t]\s*QUOTE"),
        ("GAP", r"[\s,;]+"),
        ("QUOTE", r#"["']?"#),
    ];
    Rule::with(source, PARTS)
}

/// A number at either end of the line that is surely not bytes.
static REFUSED: [Rule; 8] = [
    shape(r"^QUOTE(?<odd>EPOCH)QUOTE(?:GAP|:)\S"),
    shape(r"(?:GAP)QUOTE(?<odd>EPOCH)QUOTE$"),
    shape(r"^QUOTE(?<odd>NUMBER)COLUMN(?<other>RUN)(?:QUOTE$|COLUMN)"),
    shape(r"(?:^|COLUMN)(?<other>RUN)COLUMN(?<odd>NUMBER)QUOTE$"),
    shape(r"^QUOTE(?<odd>LONG)COLUMN(?<other>\w+)"),
    shape(r"(?<other>\w+)COLUMN(?<odd>LONG)QUOTE$"),
    shape(r"^(?<odd>NUMBER)[;\t]\s*BYTE(?:, ?BYTE){2,}$"),
    shape(r"^(?<odd>LONG)(?:(?: +BYTE){2,}$| +(?<other>\h{8,})$)"),
];

/// Single bytes with one kind of separator.
static SINGLES: Rule = shape(r"^BYTE(?:(?: +BYTE)*|(?:, *BYTE)*)$");

const LACKS_0X: &str = "was read as hex, though it has no 0x; in braces it would be decimal";
const DIFFERS_IN_SHAPE: &str =
    "was read as bytes, though it differs in shape from those beside it, as an offset or a time would";

/// What may well be bytes.
static WARNED_OF: [(Rule, &str); 10] = [
    (shape(r"(?i)^BYTE\s(?:.*\s)?(?<odd>ffffff[89a-f]\h)\b"), "was read as four bytes, but may be a signed char"),
    (shape(r"(?:,\s*|^)(?<odd>0[xX]\h{4,})(?:,|\s*$)"), "is wider than a byte, and was read from left to right"),
    (shape(r"0[xX].*,.*\b(?<odd>[1-9]\d)\b"), LACKS_0X),
    (shape(r"\b(?<odd>[1-9]\d)\b.*0[xX]"), LACKS_0X),
    (shape(r"^QUOTE(?<odd>\d+)COLUMN(?:RUN)(?:QUOTE$|COLUMN)"), DIFFERS_IN_SHAPE),
    (shape(r"^(?<odd>\d{3,})COLUMN\h+$"), DIFFERS_IN_SHAPE),
    (shape(r"^(?<odd>NUMBER) +(?<other>\h{6,})$"), DIFFERS_IN_SHAPE),
    (shape(r"^(?<odd>0000|LONG|\d+(?:[:-]\d+){1,2}) +(?<other>BYTE(?: |$)|\h{4} )"), DIFFERS_IN_SHAPE),
    (shape(r"^(?:BYTE(?:GAP))?(?<odd>\h{4,})(?:(?:GAP)BYTE){2,}$"), DIFFERS_IN_SHAPE),
    (shape(r"^(?:BYTE(?:GAP)){2,}(?<odd>\h{4,}|-\d+)(?:(?:GAP)BYTE)*$"), DIFFERS_IN_SHAPE),
];

/// Refuses a line of numbers that has such a field, or warns of it.
pub fn check(line: &str, scan: &mut Scan) -> Result<(), Fault> {
    let text = &line[..memchr::memchr2(b'#', b'/', line.as_bytes()).unwrap_or(line.len())];
    let text = text.trim().trim_end_matches([',', ';']);
    if has_one_shape(text) || !text.contains('x') && SINGLES.is_match(text) && column_of_text(text).is_none() {
        return Ok(());
    }
    if scan.radix == Radix::Hex && REPLACEMENT.is_match(text) {
        return Err(scan.refuse(REPLACED));
    }
    let text = if first_non_hex(text).is_some() { "" } else { text };
    if let Some(field) = REFUSED.iter().find_map(|rule| odd_field(rule, text)).or_else(|| column_of_text(text)) {
        let field = excerpt(field);
        if !scan.is_extracted {
            scan.column = 0;
            return Err(scan.refuse_text(format_args!("{field} differs in shape from the bytes beside it")));
        }
        scan.warn_text(format_args!("{field} {DIFFERS_IN_SHAPE}"));
    } else if scan.radix == Radix::Hex
        && let Some((field, what)) = WARNED_OF.iter().find_map(|(rule, what)| Some((odd_field(rule, text)?, *what)))
    {
        scan.warn_text(format_args!("{} {what}", excerpt(field)));
    }
    Ok(())
}

/// Whether `text` is one word, or repeats one shape of word and separator. Nearly every line does.
fn has_one_shape(text: &str) -> bool {
    let text = text.as_bytes();
    let Some(width) = text.iter().position(|byte| !byte.is_ascii_alphanumeric()) else { return true };
    let period = width + text[width..].iter().take_while(|byte| !byte.is_ascii_alphanumeric()).count();
    let class = |byte: u8| if byte.wrapping_sub(b'0') < 10 || (byte | 32).wrapping_sub(b'a') < 6 { 0 } else { byte };
    let differences = text.iter().zip(&text[period..]).fold(0, |all, (&one, &next)| all | (class(one) ^ class(next)));
    let is_byte = width <= 2 || width == 4 && text[1] == b'x';
    differences == 0 && (is_byte || text.len() > 2 * period && text[1] != b'x')
}

fn odd_field<'a>(rule: &Rule, text: &'a str) -> Option<&'a str> {
    let fields = rule.is_match(text).then(|| rule.captures(text))??;
    let (odd, other) = (fields.name("odd")?.as_str(), fields.name("other").map(|other| other.as_str().trim()));
    // The second of two groups may be short.
    let is_group =
        |other: &str| other.len() == odd.len() || other.len() < odd.len() && text.split(' ').eq([odd, other]);
    (!other.is_some_and(is_group)).then_some(odd)
}

/// The last word, if it is the bytes before it as text.
fn column_of_text(text: &str) -> Option<&str> {
    let (bytes, column) = text.rsplit_once(' ').filter(|(bytes, _)| bytes.ends_with(' '))?;
    bytes.split_whitespace().flat_map(pairs).eq(column.bytes()).then_some(column)
}
