//! `fastcobs detect`.

mod accuracy;
mod checksums;
mod recordings;
mod unusual;
mod verdict;

use std::io::Write;
use std::process::Stdio;

use fastcobs::{Checksum, Codec, Scheme};
use serde_json::json;
use testkit::framings::Framing;
use testkit::traffic::Rng;

use self::recordings::{BOOT_TEXT, link, packets, rough};
use self::verdict::detect;
use crate::support::{Folder, SAMPLE, command, run};

fn crc(name: &str) -> Checksum {
    Checksum::from_name(name).unwrap()
}

fn telemetry(count: usize) -> Vec<Vec<u8>> {
    packets(&mut Rng(1), "telemetry", count)
}

#[test]
fn the_options_can_be_handed_to_decode_and_give_the_counts_that_were_promised() {
    let link = link("cobs", 0x0A, crc("modbus:be"), 0);
    let wire = rough(&mut Rng(2), &link, &telemetry(300));
    let verdict = detect("", &wire);
    assert_eq!(verdict.options, ["--scheme cobs --delimiter 0x0a --checksum crc-16/modbus:be"]);

    let lines = run(&format!("decode {}", verdict.options[0]), &wire).says(1, "damaged");
    let items = link.framing.decode(&wire);
    let packets = lines.iter().filter(|&&byte| byte == b'\n').count();
    assert!(packets > 280);
    let candidate = &verdict.json["candidates"][0];
    assert_eq!((&candidate["packets"], &candidate["damaged"]), (&json!(packets), &json!(items.len() - packets)));
}

#[test]
fn it_prints_the_command_with_its_evidence() {
    let wire = link("slip", 0, crc("ccitt-false"), 0).framing.encode(&telemetry(50));
    assert_eq!(
        Folder::with(&[("my log.bin", &wire)]).command("detect").arg("my log.bin").output().unwrap().stdout,
        b"fastcobs decode 'my log.bin' --scheme slip --checksum crc-16/ibm-3740\n  \
          # 50 of 50 frames fit; their checksum is crc-16/ibm-3740, also called crc-16/ccitt-false\n"
    );
}

#[test]
fn a_skipped_header_short_frames_and_a_missing_last_delimiter_are_found() {
    let cyphal = link("cobs", 0, Checksum::CRC32C, 24);
    let long: Vec<Vec<u8>> = telemetry(40).iter().map(|packet| packet.repeat(3)).collect();
    assert_eq!(detect("", cyphal.framing.encode(&long)).options, [cyphal.options]);

    let ash = Codec::new(Scheme::Ppp).with_checksum(crc("ccitt-false")).with_short_frames(true);
    let mut packets = telemetry(20);
    packets.insert(5, vec![0x81]);
    let mut wire = Framing::Bytes(ash).encode(&packets);
    wire.pop();
    assert_eq!(detect("", wire).options, ["--scheme ppp --checksum crc-16/ibm-3740 --short-frames --keep-tail"]);
}

#[test]
fn text_is_read_with_or_without_being_named() {
    let wire = link("cobs", 0, Checksum::CRC32, 0).framing.encode(&telemetry(20));
    let hex: String = wire.iter().map(|byte| format!("{byte:02x} ")).collect();
    for args in ["", "--from hex"] {
        assert_eq!(detect(args, &hex).options, ["--from hex --scheme cobs --checksum crc32"]);
    }
    let decimal = format!("{wire:?}").replace(['[', ']', ','], "");
    for args in ["", "--from decimal"] {
        assert_eq!(detect(args, &decimal).options, ["--from decimal --scheme cobs --checksum crc32"]);
    }
    assert!(detect("--from raw", &hex).options.is_empty());
    run("detect --from hex", "03 11 zz").says(2, "line 1");
    run("detect missing.bin", []).says(2, "missing.bin");
}

#[test]
fn nothing_is_proposed_for_what_is_no_stream() {
    let capture = std::fs::read(SAMPLE).unwrap();
    let mut rng = Rng(3);
    let counters: Vec<u8> = (0..5000u32).flat_map(|count| (count * 7).to_le_bytes()).collect();
    let wave: Vec<u8> = (0..5000).flat_map(|step| (step as f32 / 20.0).sin().to_le_bytes()).collect();
    for (input, why) in [
        (rng.bytes(50_000, 256), "better than chance"),
        (rng.bytes(20_000, 16_384), "better than chance"),
        (rng.bytes(100, 256), "too few frames"),
        (include_bytes!("../../LICENSE-APACHE").to_vec(), "is text"),
        (BOOT_TEXT.repeat(50).into_bytes(), "is text"),
        (capture.clone(), "capture"),
        (capture[24..].to_vec(), "better than chance"),
        (counters, "better than chance"),
        (wave, "better than chance"),
        (vec![0; 5000], "better than chance"),
        (vec![], "empty"),
    ] {
        let verdict = detect("", input);
        assert_eq!(verdict.json, json!({"candidates": []}), "{why}");
        assert!(verdict.notes.contains(why), "{why}: {}", verdict.notes);
    }
}

#[test]
fn a_crc_is_not_claimed_on_too_few_different_frames() {
    let one = telemetry(1);
    for packets in [one.clone(), vec![one[0].clone(); 100]] {
        let verdict = detect("", link("cobs", 0, crc("modbus"), 0).framing.encode(&packets));
        assert_eq!(verdict.options[0], "--scheme cobs");
        assert!(
            verdict.notes.contains("too few frames") && verdict.notes.contains("crc-16/modbus"),
            "{}",
            verdict.notes
        );
    }
}

#[test]
fn zeros_at_the_end_of_every_packet_are_no_crc() {
    let padded: Vec<Vec<u8>> = telemetry(100).iter().map(|packet| [&packet[..10], &[0; 12]].concat()).collect();
    assert_eq!(detect("", link("cobs", 0, Checksum::NONE, 0).framing.encode(&padded)).options[0], "--scheme cobs");
}

#[test]
fn framings_that_fit_alike_are_all_given_and_others_are_not() {
    let cobs = link("cobs", 0, Checksum::NONE, 0).framing;
    let verdict = detect("", cobs.encode(&packets(&mut Rng(4), "text", 50)));
    assert_eq!(verdict.options, ["--scheme cobs", "--scheme zpe"]);
    assert!(verdict.notes.contains("2 framings fit alike"));

    let verdict = detect("", cobs.encode(&telemetry(50)));
    assert_eq!((verdict.options, verdict.notes), (vec!["--scheme cobs".to_owned()], String::new()));
}

#[test]
fn an_endless_input_gets_an_answer() {
    let wire = link("slip", 0, Checksum::CRC32, 0).framing.encode(&telemetry(2000));
    let mut child = command("detect").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    while input.write_all(&wire).is_ok() {}
    let text = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(
        text.starts_with("fastcobs decode --scheme slip --checksum crc32\n") && text.contains("in the first"),
        "{text}"
    );
}
