//! The lists of weak CRCs and of what each sum misses in `docs/guarantees.md`, derived from what the receiver does.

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

/// Whether the receiver passes each of twenty packets that `harm` has changed after their checksum was added.
fn always_passes(checksum: Checksum, harm: fn(&mut Vec<u8>)) -> bool {
    let (codec, mut rng) = (Codec::default().with_checksum(checksum), Rng(82));
    let mut passes = || {
        let packet = [&[0, 0x11, 0x22][..], &rng.bytes(6, 0)].concat();
        let mut sent = fastcobs::decode_to_vec(&codec.encode_to_vec(&packet).unwrap()).unwrap();
        harm(&mut sent);
        codec.decode_to_vec(&fastcobs::encode_to_vec(&sent)).is_ok()
    };
    let count = (0..20).filter(|_| passes()).count();
    assert!(count == 20 || count <= 2, "{checksum} is neither weak nor sound: {count}");
    count == 20
}

#[test]
fn the_manual_says_just_what_each_sum_misses() {
    let harms: [fn(&mut Vec<u8>); 6] = [
        |sent| sent.insert(0, 0),
        |sent| sent.insert(2, 0),
        |sent| sent.insert(9, 0),
        |sent| sent.swap(1, 2),
        |sent| sent[0] = 0xFF,
        |sent| sent[..3].copy_from_slice(&[0x80, 0x11, 0xA2]),
    ];
    let row = |sum: Checksum| {
        let joins = always_misleads(sum, |wire| _ = wire.pop());
        let lengthens = always_misleads(sum, |wire| wire.insert(wire.len() - 1, 0x01));
        let misses = [joins, lengthens].into_iter().chain(harms.map(|harm| always_passes(sum, harm)));
        misses.fold(format!("| `{sum}` |"), |row, misses| row + if misses { " passes |" } else { " |" })
    };
    let table = Checksum::sums().map(row).collect::<Vec<_>>().join("\n");
    assert!(include_str!("../../../docs/guarantees.md").contains(&table), "the manual should say:\n{table}");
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
