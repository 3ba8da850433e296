use serde_json::Value;

use crate::support::{Folder, Run, command, finish, run};

const LOG: &str = "boot 12\n[1][uart] >>> 02:01:00\n[1][uart] <<< 03:11\n[2][uart] >>> 02:02:00\n[2][uart] <<< 22:00";

fn extract(args: &str, pattern: &str, input: impl AsRef<[u8]>) -> Run {
    let mut command = command(args);
    command.args(["--extract", pattern]);
    finish(command, input)
}

#[test]
fn a_pattern_picks_the_lines_and_its_first_group_the_bytes() {
    assert_eq!(extract("decode", "<<< (.*)", LOG).text(), "1122\n");
    assert_eq!(extract("decode --frame-per-line", ">>> (.*):(00)", LOG).text(), "01\n02\n");
    assert_eq!(extract("encode --to hex", r"\d\d:\d\d$", LOG).text(), "02010100\n03031100\n02020100\n02220100\n");
    assert_eq!(extract("decode", "<<< (.*)|>>>", LOG).text(), "1122\n");
    assert_eq!(extract("decode --from decimal", "--> (.*)", "--> 2 17 0\n<-- 9").text(), "11\n");
    let utf16: Vec<u8> = LOG.replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(extract("decode", "<<< (.*)$", utf16).text(), "1122\n");
}

#[test]
fn a_pattern_sees_colour_codes_only_if_it_names_them() {
    let log = "\x1b[32m02 11 00\x1b[0m\n\x1b[31m02 22 00\x1b[0m\n";
    assert_eq!(extract("decode", "^[0-9 ]+$", log).text(), "11\n22\n");
    assert_eq!(extract("decode", r"\x1b\[31m(.*)", log).text(), "22\n");
}

#[test]
fn a_message_gives_the_place_in_the_original_text() {
    extract("decode", "RX (.*)", "boot\n\nTX zz\nà RX 02 1g\n").says(2, "line 4, column 10: 'g'");
}

#[test]
fn a_pattern_that_cannot_serve_is_refused() {
    for command in ["encode", "decode", "detect", "overhead", "checksum crc32"] {
        extract(command, "RX (.*)", LOG).says(2, "matches no line, of 5");
        extract(command, "RX (.*", LOG).says(2, "unclosed group");
        extract(command, "(a{999}){999}", LOG).says(2, "size limit");
        extract(&format!("{command} --from raw"), ".*", LOG).says(2, "only with --from hex");
    }
    let folder = Folder::with(&[("log", LOG.as_bytes()), ("out", b"old")]);
    folder.run("decode log --extract RX -f -o out").says(2, "no line");
    assert_eq!(folder.read("out"), b"old");
}

#[test]
fn a_line_has_a_limit() {
    let line = |len: usize| format!("RX 021100\n{}\n", "x".repeat(len));
    assert_eq!(extract("decode", "RX (.*)", line(1 << 20)).text(), "11\n");
    assert_eq!(extract("decode", "RX (.*)", line((1 << 20) + 1)).says(2, "line 2: with --extract"), b"11\n");
}

#[test]
fn detect_repeats_the_pattern_in_its_answer() {
    let packets: String = (0..40_u8).map(|byte| format!("{byte:02x}00{:02x}11\n", byte.wrapping_mul(7))).collect();
    let frames = run("encode --from hex --to hex --checksum crc32", packets).text();
    let log: String = frames.lines().map(|frame| format!("got b'{frame}' ok\nidle\n")).collect();
    let found: Value = serde_json::from_str(&extract("detect --json", "b'(.*)'", &log).text()).unwrap();
    assert_eq!(found["candidates"][0]["options"][3], "b'(.*)'");
    assert_eq!(found["candidates"][0]["packets"], 40);
    assert!(extract("detect", "b'(.*)'", &log).text().contains(r"--from hex --extract 'b'\''(.*)'\''' --scheme"));
}
