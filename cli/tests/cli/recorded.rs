//! Reading recordings that are made here, so that their reads and times are known.

use std::time::Duration;

use fastcobs_files::recording::{Direction, End, Lost, Medium, Sender, Track, Writer};
use serde_json::json;

use crate::captures::gzip;
use crate::support::{Folder, SAMPLE, records, run};

pub const ONE: &str = "192.0.2.1:1";
pub const TWO: &str = "192.0.2.2:2";

/// What the first version of the format wrote, in three runs that were joined. These files never change.
const VERSION_1: &[u8] = include_bytes!("../data/recording-v1.pcapng");
const VERSION_1_PACKETS: &str = include_str!("../data/recording-v1.jsonl");

/// A recording in the making. Its times are in milliseconds.
pub struct Tape {
    writer: Writer,
    pub bytes: Vec<u8>,
}

pub fn track(name: &str, medium: Medium) -> Track {
    Track::new(Sender { name: name.to_owned(), medium }, Direction::Received)
}

impl Tape {
    pub fn new() -> Self {
        let mut tape = Self { writer: Writer::default(), bytes: Vec::new() };
        tape.rotate();
        tape
    }

    /// Returns the file so far, and begins the next.
    pub fn rotate(&mut self) -> Vec<u8> {
        let file = std::mem::take(&mut self.bytes);
        self.writer.begin_section(&mut self.bytes);
        file
    }

    pub fn read(&mut self, track: &mut Track, time: u64, bytes: &[u8]) {
        self.writer.bytes(track, Duration::from_millis(time), bytes, &mut self.bytes);
    }

    pub fn end(&mut self, track: &mut Track, time: u64, end: End) {
        self.writer.end(track, Duration::from_millis(time), end, &mut self.bytes);
    }
}

/// Two connections, whose frames are cut between reads: `6162` and `63` from one, and `7879` from the other.
pub fn two_senders() -> Vec<u8> {
    let (mut tape, mut one, mut two) = (Tape::new(), track(ONE, Medium::Connection), track(TWO, Medium::Connection));
    tape.read(&mut one, 1000, b"\x03a");
    tape.read(&mut two, 1100, b"\x03x");
    tape.read(&mut one, 1200, b"b\0\x02c\0");
    tape.end(&mut one, 1250, End::Closed);
    tape.read(&mut two, 1500, b"y\0");
    tape.bytes
}

#[test]
fn a_recording_of_version_1_opens_whole() {
    let found = run("decode --direction both --to jsonl --timestamps", VERSION_1).says(1, "lost inputs: 1");
    assert_eq!(records(&found), records(VERSION_1_PACKETS.as_bytes()));
}

#[test]
fn each_sender_has_its_receiver_and_its_times_under_any_name_and_compression() {
    let expected = [
        json!({"time": 1.2, "peer": ONE, "offset": 0, "length": 2, "data": "6162"}),
        json!({"time": 1.2, "peer": ONE, "offset": 4, "length": 1, "data": "63"}),
        json!({"time": 1.5, "peer": TWO, "offset": 0, "length": 2, "data": "7879"}),
    ];
    let plain = two_senders();
    let zstd = ruzstd::encoding::compress_to_vec(&plain[..], ruzstd::encoding::CompressionLevel::Fastest);
    for bytes in [gzip(&plain), zstd, plain] {
        assert_eq!(records(&run("decode --to jsonl --timestamps", &bytes).bytes()), expected);
        let folder = Folder::with(&[("any", &bytes)]);
        for options in ["", "--from recording", "--threads 2"] {
            assert_eq!(folder.run(&format!("decode any {options}")).text(), "6162\n63\n7879\n");
        }
    }
}

#[test]
fn one_sender_can_be_chosen_and_a_wrong_name_gets_the_right_ones() {
    assert_eq!(run(&format!("decode --sender {TWO}"), two_senders()).text(), "7879\n");
    run("decode --sender nobody", two_senders()).says(2, &format!("{ONE}, {TWO}"));
    run("decode --range 0..9", two_senders()).says(2, "--range");
}

#[test]
fn a_torn_block_costs_only_itself_and_no_frame_spans_it() {
    let (mut tape, mut port) = (Tape::new(), track("port", Medium::Port));
    tape.read(&mut port, 1, b"\x02a\0\x03b");
    let whole_len = tape.bytes.len();
    tape.read(&mut port, 2, b"c\0\x03d");
    let first = tape.rotate();
    tape.read(&mut port, 3, b"e\0\x02f\0");
    assert_eq!(run("decode", [&first[..], &tape.bytes].concat()).text(), "61\n6263\n6465\n66\n");
    run("decode", &first[..50]).says(2, "within its header");
    assert_eq!(run("decode", [&first[..50], &first].concat()).says(1, "torn"), b"61\n6263\n");
    for cut in [whole_len + 1, whole_len + 30, first.len() - 1] {
        assert_eq!(run("decode", &first[..cut]).says(1, &format!("offset {whole_len}")), b"61\n");
        assert_eq!(run("decode", [&first[..cut], &tape.bytes].concat()).says(1, "torn"), b"61\n66\n");
    }
    assert_eq!(run("decode", [&first[..whole_len], &tape.bytes].concat()).says(1, "missing"), b"61\n66\n");
}

#[test]
fn what_the_live_run_lost_is_reported_again() {
    let (mut tape, mut listener) = (Tape::new(), track("udp-listen://[::1]:9", Medium::Stream));
    tape.writer.lost(&mut listener, Duration::ZERO, Lost::Datagrams, 7, &mut tape.bytes);
    run("decode", tape.bytes).says(1, "7 datagrams dropped");
}

#[test]
fn a_recording_of_text_is_read_as_text() {
    let (mut tape, mut port) = (Tape::new(), track("port", Medium::Port));
    tape.read(&mut port, 1, b"02 6");
    tape.read(&mut port, 2, b"1 00\n");
    assert_eq!(run("decode --from hex", tape.bytes).text(), "61\n");
}

#[test]
fn detect_looks_at_the_busiest_sender_or_at_the_one_that_is_named() {
    let stream = |options: &str| run(&format!("encode {SAMPLE} {options}"), "").out;
    let (busy, other) = (stream("--checksum crc32").repeat(2), stream("--scheme slip --checksum crc32c"));
    let (mut tape, mut one, mut two) = (Tape::new(), track(ONE, Medium::Connection), track(TWO, Medium::Connection));
    for (busy, other) in busy.chunks(20).zip(other.chunks(20).chain(std::iter::repeat(&[][..]))) {
        tape.read(&mut two, 1, other);
        tape.read(&mut one, 1, busy);
    }
    let best = |json: Vec<u8>| records(&json)[0]["candidates"][0]["options"].clone();
    assert_eq!(
        best(run("detect --json", gzip(&tape.bytes)).says(0, ONE)),
        json!(["--scheme", "cobs", "--checksum", "crc32"])
    );
    let named = best(run(&format!("detect --json --sender {TWO}"), &tape.bytes).bytes());
    assert_eq!(named, json!(["--sender", TWO, "--scheme", "slip", "--checksum", "crc32c"]));
}
