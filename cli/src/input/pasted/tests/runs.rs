//! The short cut for a line that is one run of hex gives what the general reader gives.

use testkit::traffic::Rng;

use super::support::{Mode, PACKETS, STREAM};
use crate::input::pasted::forms::Forms;
use crate::input::pasted::scan::{Boundary, Scan};
use crate::input::pasted::words::Radix;

const MODES: [Mode; 5] =
    [PACKETS, STREAM, Mode::Frames(0), Mode::Packets(Radix::Decimal), Mode::Stream(Radix::Decimal)];

/// Lines that are nearly runs, or that leave the reader in the middle of something.
const OTHERS: [&str; 25] = [
    "",
    "-",
    "03",
    "17",
    "3",
    "11 2",
    "112",
    "0x1122",
    "11zz",
    " 1122",
    "rx: ",
    "/*",
    "*/",
    "# note",
    "{ 0x11,",
    "}",
    "b'a'",
    "0000  11 22 33 44 55 66 77 88 99 aa bb cc dd ee ff 00",
    "00000000  11 22                                             |.\"|",
    "00000002",
    "Time [s],Value",
    "0.1,0x11",
    "some words",
    "ffffff80",
    "1020",
];

/// A byte-order mark means nothing, but it cuts a line into two parts, and the short cut takes only a whole one.
#[track_caller]
fn check(text: &str, limit: usize) {
    let in_parts = text.replace('\n', "\u{FEFF}\n");
    for mode in MODES {
        let general = mode.read_with_limit(&in_parts, usize::MAX, limit);
        assert_eq!(mode.read_with_limit(text, usize::MAX, limit), general, "{text}");
    }
}

#[test]
fn a_line_that_decode_writes_takes_the_short_cut() {
    assert!(Forms::default().read_run("00ab", &mut Scan::new(Radix::Hex, Boundary::Packets { limit: 2 })));
}

#[test]
fn runs_among_other_lines_are_read_as_the_general_reader_reads_them() {
    let mut rng = Rng(20);
    for _ in 0..3000 {
        let mut line = || match rng.below(2 * OTHERS.len()) {
            index if index < OTHERS.len() => format!("{}\n", OTHERS[index]),
            index => const_hex::encode(rng.bytes(index - OTHERS.len(), 9000)) + "\n",
        };
        let text: String = (0..5).map(|_| line()).collect();
        check(&text, 20 + rng.below(10));
    }
}

#[test]
fn a_run_that_is_longer_than_a_window_is_read_as_the_general_reader_reads_it() {
    let run = "aB".repeat(20_000);
    for (end, limit) in [("", 20_000), ("", 19_999), ("0", 20_000), ("zz", 30_000)] {
        check(&format!("1122\n{run}{end}\n3344\n?\n"), limit);
    }
}

#[test]
fn a_run_voices_a_doubt_that_was_waiting_for_the_next_plain_line() {
    check(&format!("{}3\n{{ 0x11 }};\n1122\n?\n", "17 ".repeat(64)), 100);
}
