//! `--to text`, `--timestamps` and `--show-damage`.

use std::time::SystemTime;

use serde_json::Value;

use crate::support::{Folder, records, run};

#[test]
fn text_shows_the_place_the_length_hex_and_ascii() {
    let folder = Folder::with(&[("in", b"\x13Hello, \x1b[2Jworld!\n\0\x01\0\x05\xff\0")]);
    let text = String::from_utf8(folder.run("decode in --to text --show-damage").says(1, "offset 22")).unwrap();
    let expected = [
        "          @0    18  48 65 6c 6c 6f 2c 20 1b 5b 32 4a 77 6f 72 6c 64  Hello, .[2Jworld",
        "                    21 0a                                            !.",
        "         @20     0",
        "         @22  damaged frame at offset 22: cut-block",
        "              05 ff                                            ..",
    ];
    assert_eq!(text.lines().collect::<Vec<_>>(), expected);
    let live = run("decode --to text", b"\x02a\0").text();
    assert!(live.replace(|letter: char| letter.is_ascii_digit(), "0").starts_with("00:00:00.000     0  00 "), "{live}");
}

#[test]
fn timestamps_are_the_times_of_arrival() {
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64();
    let folder = Folder::with(&[("in", b"\x02a\0\x05\0")]);
    let before = now() - 1e-3;
    let piped = run("decode --to jsonl --timestamps", folder.read("in")).out;
    let all = records(&[piped, folder.run("decode in --to jsonl --timestamps").out].concat());
    assert_eq!(all.len(), 4);
    assert!(all.iter().all(|record| (before..now()).contains(&record["time"].as_f64().unwrap())));
}

#[test]
fn boot_messages_between_frames_can_be_read() {
    let stream = b"\x02a\0boot: v1.2\r\nclock ok \x1b[0m\r\n\0\x02b\0".repeat(30);
    let result = run("decode --show-damage", &stream);
    assert_eq!(result.err.matches("\n    | boot: v1.2\n    | clock ok \\x1b[0m\n").count(), 30, "{}", result.err);
    assert_eq!(result.says(1, "offset 3"), b"61\n62\n".repeat(30));
}

#[test]
fn a_damaged_frames_first_bytes_are_shown_wherever_the_reads_fall() {
    // The long frame spans two reads of a file, and so does the short one after it.
    let long: Vec<u8> = (0..(512 << 10) - 6).map(|at| (at % 251 + 1) as u8).collect();
    let stream = [b"\x02a\0", &long[..], b"\0\x09abcde\0\x07tail"].concat();
    let folder = Folder::with(&[("in", &stream)]);
    let args = "--to jsonl --show-damage --max-frame 100 --threads 2";
    for result in [folder.run(&format!("decode in {args}")), run(&format!("decode {args}"), &stream)] {
        let shown: Vec<Value> = records(&result.out)[1..].iter().map(|record| record["bytes"].clone()).collect();
        assert_eq!(shown, [&long[..1024], b"\x09abcde", b"\x07tail"].map(const_hex::encode));
    }
    for scheme in ["ppp", "hdlc", "ppp-realtime"] {
        let mut stream = run(&format!("encode --scheme {scheme}"), "AAAAAAAA").bytes();
        stream[5] ^= 3;
        let damage = &records(&run(&format!("decode --scheme {scheme} --to jsonl --show-damage"), &stream).out)[0];
        let offset = damage["offset"].as_u64().unwrap() as usize;
        assert!(damage["bytes"].as_str().unwrap().starts_with(&const_hex::encode(&stream[offset..9])), "{damage}");
    }
}
