//! The values in `tests/vectors/`. Those for FSE and PPP/COBS are checked beside their framings.

use fastcobs::stream::Receiver;
use fastcobs::{Checksum, Codec, Scheme};
use serde_json::Value;
use testkit::framings::{damage, good, receive_all};

use crate::support::bytes;

fn hex_of(value: &Value) -> Vec<u8> {
    bytes(value.as_str().unwrap())
}

/// Each packet of this scheme, and its frame.
pub fn frames(scheme: &str) -> Vec<(Vec<u8>, Vec<u8>)> {
    let lines = concat!(include_str!("../vectors/frames.jsonl"), include_str!("../vectors/reverse.jsonl")).lines();
    let cases = lines.map(|line| serde_json::from_str::<Value>(line).unwrap());
    let cases: Vec<_> = cases
        .filter(|case| case["scheme"] == scheme)
        .map(|case| (hex_of(&case["packet"]), hex_of(&case["frame"])))
        .collect();
    assert!(!cases.is_empty());
    cases
}

#[test]
fn the_frames_hold_on_every_kernel() {
    for (name, scheme) in
        [("cobs", Scheme::Cobs), ("cobs-r", Scheme::CobsR), ("zpe", Scheme::Zpe), ("rcobs", Scheme::Rcobs)]
    {
        for (packet, frame) in frames(name) {
            for codec in testkit::kernels::all().map(|kernel| Codec::new(scheme).with_kernel(kernel)) {
                assert_eq!(codec.encode_to_vec(&packet).unwrap(), frame);
                assert_eq!(codec.decode_to_vec(&frame).unwrap(), packet);
            }
        }
    }
    for (packet, frame) in frames("cobs") {
        assert_eq!(testkit::checks::kernels_encode(&packet), frame);
    }
}

#[test]
fn the_frames_of_rzcobs_hold_but_for_padding() {
    let codec = Codec::new(Scheme::Rzcobs);
    for (packet, frame) in frames("rzcobs") {
        assert_eq!(codec.encode_to_vec(&packet).unwrap(), frame);
        assert_eq!(codec.with_max_frame(packet.len()).decode_to_vec(&frame).unwrap(), packet);
    }
}

#[test]
fn the_streams_hold_whole_cut_anywhere_and_a_byte_at_a_time() {
    for line in include_str!("../vectors/streams.jsonl").lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let codec = match (case["options"][0].as_str(), case["options"][1].as_str()) {
            (Some("--max-frame"), Some(limit)) => Codec::default().with_max_frame(limit.parse().unwrap()),
            (Some("--delimiter"), Some(byte)) => Codec::default().with_delimiter(bytes(&byte[2..])[0]),
            (Some("--checksum"), Some(name)) => Codec::default().with_checksum(Checksum::from_name(name).unwrap()),
            (None, None) => Codec::default(),
            other => panic!("unknown option {other:?}"),
        };
        let wire = hex_of(&case["wire"]);
        let packets: Vec<_> = case["packets"].as_array().unwrap().iter().map(hex_of).collect();
        let cuts = (0..=wire.len()).map(|at| vec![&wire[..at], &wire[at..]]);
        for pieces in cuts.chain([wire.chunks(1).collect()]) {
            let items = receive_all(&mut Receiver::new(codec), pieces);
            assert_eq!(good(&items), packets, "{}", case["name"]);
            let offsets: Vec<u64> = damage(&items).iter().map(|error| error.offset()).collect();
            assert_eq!(Value::from(offsets), case["damaged_at"], "{}", case["name"]);
        }
    }
}

#[test]
fn the_bacnet_frame_of_rfc_8163_holds() {
    let frame = &bytes(include_str!("../vectors/rfc8163-appD-frame.hex"))[8..542];
    let payload = bytes(include_str!("../vectors/rfc8163-appD-payload.hex"));
    let codec = Codec::default().with_delimiter(0x55);
    assert_eq!(codec.decode_to_vec(frame).unwrap(), payload);
    assert_eq!(codec.encode_to_vec(&payload).unwrap(), frame);
}
