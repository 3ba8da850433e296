use fastcobs::stream::{Receive, Receiver};
use fastcobs::{Checksum, Codec};
use serde_json::{Value, json};
use testkit::framings::Framing;
use testkit::packets::numbered;
use testkit::traffic::Rng;

use crate::support::{Folder, command, finish, len32, records, run};

#[test]
fn every_framing_gives_its_packets_back() {
    let input = len32(&numbered(&mut Rng(1), 200));
    for options in [
        "",
        "--scheme cobs-r --delimiter 0x0a --checksum crc32c",
        "--scheme zpe --checksum crc-16/modbus:be",
        "--scheme zpe --bits sync",
        "--scheme rcobs --delimiter 0x7e --checksum ccitt-false --checksum-skip 1 --leading-delimiter",
        "--scheme rcobs --bits async",
        "--scheme ppp-realtime --class 3 --extended --mru 64",
        "--bits async --checksum crc32",
        "--scheme ppp --accm 000a0000",
        "--scheme slip",
        "--scheme hdlc --checksum crc32",
        "--scheme ppp-cobs",
        "--scheme ppp-cobs-zxe",
        "--scheme ppp-realtime",
        "--scheme ppp-realtime --bit-stuffed --prefix 0:00",
    ] {
        for format in ["raw", "hex"] {
            let stream = run(&format!("encode --from len32 --to {format} {options}"), &input).bytes();
            assert!(run(&format!("decode --from {format} --to len32 {options}"), stream).bytes() == input, "{options}");
        }
    }
}

#[test]
fn raw_input_is_one_packet_or_is_split() {
    assert_eq!(run("encode", b"\x11\x00\x22").bytes(), b"\x02\x11\x02\x22\x00");
    assert_eq!(run("encode", b"").bytes(), b"\x01\x00");
    assert_eq!(run("encode --split 2 --to hex --leading-delimiter", b"abc").text(), "0003616200\n00026300\n");
    assert_eq!(run("decode --to raw", b"\x02a\x00\x02b\x00").bytes(), b"ab");
    assert_eq!(run("decode", b"").bytes(), b"");
}

#[test]
fn the_stream_vectors_hold() {
    for line in include_str!("../../../tests/vectors/streams.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let options: Vec<&str> =
            case["options"].as_array().unwrap().iter().map(|option| option.as_str().unwrap()).collect();
        let result =
            run(&format!("decode --from hex --to jsonl {}", options.join(" ")), case["wire"].as_str().unwrap());
        let records: Vec<Value> =
            serde_json::Deserializer::from_slice(&result.out).into_iter().map(Result::unwrap).collect();
        let field = |name: &str, of: &str| {
            records
                .iter()
                .filter(|record| record.get(of).is_some())
                .map(|record| record[name].clone())
                .collect::<Value>()
        };
        assert_eq!((&field("data", "data"), &field("offset", "damage")), (&case["packets"], &case["damaged_at"]));
        assert_eq!(result.code, i32::from(case["damaged_at"] != json!([])));
    }
}

#[test]
fn jsonl_has_offsets_lengths_classes_and_damage() {
    let out =
        run("decode --from hex --to jsonl", "0500 021100").says(1, "damaged frame at offset 0: a block is cut short");
    let records: Vec<Value> = serde_json::Deserializer::from_slice(&out).into_iter().map(Result::unwrap).collect();
    assert_eq!((&records[0]["offset"], &records[0]["damage"]), (&json!(0), &json!("cut-block")));
    assert_eq!(records[1], json!({"offset": 2, "length": 1, "data": "11"}));
    for class in [3, 14, 1030] {
        let stream = run(&format!("encode --scheme ppp-realtime --class {class} --mru 16"), "x").bytes();
        let record: Value =
            serde_json::from_str(&run("decode --scheme ppp-realtime --to jsonl", stream).text()).unwrap();
        assert_eq!(record, json!({"offset": 1, "length": 1, "class": class, "data": "78"}));
    }
}

#[test]
fn the_tail_is_damage_unless_it_is_kept() {
    assert_eq!(run("decode --from hex", "021100 0222").says(1, "offset 3: unfinished"), b"11\n");
    assert_eq!(run("decode --from hex --keep-tail", "021100 0222").text(), "11\n22\n");
}

#[test]
fn a_flood_of_damage_is_capped_summed_up_and_explained() {
    let result = run("decode", b"\x05\x00".repeat(5000));
    assert_eq!(result.err.lines().count(), 22);
    assert!(result.err.contains("5000 cut-block"));
    result.says(1, "check that --scheme, --delimiter and --checksum");
    assert!(!run("decode", b"\x05\x00\x01\x00").err.contains("--scheme"));
}

#[test]
fn ranges_and_threads_change_nothing() {
    let input = len32(&numbered(&mut Rng(2), 16_000));
    let folder = Folder::with(&[("packets", &input)]);
    for scheme in ["cobs", "ppp"] {
        let mut stream = folder.run(&format!("encode packets --from len32 --scheme {scheme}")).bytes();
        assert!(folder.run(&format!("encode packets --from len32 --scheme {scheme} --threads 3")).bytes() == stream);
        (1000..stream.len()).step_by(100_003).for_each(|at| stream[at] ^= 0x41);
        stream.pop();
        std::fs::write(folder.path("stream"), &stream).unwrap();
        let decode = format!("decode --scheme {scheme} --to jsonl");
        let (whole, threaded) =
            (folder.run(&format!("{decode} stream")), folder.run(&format!("{decode} stream --threads 3")));
        assert!(whole.code == 1 && (&whole.out, &whole.err) == (&threaded.out, &threaded.err));
        let parts = [
            folder.run(&format!("{decode} stream --range ..1001")),
            run(&format!("{decode} --range 1001..1M"), &stream),
            folder.run(&format!("{decode} stream --range 1M..3000000 --threads 2")),
            folder.run(&format!("{decode} stream --range 3000000..")),
            folder.run(&format!("{decode} stream --range 1G..")),
        ];
        assert!(parts.map(|part| part.out).concat() == whole.out);
    }
}

#[test]
fn a_packet_that_cannot_be_carried_stops_the_run_after_those_before_it() {
    assert_eq!(run("encode --from hex --scheme slip", "11\n-\n22\n").says(2, "packet 2, of length 0"), b"\x11\xc0");
    assert_eq!(
        run("encode --from hex --scheme slip --threads 2", "11\n22\n-\n").says(2, "packet 3"),
        b"\x11\xc0\x22\xc0"
    );
    assert_eq!(
        run("encode --from len32", b"\0\0\0\x01a\xff\xff\xff\xff").says(2, "offset 5 claims 4294967295"),
        b"\x02a\0"
    );
    assert_eq!(run("encode --from len32", b"\0\0\0\x01a\0\0\0\x02b").says(1, "cut short"), b"\x02a\0");
    run("encode --max-frame 2", "abc").says(2, "--split");
}

#[test]
fn the_kernel_can_be_picked_and_a_missing_one_is_refused() {
    let with = |kernel: &str| {
        let mut command = command("encode");
        command.env("FASTCOBS_KERNEL", kernel);
        finish(command, "a")
    };
    for name in fastcobs::Kernel::NAMES {
        match fastcobs::Kernel::from_name(name) {
            Some(_) => assert_eq!(with(name).bytes(), b"\x02a\0"),
            None => _ = with(name).says(2, "cannot run"),
        }
    }
    with("mmx").says(2, "no such kernel");
}

/// The tool decodes many frames at a time. A receiver that takes them one by one must agree on everything.
#[test]
fn long_streams_give_the_packets_damage_and_offsets_of_a_frame_at_a_time() {
    let mut rng = Rng(3);
    let mut packets: Vec<Vec<u8>> = (0..6000).map(|index| rng.bytes(index * 7 % 120, 8000)).collect();
    packets[3000] = rng.bytes(300_000, 100);
    let codec = Codec::default().with_checksum(Checksum::CRC32);
    let mut stream = run("encode --from len32 --checksum crc32", len32(&packets)).bytes();
    assert!(stream == Framing::Bytes(codec).encode(&packets));
    (0..stream.len()).step_by(9001).filter(|at| !(150_000..600_000).contains(at)).for_each(|at| stream[at] ^= 0x41);

    let (mut receiver, mut input, mut expected) = (Receiver::new(codec), stream.as_slice(), Vec::new());
    while let Some(item) = receiver.receive(&mut input) {
        expected.push(match item {
            Ok(packet) => json!([packet.offset, const_hex::encode(packet.data), null]),
            Err(error) => json!([error.offset(), null, error.kind().name()]),
        });
    }
    let folder = Folder::with(&[("stream", &stream)]);
    let decode = "decode --checksum crc32 --to jsonl";
    for result in [folder.run(&format!("{decode} stream")), run(decode, &stream)] {
        let found =
            records(&result.out).into_iter().map(|record| json!([record["offset"], record["data"], record["damage"]]));
        assert!(found.eq(expected.iter().cloned()));
        assert_eq!(folder.run("decode stream --checksum crc32 --to none").err, result.err);
    }
}
