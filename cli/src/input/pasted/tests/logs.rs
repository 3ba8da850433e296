//! Text that has more than bytes in it.

use super::support::{Mode, PACKETS, STREAM};
use crate::input::pasted::reader::TextReader;
use crate::input::pasted::scan::Boundary;
use crate::input::pasted::words::Radix;
use crate::input::splitter::{Packets, Splitter};

const RULER: &str = "00 01 02 03 04 05 06 07";
const ROW: &str = "03 11 22 02 33 00 02 41";
const BYTES: &str = "0311220233000241";

#[test]
fn a_ruler_is_no_data_if_the_line_below_shows_what_it_is() {
    let texts = [
        format!("     {RULER}\n0000 {ROW}"),
        format!("\t{RULER}  ASCII\n\n00000000: {ROW}"),
        format!("     0  1  2  3  4  5  6  7    01234567\n00: {ROW}"),
        format!("   1  2  3  4  5  6  7  8\n00000000: {ROW}"),
        "          0001 0203 0405 0607\n00000000: 0311 2202 3300 0241".to_owned(),
        "      00 01 02 03\n0000  03 11 22 02\n      00 01 02 03\n0004  33 00 02 41".to_owned(),
        format!("{RULER}\n-- -- -- -- -- -- -- --\n{ROW}"),
        format!("{RULER}\n=======\n{ROW}"),
    ];
    for mode in [PACKETS, STREAM] {
        mode.reads(&texts.each_ref().map(|text| (&**text, BYTES)));
        mode.warns(&[(&format!("Offset: {RULER}\n0000  {ROW}"), BYTES, "line 1: this line was taken for the ruler")]);
        mode.refuses(&[(&format!("   {RULER}\n00 {ROW}"), "line 1 looks like a ruler")]);
    }
    PACKETS.warns(&[("  00 01 02 03 ff\n0000  11", "00010203ff 11", "read as bytes")]);
    PACKETS.warns(&[("01 02 03\n-- -- --\n11 22 33", "010203 112233", "if it is a ruler")]);
}

#[test]
fn bytes_that_count_up_are_data_and_do_not_wait_past_a_pause() {
    let text = format!("{RULER}\n\n{RULER}\nRX: {RULER}\n1122\n{RULER}");
    PACKETS.reads(&[(&text, &format!("{0} {0} {0} 1122 {0}", RULER.replace(' ', "")))]);
    PACKETS.refuses(&[(&format!("11\n{RULER} 3g\n22"), "line 2, column 26")]);
    let mut reader = TextReader::new(Radix::Hex, Boundary::Packets { limit: 8 });
    reader.split(format!("{RULER}\n").as_bytes(), false, &mut Packets::default()).unwrap();
    let mut out = Packets::default();
    reader.split(b"", false, &mut out).unwrap();
    assert_eq!(out.data, [[0, 1, 2, 3, 4, 5, 6, 7]]);
    for text in ["00021100021100021100", "00 02 11 00 02 11 00 02 11 00"] {
        let (mut reader, mut out) = (TextReader::new(Radix::Hex, Boundary::Stream), Packets::default());
        reader.split(text.as_bytes(), false, &mut out).unwrap();
        assert_eq!(out.data.concat().len(), 10, "{text}");
    }
}

#[test]
fn a_field_of_another_shape_is_not_bytes() {
    let texts = [
        "1700000123,c0112233c0",
        "1700000123\tc0\t11\t22",
        "1700000123 c01122c0",
        "20240131123456,c0",
        "123456 c0 11 22",
        "12,c01122c0",
        "12;c0,11,22",
        "\"1234\",\"c0 11 22\"",
        "c01122c0,-67",
        "c0 11 22 1700000123456",
        "61 62 63 64  abcd",
        &format!("1700000123,{}", "c0".repeat(20_000)),
    ];
    PACKETS.refuses(&texts.map(|text| (text, "differs in shape")));
    for (text, piece_len) in texts.iter().flat_map(|text| [(text, 1), (text, usize::MAX)]) {
        let fault = STREAM.read_with_limit(text, piece_len, 0).fault;
        assert!(fault.contains("differs in shape"), "{text}: {fault}");
    }
    Mode::Packets(Radix::Decimal).refuses(&[("12,3 17 200", "differs in shape")]);
    PACKETS.warns(&[
        ("deadbeef 11 22 33 44", "deadbeef11223344", "`deadbeef`"),
        ("000123,c01122", "000123c01122", "`000123`"),
        ("c0 11 20ac 22", "c01120ac22", "`20ac`"),
    ]);
    PACKETS.reads(&[
        ("0311,2202,33", "0311220233"),
        ("05 11223344 00", "051122334400"),
        ("11223344 5566", "112233445566"),
    ]);
    let picked = PACKETS.extracted("(.*)", "12,c01122");
    assert!(picked.bytes == "12c01122" && picked.warnings.contains("`12` was read as bytes"), "{picked:?}");
}

#[test]
fn labels_that_name_two_links_are_told_from_those_that_count() {
    let lines = |labels: &[&str]| labels.iter().map(|label| format!("{label} 11 22\n")).collect::<String>();
    for labels in [
        ["uart-1:", "uart-1:", "uart-2:"],
        ["[COM3]", "[COM4]", "[COM3]"],
        ["I (12) uart0:", "I (13) uart0:", "I (14) uart1:"],
        ["port 1:", "port 2:", "port 1:"],
        ["RX[0]:", "RX[0]:", "RX[1]:"],
    ] {
        STREAM.warns(&[(&lines(&labels), "112211221122", "one stream; --extract")]);
    }
    for labels in [["Packet 9:", "Packet 10:", "Packet 11:"], ["I (12) uart:", "I (12) uart:", "I (13) uart:"]] {
        STREAM.reads(&[(&lines(&labels), "112211221122")]);
    }
    STREAM.reads(&[("RX[1]: 11\nRX[2]: 2233\nRX[1]: 44", "11223344")]);
    STREAM.warns(&[("rx1: 0000: 11\nrx2: 0000: 22", "1122", "`rx1` and `rx2`")]);
}

#[test]
fn a_replacement_character_is_refused_wherever_it_stands_among_bytes() {
    let texts =
        ["C0 FFFD 22", "fffd,c0", "0xC0 0xFFFD", "[c0, fffd]", "[192, 65533]", "a = \"c0 fffd\"", "0000  c0 fffd"];
    PACKETS.refuses(&texts.map(|text| (text, "UTF-8")));
    STREAM.refuses(&[("C0\nFFFD\n11\n", "UTF-8"), ("C0 11\nFFFD FFFD\n", "UTF-8"), (r#""\ufffd""#, "UTF-8")]);
    Mode::Stream(Radix::Decimal).refuses(&[("192 65533 17", "UTF-8")]);
    PACKETS.reads(&[("11\nfffd\n22", "11 fffd 22"), ("0311 fffd 22", "0311fffd22"), ("ff fd", "fffd")]);
}

#[test]
fn colours_are_passed_over_and_no_row_is_taken_for_a_heading() {
    let coloured = "\x1b[0;32m00000000: \x1b[38:5:1m11\x1b[m\x1b[K22\x1b(B\x1b[0m\n00000002: 33";
    PACKETS.reads(&[(coloured, "112233")]);
    PACKETS.refuses(&[("\x1b[1G00000000: 11 22\n00000002: 33", "line 1"), ("11\n22\x1b[3", "line 2")]);
    PACKETS.refuses(&[("? 00000000: 11 22\n00000002: 33", "line 1")]);
}

#[test]
fn the_pattern_that_a_message_suggests_reads_the_bytes() {
    for (text, bytes) in [
        ("1700000123,c011\n1700000124,22c0\n", "c01122c0"),
        ("1700000123\t4\tc011\n1700000124\t16\t22c0\n", "c01122c0"),
        ("[1:02:03][D][uart:114]: >>> 02:01:00\n[1:02:03][D][uart:114]: <<< 03:11\n", "020100"),
        ("c0 11 |..|\n22 c0    |\".|\n", "c01122c0"),
        ("61 62  ab\n63 64  cd\n", "61626364"),
        ("DEBUG Received b'c011'\nDEBUG Received b'22c0'\n", "c01122c0"),
        ("Booting...\nc0 11 22\nup 12\n", "c01122"),
        ("2024-01-31 12:00:00,123 a.b - got 03112200 from 3\n", "03112200"),
        ("{\"t\":1,\"hex\":\"c011\"}\n{\"t\":20,\"hex\":\"22c0\"}\n", "c01122c0"),
        ("I (12) uart-1: 11\nI (13) uart-2: 22\nI (14) uart-2: 33\n", "2233"),
    ] {
        let reading = STREAM.read_with_limit(text, usize::MAX, 0);
        let message = reading.fault + &reading.warnings;
        let option = message.split_once("--extract ").expect(text).1;
        let picked = STREAM.extracted(option[1..].split(&option[..1]).next().unwrap(), text);
        assert_eq!((&*picked.bytes, &*picked.warnings, &*picked.fault), (bytes, "", ""), "{message}");
    }
    // A mistyped byte is no case for a pattern.
    PACKETS.refuses(&[("O3 11 22", "--extract REGEX"), ("11 22 3g 44", "--extract REGEX")]);
}

#[test]
fn a_picked_line_comes_out_at_its_end() {
    let mut reader = TextReader::new(Radix::Hex, Boundary::Stream);
    reader.extract(Some(&"^(.*) ok$".parse().unwrap()));
    for (piece, bytes) in [("03 33 44 ", &[][..]), ("", &[]), ("bad\n02 11 00 ok\n", &[2, 0x11, 0])] {
        let mut out = Packets::default();
        reader.split(piece.as_bytes(), false, &mut out).unwrap();
        assert_eq!(out.data.concat(), bytes);
    }
}
