//! The options for checksums, and `fastcobs checksum`.

use serde_json::Value;

use crate::support::{command, finish, run};

#[test]
fn the_vectors_encode_and_decode_exactly() {
    let lines = include_str!("../../../tests/vectors/checksums.jsonl").lines();
    assert_eq!(lines.clone().count(), 17);
    for case in lines.map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        let texts = |key: &str| serde_json::from_value::<Vec<String>>(case[key].clone()).unwrap();
        let with_options = |args: &str, input: &[u8]| {
            let mut command = command(args);
            command.args(texts("options"));
            finish(command, input).bytes()
        };
        let packets = texts("packets").join("\n") + "\n";
        let stream = const_hex::decode(case["stream"].as_str().unwrap()).unwrap();
        assert_eq!(with_options("encode --from hex", packets.as_bytes()), stream, "{}", case["name"]);
        assert_eq!(with_options("decode", &stream), packets.as_bytes(), "{}", case["name"]);
    }
}

#[test]
fn the_checksum_command_prints_each_packets_value() {
    assert_eq!(run("checksum crc32", "123456789").text(), "cbf43926\n");
    assert_eq!(run("checksum fletcher16:be --from hex", "6162636465\n00\n").text(), "c8f0\n0000\n");
    run("checksum none", "").says(2, "name a checksum");
}

#[test]
fn options_that_cannot_work_are_refused_by_name() {
    let line = "width=8,poly=0x2f,init=0x1,refin=false,refout=false";
    for (options, words) in [
        (&*format!("--checksum {line}"), "parameter xorout is missing"),
        (&format!("--checksum {line},xorout=0x100"), "xorout=0x100 does not fit in 8 bits"),
        (&format!("--checksum {line},xorout=0,check=0"), "check=0 is wrong"),
        ("--checksum-at 0", "--checksum-at needs a --checksum"),
        ("--scheme ppp-cobs --checksum-at 0", "--checksum-at does not go with --scheme ppp-cobs"),
        ("--scheme ppp-realtime --checksum-at 2", "--checksum-at does not go with"),
        ("--checksum crc32 --checksum-zeroed", "--checksum-zeroed needs a --checksum-at"),
    ] {
        run(&format!("decode {options}"), "").says(2, words);
    }
}

#[test]
fn a_packet_that_ends_before_the_checksums_place_is_too_short() {
    let options = "--checksum xor8 --checksum-at 3";
    run(&format!("encode {options}"), "ab").says(2, "--checksum-at");
    let lines = run(&format!("decode --to jsonl {options}"), b"\x04abc\0").says(1, "too short");
    assert!(String::from_utf8(lines).unwrap().contains("too-short"));
}
