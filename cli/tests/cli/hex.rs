use serde_json::Value;

use crate::support::{command, finish, packets_of, run};

#[test]
fn hex_is_read_as_people_paste_it() {
    for text in [
        "1100aB\n-\n22",
        "11 00 AB\r\n\r\n - \r\n22\r\n",
        "11\t00\tab\r-\r22\r",
        "11,00,ab,\n-\n22 # a comment with 33 and ünïcode\n",
        "# head\n11:00:ab\n-\n[22]",
        "11-00-ab\n-\n0X22",
        "0x11, 0x0, 0xab\n-\n'22'",
        "0x110x000xab\n-\n22 // done",
        "\"\\x11\\x00\\xab\"\n-\n\\x22",
        "\u{FEFF}11\u{A0}00 ab\n-\n22",
        "unsigned char a[] = {\n  0x11, 0x00,\n  0xab\n};\nunsigned int a_len = 3;\n{}\nuint8_t b[1] =\n{ 0x22 /* a\nb */ };\n",
        "static const uint8_t all[3][3] = {{0x11, 0, 0xab}, {}, {0x22}};",
    ] {
        let marked = format!("\u{FEFF}{text}");
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        for input in [
            text.into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
        ] {
            assert_eq!(packets_of("hex", input), "1100ab\n-\n22\n", "{text}");
        }
    }
    assert_eq!(packets_of("hex", b"11 # caf\xe9\n"), "11\n");
}

#[test]
fn words_of_several_bytes_are_not_mistaken_for_offsets() {
    assert_eq!(
        packets_of("hex", "0000 0001 ab\n00000000 11223344\nffffffffffff 0800 45\n"),
        "00000001ab\n0000000011223344\nffffffffffff080045\n"
    );
}

#[test]
fn dumps_of_words_are_refused_by_name() {
    for dump in [
        "0000000 010403 001042 000063\n0000006\n",
        " 062550 066154\n",
        " 6568 6c6c 206f 6f77 6c72 2c64 7420 6968\n",
        "000000 010403 001042\n",
    ] {
        run("encode --from hex", dump).says(2, "od");
        assert_eq!(run("decode --from hex", dump).says(2, "words"), b"");
    }
}

#[test]
fn pasted_text_gives_its_packets_or_its_refusal() {
    for line in [include_str!("../data/pasted.jsonl"), include_str!("../data/logs.jsonl")].concat().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let text = |field: &str| case[field].as_str();
        let words = |field: &str| case[field].as_array().unwrap().iter().map(|word| word.as_str().unwrap());
        let mut tool = command("");
        tool.args(words("args"));
        let result = finish(tool, text("text").unwrap());
        let out = match (text("refusal").or(text("or_refusal").filter(|_| result.code == 2)), text("warning")) {
            (Some(refusal), _) => {
                result.says(2, refusal);
                continue;
            }
            (_, Some(warning)) if case["packets"].is_null() => {
                assert!(result.err.contains(warning), "{line} said {}", result.err);
                continue;
            }
            (_, Some(warning)) => result.says(0, warning),
            _ => result.bytes(),
        };
        let lines =
            if case["args"][0] == "encode" { run("decode", out).text() } else { String::from_utf8(out).unwrap() };
        assert!(lines.lines().eq(words("packets")), "{line} gave {lines}");
    }
}

#[test]
fn a_line_may_be_a_frame_with_or_without_its_delimiter() {
    for (options, text) in [
        ("", "02 11\n\n02 22 00\n00 02 33"),
        ("--from decimal --delimiter 0x0a", "8 27\n[8, 40, 10]\n8 57\n"),
        ("--from hex --scheme slip", "c0 11 c0\n22\n{\n0x33\n}"),
    ] {
        assert_eq!(run(&format!("decode --frame-per-line {options}"), text).text(), "11\n22\n33\n");
    }
    assert_eq!(run("decode --frame-per-line", "05 11\n02 22\n").says(1, "cut short"), b"22\n");
}

#[test]
fn packets_may_be_in_decimal() {
    assert_eq!(packets_of("decimal", "17 0 200\n[17, 34]\n"), "1100c8\n1122\n");
}

#[test]
fn a_fault_is_reported_with_its_line_and_column() {
    for (text, place) in [
        ("11\n22 3g\n", "line 2, column 5: 'g' is not a hex digit"),
        ("11\r\n\r\n233 44\r\n", "line 3, column 3: an odd number"),
        ("112", "line 1, column 3: an odd number"),
        ("0x 11", "line 1, column 3"),
        ("11/22", "line 1, column 3"),
        ("\\x11ab", "line 1, column 5"),
        ("int a[] = {0x11, 317};", "line 1, column 18: `317` is wider than a byte"),
        ("\x1b[32m11\x1b[2D", "line 1, column 3: '\\u{1b}' is not a hex digit; it starts a terminal's control"),
        ("11}", "line 1, column 3"),
    ] {
        run("encode --from hex", text).says(2, place);
    }
    run("encode --from hex --max-frame 2", "112233").says(2, "line 1, column 6");
    assert_eq!(run("encode --from hex", "11\n{0x22,").says(1, "inside a C array"), b"\x02\x11\0");
}

#[test]
fn for_decode_line_breaks_carry_no_meaning() {
    assert_eq!(run("decode --from hex", "03 11\n22 0\n2 33 00 01\n00").text(), "11220033\n-\n");
    let long = format!("{}00", "0211".repeat(100_000));
    assert_eq!(run("decode --from hex --to raw", long).bytes().len(), 199_999);
}
