//! The list of weak CRCs in `docs/guarantees.md`, derived from what the receiver does.

use fastcobs::{Checksum, Codec};
use testkit::framings::{Framing, good};
use testkit::traffic::Rng;

/// Whether every one of twenty streams gives a wrong packet, when `harm` is done to the delimiter after its first frame.
fn always_misleads(checksum: Checksum, harm: impl Fn(&mut Vec<u8>)) -> bool {
    let (framing, mut rng) = (Framing::Bytes(Codec::default().with_checksum(checksum)), Rng(81));
    let mut misleads = || {
        let packets = [rng.bytes(9, 0), rng.bytes(5, 0)];
        let mut wire = framing.encode(&packets[..1]);
        harm(&mut wire);
        wire.extend(framing.encode(&packets[1..]));
        good(&framing.decode(&wire)).iter().any(|packet| !packets.contains(packet))
    };
    let count = (0..20).filter(|_| misleads()).count();
    assert!(count == 20 || count <= 2, "{checksum} is neither weak nor sound: {count}");
    count == 20
}

/// The names in the row of the manual's table that starts with `label`.
fn documented(label: &str) -> Vec<String> {
    let row = include_str!("../../../docs/guarantees.md").lines().find(|line| line.starts_with(label)).unwrap();
    row.split('`').skip(1).step_by(2).map(String::from).collect()
}

#[test]
fn the_manual_lists_just_the_crcs_that_miss_a_lost_delimiter_or_an_added_zero() {
    let (mut joining, mut lengthening) = (Vec::new(), Vec::new());
    for checksum in Checksum::all().filter(|checksum| checksum.size() > 0) {
        let joins = always_misleads(checksum, |wire| _ = wire.pop());
        let lengthens = always_misleads(checksum, |wire| wire.insert(wire.len() - 1, 0x01));
        assert!(lengthens || !joins, "{checksum}");
        if joins {
            joining.push(checksum.to_string());
        } else if lengthens {
            lengthening.push(checksum.to_string());
        }
    }
    assert_eq!((joining, lengthening), (documented("| A lost delimiter"), documented("| An added zero")));
}

#[test]
fn a_leading_delimiter_keeps_a_weak_crc_from_joining_frames() {
    let codec = Codec::default().with_checksum(Checksum::from_name("crc-16/xmodem").unwrap());
    let framing = Framing::Bytes(codec.with_leading_delimiter(true));
    let mut wire = framing.encode(&[b"one"]);
    wire.pop();
    wire.extend(framing.encode(&[b"two"]));
    assert_eq!(good(&framing.decode(&wire)), [b"one", b"two"]);
}
