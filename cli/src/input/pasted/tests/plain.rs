use super::support::{Mode, PACKETS, STREAM};
use crate::input::pasted::reader::TextReader;
use crate::input::pasted::scan::Boundary;
use crate::input::pasted::words::Radix;
use crate::input::splitter::{Packets, Splitter};

#[test]
fn times_and_labels_before_the_bytes_are_passed_over() {
    for prefix in [
        "[12:34:56] ",
        "[12:34:57.250]",
        "12:34:56 ",
        "12:34:56.789 -> ",
        "12:34:56:789 ",
        "9:05:01 PM ",
        "2024-01-31 ",
        "2024-01-31 12:34:56,789 - link - DEBUG - RX: ",
        "2024-01-31T12:34:56.789Z ",
        "2024-01-31T12:34:56+01:00 ",
        "31.01.2024 12:34:56: ",
        "1/31/2024 1:02:03 AM > ",
        "[   12.345678] usb 1-1: ",
        "1712345678.123 ",
        "120 ms: ",
        "Jan 31 12:34:56 host app[12]: ",
        "01-31 12:34:56.789 D/Uart: ",
        "I (1234) uart: ",
        "D (1234) uart: ",
        "[00:00:01.234,567] <inf> link: ",
        "[2024-01-31T12:34:56Z INFO  app] ",
        "DEBUG:root:sent: ",
        "RX: ",
        "rx:",
        "TX> ",
        "RX ",
        "[RX] ",
        "RX[3]: ",
        "RX (3 bytes): ",
        "Received 3 bytes: ",
        "3 bytes received: ",
        "Packet #12: ",
        "RX len=3 ",
        "len=3 data=",
        "data = ",
        "<< ",
        "--> ",
        "main.c:42: ",
        "Empfangen über UART: ",
        "/* a */ RX: ",
        "2024-01-31 12:34 ",
        "20240131 12:34:56 ",
        "31-Jan-2024 12:34:56 ",
        "/dev/ttyUSB0: ",
        "Data ",
    ] {
        PACKETS.reads(&[(&format!("{prefix}c0 11 22\n"), "c01122"), (&format!("{prefix}102132"), "102132")]);
        STREAM.reads(&[(&format!("{prefix}10 11 22\n{prefix}33 44 c0"), "1011223344c0")]);
    }
}

#[test]
fn bytes_are_never_taken_for_a_prefix() {
    PACKETS.reads(&[
        ("11:22:33", "112233"),
        ("11:22:33:44 55", "1122334455"),
        ("11:22:33 14:15:16", "112233141516"),
        ("RX: 11:22:33", "112233"),
        ("RX 11:22:33:44", "11223344"),
        ("[11 22] [33 44]", "11223344"),
        ("[01][03][1a]", "01031a"),
        ("ab # note: 11", "ab"),
        ("11: 22: 33", "112233"),
        ("```text\nEncoded:\n11 22\n```", "1122"),
    ]);
    PACKETS.refuses(&[
        ("11 22 crc: 33", "column 8"),
        ("RX 11 22 crc: 33", "column 11"),
        ("O3 11 22", "'O'"),
        ("11 22 -> 33", "'>'"),
        ("xx 11 22", "'x'"),
        ("Error code 12", "not bytes"),
        ("error 12", "not bytes"),
        ("length: 12", "a length"),
        ("11\nBooting...\n22", "line 2"),
        ("11 22 33  .\"3", "column of text"),
        ("AxEiAjMA", "base64"),
        ("\x03\x11\"\x023\0", "--from raw"),
        (":040000001122003396", "Intel HEX"),
        ("S10700001122003392", "S-record"),
    ]);
}

#[test]
fn a_doubtful_reading_is_voiced() {
    PACKETS.warns(&[
        ("3 17 34 2 51 0", "031734025100", "--from decimal"),
        ("03 1 22", "030122", "a digit lost"),
        ("11 ffffffaf 22", "11ffffffaf22", "signed char"),
        ("[1234] c0 11", "c011", "a counter"),
        ("12: c0 11", "c011", "a counter"),
        ("0000 11 22", "00001122", "an offset"),
        ("0x11, 17", "1117", "decimal"),
        ("data = 17, 34", "1734", "decimal"),
        ("0x1122, 0x33", "112233", "wider"),
        ("12:34 c0 11", "1234c011", "a time"),
        ("12345 c0 11", "c011", "a time"),
        ("7 12:34:56 c0 11", "c011", "a counter"),
        ("[12:34:56]", "", "no bytes"),
        ("#define FRAME {0x11}", "", "left out"),
    ]);
    STREAM.warns(&[("RX: 11\nTX: 22", "1122", "`RX` and `TX`")]);
}

#[test]
fn a_single_digit_is_a_byte_unless_the_line_was_folded() {
    STREAM.reads(&[
        ("3 1A 22 2 33 0\n2 1B 0", "031a22023300021b00"),
        ("C0\n1\n2\nC0\n", "c00102c0"),
        ("C0 1\n2 3 C0", "c0010203c0"),
        ("1A 22 0\n2 1B 0", "1a2200021b00"),
        ("03 11\n22 0\n2 33 00", "031122023300"),
        ("03112\n20233\n00", "031122023300"),
        ("0311 2\n202 330\n0", "031122023300"),
    ]);
    STREAM.warns(&[("1a 2\n2 33", "1a2233", "one byte")]);
    STREAM.refuses(&[("03112", "odd"), ("03112\n0x11", "line 1"), ("3 17 200 2", "--from decimal")]);
    PACKETS.refuses(&[("1122 3 44", "odd"), ("3 1122", "odd")]);
}

#[test]
fn decimal_numbers_are_one_byte_each() {
    let (packets, stream) = (Mode::Packets(Radix::Decimal), Mode::Stream(Radix::Decimal));
    packets.reads(&[
        ("3 17 200 0\n-\n10,20;-1 # c\n", "0311c800 - 0a14ff"),
        ("[12:34:56] RX: 10 020 0x10 /* a\nb */ 1", "0a1410 01"),
        ("[17, 34, 16, 51]\n[3 17]\nb'\\x10'", "11221033 0311 10"),
        ("0000000   3  17 200\n0000003\n", "0311c8"),
    ]);
    stream.reads(&[("3\n17\n34 2 51 0", "031122023300"), (&"200 17 ".repeat(9000), &"c811".repeat(9000))]);
    packets.refuses(&[("1 256", "wider than a byte"), ("17 1a", "--from hex"), ("1 2.5", "'.'"), ("[17, af]", "hex")]);
}

#[test]
fn a_frame_per_line_gets_the_delimiter_that_it_lacks() {
    Mode::Frames(0).reads(&[
        ("03 11 22 02 33\n\n05 11 22 33 44", "031122023300051122334400"),
        ("02 11 00\n00 02 22\n-\n", "02110000022200"),
        ("b'\\x02\\x11'\n{2,\n0x22}\n0000  02 33\n0000  01", "0211000222000233000100"),
    ]);
    Mode::Frames(0xC0).reads(&[("11 00\nc0 22 c0", "1100c0c022c0")]);
}

#[test]
fn live_input_comes_out_without_waiting_for_more() {
    for (mut reader, pieces) in [
        (TextReader::new(Radix::Hex, Boundary::Stream), &["02 11 00"][..]),
        (TextReader::new(Radix::Hex, Boundary::Stream), &["021100", ""]),
        (TextReader::new(Radix::Hex, Boundary::Stream), &["[12:34:56] RX: 2 11 0\n"]),
        (TextReader::new(Radix::Hex, Boundary::Stream), &["Time,Value\n0,0x02\n1,0x11\n2,0x00\n"]),
        (TextReader::new(Radix::Hex, Boundary::Stream), &["00000000: 0211 00  ...\n"]),
        (TextReader::new(Radix::Decimal, Boundary::Stream), &["2 17 0\n"]),
        (TextReader::new(Radix::Hex, Boundary::Frames { delimiter: 0 }), &["02 11\n"]),
        (TextReader::new(Radix::Hex, Boundary::Packets { limit: 9 }), &["b'\\x02\\x11\\x00'\n"]),
        (TextReader::new(Radix::Hex, Boundary::Packets { limit: 9 }), &["\t0x0000:  0211 00\n"]),
    ] {
        let mut found = Vec::new();
        for piece in pieces {
            let mut out = Packets::default();
            assert_eq!(reader.split(piece.as_bytes(), false, &mut out), Ok(piece.len()));
            found.extend(out.data.concat());
        }
        assert_eq!(found, [2, 0x11, 0], "{pieces:?}");
    }
}
