use super::support::{PACKETS, STREAM};

/// Each dump is after a line with `== ` and the command that made it from the same bytes.
const DUMPS: &str = include_str!("../../../../tests/data/dumps.txt");

#[test]
fn each_tool_s_dump_gives_the_bytes_back() {
    let bytes = const_hex::encode([&b"\x03\x11\"\x023\0ab cd|#/*"[..], &[0; 65], b"12 34 ab"].concat());
    for dump in DUMPS.split("== ").skip(1) {
        let (_, dump) = dump.split_once('\n').unwrap();
        let trimmed = dump.lines().map(str::trim).collect::<Vec<_>>().join("\n\n");
        PACKETS.reads(&[(dump, &bytes), (&trimmed, &bytes), (&dump.repeat(2), &format!("{bytes} {bytes}"))]);
        STREAM.reads(&[(dump, &bytes)]);
    }
}

#[test]
fn a_column_of_text_is_not_bytes_even_if_it_looks_like_them() {
    PACKETS.reads(&[
        ("0000  61 62   ab", "6162"),
        ("00000000: 3131 2032 32  11 22", "3131203232"),
        ("0000  31 31 20 32 32 33 34 35  36 37   11.22345 67", "31312032323334353637"),
        ("0000  11 22 33 44 55 66 77 88  99 aa", "112233445566778899aa"),
    ]);
}

#[test]
fn headings_and_prefixes_are_told_from_rows() {
    PACKETS.reads(&[
        ("12:00:00.250000 IP 192.0.2.1.40000 > 192.0.2.9.7: UDP, length 10\n\t0x0000:  4500 00\n12:00:01.0 ARP, Reply\n\t0x0000:  0001\n", "450000 0001"),
        ("12:00:00.2 IP (tos 0x0, ttl 64)\n    10.0.2.1.80: HTTP\n\tAge: 12\n\t0x0000:  4500", "4500"),("Frame (2 bytes):\n0000  11 22   .\"\n", "1122"),
        ("[ 1.5] rx: 00000000: 11 22  .\"\n[ 1.6] rx: 00000002: 33  3", "112233"),
        ("00: 11 22\n02: 33", "112233"),
        ("0000  11 22\n\n33 44", "1122 3344"),
    ]);
    PACKETS.warns(&[
        ("$ xxd a\n00000000: 1122  .\"", "1122", "line 1: this text"),
        ("00000010: 1122  .\"", "1122", "00000010"),
        ("0x7ffc10 <buf>:\t0x11\t0x22\n0x7ffc12 <buf+2>:\t0x33", "112233", "7ffc10"),
        ("I (12) rx: 0x3ffb0000   11 22   |.\"|", "1122", "3ffb0000"),
        ("00000000: 1123  .\"", "1123", "column of text"),
        ("00000000: 01020304  ....", "01020304", "words"),
        ("0000  11\nReassembled TCP (1 bytes):\n0000  22", "11 22", "Wireshark"),
    ]);
}

#[test]
fn a_dump_that_does_not_add_up_is_refused() {
    let row = "11 22 00 33 40 41 42 43 44 45 46 47 48 49 4a 4b";
    PACKETS.refuses(&[
        (&format!("0x0000  {row}\n0x0020  01 02"), "line 2: the offset 0020"),
        (&format!("00000000  {row}\n00000020  01 02"), "line 2"),
        (&format!("0000000 {row}\n0000040 01 02"), "line 2"),
        (&format!("00000000  {row}\n00000011"), "line 2"),
        (&format!("00000000  {row}\n*\n00000028"), "line 3"),
        (&format!("00000000  {row}\n*\n"), "line 2: no offset"),
        (&format!("00000000  {row}\n*\nfffffff0"), "--max-frame"),
        ("0000  11 22\n33 44", "wrapped"),
        ("0000  11 22\n...\n0020  33", "line 2"),
        ("0000  11 22 3g 44", "`3g 44`"),
        ("0000000 1103 0222\n0000004", "words"),
        ("0000000   3  17  34\n0000003", "--from decimal"),
        ("0000000  17  34\n0000002", "not in hex"),
        ("0000000 003 021   \"\n0000003", "not in hex"),
        ("00000000: 02221103  ..\".", "xxd -e"),
        ("00000000:   1c1acc       ...", "xxd -e"),
        ("0000000  43\n0000001", "not in hex"),
        ("00000000: 00000011 00010001  ..", "xxd -b"),
        ("0x7ffc10:\t0x02221103", "words"),
        (" 00 00\n*\n 01", "-v"),
    ]);
    STREAM.refuses(&[(&format!("00000000  {row}\n*\nfffffff0"), "MiB")]);
}
