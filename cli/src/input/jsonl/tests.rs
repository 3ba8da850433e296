//! The short cut needs a whole line in one piece, so text that comes a byte at a time shows what the parser gives.

use testkit::traffic::Rng;

use super::*;

const OWN_LINES: [&str; 5] = [
    r#"{"offset":0,"length":0,"data":""}"#,
    r#"{"offset":10,"length":2,"data":"00ab"}"#,
    r#"{"offset":123456789012,"length":3,"class":1030,"data":"112233"}"#,
    r#"{"time":0.000001,"offset":7,"length":1,"class":0,"data":"ff"}"#,
    r#"{"time":1700000000.123456,"peer":"[fe80::1%2]:9","offset":7,"length":2,"data":"0102"}"#,
];

type Reading = (Vec<(Vec<u8>, Option<Class>)>, Vec<String>, Option<Fault>);

fn read(text: &[u8], limit: usize, piece_len: usize) -> Reading {
    let (mut reader, mut window) = (Jsonl::new(limit), Vec::new());
    let (mut packets, mut warnings) = (Vec::new(), Vec::new());
    for piece in text.chunks(piece_len).chain([&[][..]]) {
        window.extend(piece);
        let mut out = Packets::default();
        let result = reader.split(&window, piece.is_empty(), &mut out);
        packets.extend(out.data.iter().map(|data| data.to_vec()).zip(out.classes));
        warnings.extend(out.warnings);
        match result {
            Ok(used) => _ = window.drain(..used),
            Err(fault) => return (packets, warnings, Some(fault)),
        }
    }
    (packets, warnings, None)
}

#[track_caller]
fn check(text: &[u8], limit: usize, piece_len: usize) {
    assert_eq!(read(text, limit, piece_len), read(text, limit, 1), "{}", text.escape_ascii());
}

#[test]
fn each_kind_of_line_that_decode_writes_takes_the_short_cut() {
    for line in OWN_LINES {
        assert_eq!(Jsonl::new(3).lines.take_own_line(&format!("{line}\n{line}")), Some(line.len() + 1), "{line}");
    }
}

#[test]
fn a_line_with_any_one_byte_changed_is_read_as_the_parser_reads_it() {
    for line in OWN_LINES {
        for at in 0..=line.len() {
            let (before, after) = line.split_at(at);
            for new in ["", "0", "1", "A", "x", "e", "-", ".", ",", " ", "\"", "\\", "}", "\r", "\n", "é"] {
                for after in [after, after.get(1..).unwrap_or_default()] {
                    check(format!("{before}{new}{after}\n{line}\n?").as_bytes(), 3, usize::MAX);
                }
            }
        }
    }
}

#[test]
fn mixed_lines_in_any_pieces_are_read_as_the_parser_reads_them() {
    let others = [
        "",
        r#"{"data":"77"}"#,
        r#"{"offset":3,"damage":"cut-block"}"#,
        r#"{"offset":1,"length":2,"data":"0x11"}"#,
        r#"{"offset":1,"length":9223372036854775809,"data":"11"}"#,
        r#"{"offset":1,"length":18446744073709551617,"data":"11"}"#,
    ];
    let (lines, mut rng) = ([&OWN_LINES[..], &OWN_LINES, &others].concat(), Rng(20));
    for _ in 0..2000 {
        let ends = ["\n", "\n", "\n", "\n", "\r", "\r\n", "\n\u{FEFF}", ""];
        let text: String = (0..6).flat_map(|_| [lines[rng.below(lines.len())], ends[rng.below(ends.len())]]).collect();
        check((text + "?").as_bytes(), 2 + rng.below(3), 2 + rng.below(300));
    }
}
