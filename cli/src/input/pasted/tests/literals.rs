use super::support::{PACKETS, STREAM};

#[test]
fn each_language_writes_the_same_bytes_in_its_own_ways() {
    let texts = [
        "static const uint8_t a[3] PROGMEM = {17, 0, 0xC8U};",
        "unsigned char a[] = {021, '\\0', 0b11001000};\nunsigned int a_len = 3;",
        "std::vector<uint8_t> a{0x11, 0x00, 0xc8};",
        "auto a = std::array<uint8_t, 3>{17, 0, 200};",
        "const char *a = \"\\x11\\0\" /* a */\n  \"\\310\";",
        "(const uint8_t[]){17, 0, 200}",
        "let a: [u8; 3] = [17u8, 0, 0xc8_u8];",
        "let mut a = vec![0o21, b'\\0', 200 as u8].to_vec();",
        "pub const A: &'static [u8] = &[017, 0, 200];",
        "let a = *b\"\\x11\\\n    \\0\\xc8\";",
        "let a = hex!(\"11 00\n  c8\");",
        "Ok([17, 0, 200])",
        "a = bytes([17, 0, 200])  # c",
        "a = (b'\\x11'\n     b'\\0\\xc8')",
        "a = b'\\x11' + \\\n  bytes([0]) + b\"\\310\"",
        "ser.write(bytearray(b'\\x11\\x00\\xc8'))",
        "bytes.fromhex('11 00 c8')",
        "['0x11', '0x0', '0xc8']",
        "(17, 0, 200)",
        "array([ 17,   0, 200], dtype=uint8)",
        "array('B', [17, 0, 200])",
        "'\\x11\\x00\\xc8'.encode('latin-1')",
        "frame = \"11 00 c8\"",
        "a := []byte{0x11, 0x0, 0310}",
        "var a = [...]uint8{17, 0, 200}",
        "[]byte(\"\\x11\\000\\xc8\")",
        "[17 0 200]",
        "byte[] a = {(byte) 0x11, 0, (byte)0xC8};",
        "private static final byte[] A = new byte[] {021, 0, -56};",
        "byte[] a = \"\\21\\0\\u00c8\".getBytes(StandardCharsets.ISO_8859_1);",
        "[17, 0, -56]",
        "var a = new byte[3]\n{\n    17, 0, 200,\n};",
        "ReadOnlySpan<byte> a = [017, 0, 0b1100_1000];",
        "var a = new List<byte> { 17, 0, 200 };",
        "Convert.FromHexString(\"1100C8\")",
        "const a = new Uint8Array([17, 0, 200]);",
        "Uint8Array.of(17, 0, 200)",
        "Buffer.from('1100c8', 'hex')",
        "Buffer.from(\"\\x11\\0\\xc8\", \"binary\")",
        "<Buffer 11 00 c8>",
        "Uint8Array(3) [ 17, 0, 200 ]",
        "{\"type\":\"Buffer\",\"data\":[17,0,200]}",
        "12:00:01.5 got: b'\\x11\\x00\\xc8'",
        "  left: [17, 0, 200]",
        "Encoded as b'\\x11\\x00\\xc8'",
        "The frame is [17, 0, 200]",
        "{17, 0b00, 200}",
        ">>> [11, 00, c8]",
        "b'\\x11\\x00\\xc8',",
    ];
    PACKETS.reads(&texts.map(|text| (text, "1100c8")));
    STREAM.reads(&texts.map(|text| (text, "1100c8")));
}

#[test]
fn a_string_follows_its_own_language() {
    PACKETS.reads(&[
        ("char a[] = \"\\x011\\x1g\\101\\e\";", "110167411b"),
        ("b'\\x011\\101\\''", "01314127"),
        ("let a = b\"\\01\";", "0031"),
        ("string a = \"\\x0011\\x1\";", "1101"),
        ("b'\\x01' + bytes.fromhex('22') + b'33'", "01223333"),
        ("Buffer.from('é')", "c3a9"),
        ("br'\\n'", "5c6e"),
        ("b'a, #b//[1]; x=\"'", "612c2023622f2f5b315d3b20783d22"),
        ("char a[] = \"\\x01\" \"ab\";", "016162"),
    ]);
}

#[test]
fn a_name_changes_nothing() {
    let statements = [
        r#"NAME = b"\x01a\012""#,
        r#"NAME = "\x011\012""#,
        r#"NAME: bytes = b"\x01a\012""#,
        r#"NAME.write("\x011é")"#,
        r#"self.NAME = ['1', 'a']"#,
        r#"var NAME []byte = []byte("\x011")"#,
        r#"const char *NAME = "\x011";"#,
        "const NAME = new Int8Array([010, 2]);",
        "let NAME: [u8; 1] = [010];",
        "let NAME = [010];",
        "byte[] NAME = {010};",
        "NAME = [17, 34]",
    ];
    let outcome = |text: String| {
        let reading = PACKETS.read(&text);
        (reading.bytes, reading.warnings, reading.fault.is_empty())
    };
    for statement in statements {
        for name in "string char i8 u8 mut final readonly Buffer Uint8Array Span bytes short facade from8859".split(' ')
        {
            let text = statement.replace("NAME", name);
            assert_eq!(outcome(text.clone()), outcome(statement.replace("NAME", "x")), "{text}");
        }
    }
}

#[test]
fn each_array_or_string_is_a_packet_unless_it_is_joined() {
    PACKETS.reads(&[
        ("a = [1]; b = [2, 3]\nb''\n[]", "01 0203 - -"),
        ("[b'\\x01', b'\\x02\\x03']", "01 0203"),
        ("vec![vec![1, 2], vec![], vec![3]]", "0102 - 03"),
        ("[][]byte{{1}, {2}}", "01 02"),
        ("\"\\x01\"\n\"\\x02\"", "01 02"),
        ("\"\\x01\" \\\n\"\\x02\"", "0102"),
        ("char a[] = \"\\x01\"\n11 22", "01 1122"),
        ("b'\\x01' * 3 + b'\\0'\nvec![0xff; 2]\n[1, 2] * 2", "01010100 ffff 01020102"),
        ("{0x11}{0x22}", "11 22"),
        ("[0xff; 3]\n[17; 2]\n[1a; 22; 33]", "ffffff 1111 1a2233"),
    ]);
}

#[test]
fn a_literal_may_be_longer_than_any_window() {
    let bytes = "11c8".repeat(9000);
    let (array, string) = (format!("a = [{}]", "17, 0xc8, ".repeat(9000)), format!("b'{}'", "\\x11\\xc8".repeat(9000)));
    PACKETS.reads(&[(&array, &bytes), (&string, &bytes), (&format!("Buffer.from('{bytes}', 'hex')"), &bytes)]);
}

#[test]
fn a_literal_that_could_mean_two_things_says_which_was_read() {
    PACKETS.warns(&[
        ("[17, 34, 16, 51]", "17341651", "--from decimal"),
        ("[17, 200]\n[17, 34]", "11c8 1122", "line 2"),
        ("{03, 11, 22}", "031122", "hex"),
        ("uint8_t a[4] = {1, 2};", "0102", "declared with 4"),
        ("uint16_t a[] = {1, 2};", "0102", "wider"),
        ("uint8_t a = 0x11;", "", "left out"),
        ("let a: &str = \"é\\u{e9}\";", "c3a9c3a9", "UTF-8"),
        ("byte[] a = {(byte) 010};", "08", "octal"),
        ("b'1122'", "31313232", "as text"),
        (r#""\\x11""#, "5c783131", "twice"),
        ("char a[] = \"1122\";", "1122", "as hex"),
        ("a = \"11 2g\"", "3131203267", "as text"),
        ("\"\\x023\"", "0233", "two digits"),
        ("Buffer.from('\\xc8')", "c388", "UTF-8"),
    ]);
}

#[test]
fn what_cannot_be_worked_out_is_refused() {
    PACKETS.refuses(&[
        ("uint16_t a[] = {0x33, 0x0001};", "wider than a byte"),
        ("[1, 256]", "wider than a byte"),
        ("a = [1, SOF]", "`SOF]`"),
        ("uint8_t a[] = {1 | 2};", "column 18"),
        ("uint8_t a[] = {5 -2};", "expressions"),
        ("uint8_t a[] = {1,\n#ifdef X\n2,\n#endif\n};", "line 2"),
        ("byte[] a = {010};", "octal"),
        ("[af, 200]", "not a byte in hex"),
        ("[200, af]", "hex without 0x"),
        ("{1, {2, 3}}", "mixes"),
        ("let v = make();", "`make();`"),
        ("let v = vec![1]; send(v);", "`v);`"),
        ("a = bytes(5)", "`5)`"),
        ("b'ab'[::-1]", "not understood"),
        ("(b'a' + b'b') * 2", "repeated"),
        ("<Buffer 11 22 ... 3 more bytes>", "left out"),
        ("Buffer.from('EQ==', 'base64')", "base64"),
        ("char a[] = \"\\x11ab\";", "wider than a byte"),
        ("b'\\x1'", "escape"),
        ("Buffer.from(\n'11',\n'hex')", "line 3"),
        ("b'\\x11", "closing quote"),
        ("b'é'", "encoding"),
        ("a = \"03112\"", "odd"),
        ("[1, 2,\n3", "inside an array"),
    ]);
    STREAM.refuses(&[("b'ab' * 99999999999", "MiB"), (&"[".repeat(99), "brackets")]);
}
