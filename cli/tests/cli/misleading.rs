//! Files that have lost bytes before the tool sees them.

use testkit::traffic::Rng;

use crate::support::{len32, run};

#[test]
fn a_stream_that_was_saved_as_utf8_is_named() {
    let mut rng = Rng(3);
    let packets: Vec<Vec<u8>> = (0..200).map(|_| rng.bytes(20, 9000)).collect();
    for options in ["", "--checksum crc32", "--scheme slip", "--scheme ppp", "--scheme cobs-r"] {
        let stream = run(&format!("encode --from len32 {options}"), len32(&packets)).bytes();
        let saved = String::from_utf8_lossy(&stream).into_owned();
        assert_eq!(run("detect", &saved).says(1, "saved as UTF-8"), b"", "{options}");
        let decoded = run(&format!("decode {options}"), &saved);
        assert!(decoded.err.contains("saved as UTF-8") && decoded.err.contains("are lost"), "{}", decoded.err);
    }
}

#[test]
fn intact_packets_may_hold_the_replacement_character() {
    let stream = run("encode --from len32", len32(&["a\u{FFFD}b", "\u{FFFD}"])).bytes();
    assert_eq!(run("decode", stream).text(), "61efbfbd62\nefbfbd\n");
}

#[test]
fn packets_that_the_snap_length_cut_are_counted_once() {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<u8>>();
    let data = 0x1111_1111;
    let record = |original: u32| words(&[0, 0, 4, original, data]);
    let pcap = [words(&[0xA1B2_C3D4, 0x4_0002, 0, 0, 4, 1]), record(5), record(4), record(900)].concat();
    let enhanced = |original: u32| words(&[6, 36, 0, 0, 0, 4, original, data, 36]);
    let head = words(&[0x0A0D_0D0A, 28, 0x1A2B_3C4D, 1, !0, !0, 28, 1, 20, 1, 4, 20]);
    let pcapng = [head, enhanced(5), enhanced(4), words(&[3, 20, 900, data, 20])].concat();
    for capture in [pcap, pcapng] {
        let encoded = run("encode --from pcap --to hex", &capture);
        assert_eq!(encoded.err.lines().count(), 1);
        assert_eq!(encoded.says(0, "2 packets were cut by the capture's snap length"), b"051111111100\n".repeat(3));
        run("encode --from pcap-records", &capture).bytes();
    }
}
