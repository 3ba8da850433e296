//! `--extract`. The first two bytes choose the format and the size of the pieces, and the first line is the pattern.
//! The reader must give what it gives for the same lines picked beforehand, in pieces of any size.
#![no_main]

#[allow(dead_code, unused_imports)]
#[path = "../../cli/src/input/mod.rs"]
mod input;
mod reading;

use input::{Fault, Form, Format, Pattern, Splitter};
use reading::split;
use regex::Regex;

fn splitter(choice: u8, pattern: &Pattern) -> Box<dyn Splitter> {
    let mut splitter = match choice % 5 {
        0 => Format::Hex.splitter(1000, None),
        1 => Format::Decimal.splitter(1000, None),
        2 => Form::Hex.splitter(None),
        3 => Form::Decimal.splitter(None),
        _ => Form::Hex.splitter(Some(0)),
    };
    splitter.limit_repeats(1 << 20);
    splitter.extract(Some(pattern));
    splitter
}

/// What the pattern picks from each line.
fn pick<'a>(regex: &Regex, text: &'a str) -> Vec<Option<&'a str>> {
    let part = |line| regex.captures(line)?.get(regex.captures_len().min(2) - 1);
    let trimmed = |part: regex::Match<'a>| if part.start() > 0 { part.as_str().trim_start() } else { part.as_str() };
    text.split_terminator('\n').map(|line| part(line).map(trimmed)).collect()
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [choice, piece_len, data @ ..] = data else { return };
    let Some(end) = data.iter().position(|&byte| byte == b'\n') else { return };
    let (source, data) = (String::from_utf8_lossy(&data[..end]), &data[end + 1..]);
    let Ok(pattern) = source.parse::<Pattern>() else { return };
    let whole = split(splitter(*choice, &pattern), data, usize::MAX);
    // The limit on repeats is one for each piece.
    if matches!(&whole.fault, Some(Fault::Bad(why)) if why.contains("repeats")) {
        return;
    }
    let pieces = split(splitter(*choice, &pattern), data, usize::from(*piece_len) + 1);
    assert_eq!((whole.packets.concat(), whole.counts), (pieces.packets.concat(), pieces.counts));
    assert_eq!((&whole.warnings, &whole.fault), (&pieces.warnings, &pieces.fault));

    let is_plain = |text: &&str| !text.contains(['\0', '\r', '\x1B', '\u{FEFF}']);
    let Some(text) = str::from_utf8(data).ok().filter(is_plain).filter(|_| whole.fault.is_none()) else { return };
    let parts = pick(&Regex::new(&source).unwrap(), text);
    let picked = parts.iter().flatten().count();
    assert_eq!((whole.counts.picked, whole.counts.passed_over), (picked as u64, (parts.len() - picked) as u64));
    let lines: String = parts.iter().map(|part| part.map_or("-\n".to_owned(), |part| format!("+{part}<\n"))).collect();
    // The mark at the front of these lines takes their indentation away, which can tell one form from another.
    if parts.iter().flatten().all(|part| part.trim_start() == *part) {
        let again = split(splitter(*choice, &r"^\+(.*)<$".parse().unwrap()), lines.as_bytes(), usize::MAX);
        assert_eq!((whole.packets.concat(), whole.packets.len()), (again.packets.concat(), again.packets.len()));
        assert_eq!(again.fault, None);
    }
});
