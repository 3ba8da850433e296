use fastcobs::stream::{Receive, Receiver, Sender, Transmit};
use fastcobs::{Batch, Checksum, Codec, ErrorKind, Scheme};
use testkit::batches::assert_holds;
use testkit::checks::{any_codec, any_framing, cuts_change_nothing, pieces};
use testkit::framings::{self, Framing, SCHEMES, good, receive_all};
use testkit::packets::{damage, numbered};

use crate::support::{Runs, Seed, bytes, fault, faults, kinds, property};

#[test]
fn every_framing_carries_its_packets() {
    fn check(seed: Seed) {
        let packets = numbered(&mut seed.rng(), 6);
        for checksum in [Checksum::NONE, Checksum::FCS16] {
            for (name, framing) in framings::all(checksum, 20_000) {
                let items = framing.decode(&framing.encode(&packets));
                assert_eq!((good(&items), kinds(&items)), (packets.clone(), vec![]), "{name}");
            }
        }
    }
    property(200, check as fn(Seed));
}

#[test]
fn how_a_stream_is_cut_never_changes_the_result() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let (framing, limit) = any_framing(&mut rng, |_| true);
        // The sender has a higher limit than the receiver, so that some frames are oversize.
        let (sending, _) =
            any_framing(&mut rng, |other| std::mem::discriminant(other) == std::mem::discriminant(&framing));
        let (mut wire, mut senders) = (Vec::new(), [framing.sender(), sending.sender()]);
        for packet in numbered(&mut rng, 8) {
            _ = senders[rng.below(4) / 3].send(&packet, &mut wire);
        }
        if rng.below(4) > 0 {
            damage(&mut rng, &mut wire);
        }
        cuts_change_nothing(&framing, &wire, limit, &mut rng);
    }
    property(4000, check as fn(Seed));
}

#[test]
fn after_any_damage_the_next_whole_frame_arrives() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let packets = numbered(&mut rng, 5);
        for (name, framing) in framings::all(Checksum::CRC32, 20_000) {
            let (mut sender, mut wire, mut rest) = (framing.sender(), Vec::new(), Vec::new());
            packets[..2].iter().for_each(|packet| sender.send(packet, &mut wire).unwrap());
            packets[2..].iter().for_each(|packet| sender.send(packet, &mut rest).unwrap());
            sender.flush(&mut rest);
            damage(&mut rng, &mut wire);
            wire.extend(rest);
            // The damage may have hit the delimiter before the third packet.
            let arrived = good(&framing.decode(&wire));
            assert!(
                arrived.ends_with(&packets[3..]) && arrived.iter().all(|packet| packets.contains(packet)),
                "{name}"
            );
        }
    }
    property(400, check as fn(Seed));
}

#[test]
fn an_oversize_frame_is_dropped_whole_and_reported_once() {
    let packets = [vec![1; 2], vec![1; 5000], vec![2; 100]];
    for ((name, wide), (_, narrow)) in
        framings::all(Checksum::FCS16, 5000).into_iter().zip(framings::all(Checksum::FCS16, 100))
    {
        let items = receive_all(&mut *narrow.receiver(), wide.encode(&packets).chunks(7));
        assert_eq!((good(&items), kinds(&items)), (vec![vec![1; 2], vec![2; 100]], vec![ErrorKind::TooLong]), "{name}");
        let mut wire = vec![9];
        assert_eq!(fault(narrow.sender().send(&[1; 101], &mut wire)), (ErrorKind::TooLong, 100), "{name}");
        assert_eq!(wire, [9]);
    }
}

#[test]
fn a_packet_is_delivered_as_soon_as_its_frame_ends() {
    for (name, framing) in framings::all(Checksum::FCS16, 100) {
        let (mut sender, mut receiver) = (framing.sender(), framing.receiver());
        for len in 2..100 {
            let (packet, mut wire) = (vec![0xF8; len], Vec::new());
            sender.send(&packet, &mut wire).unwrap();
            sender.flush(&mut wire);
            let mut input = &wire[..];
            assert_eq!(receiver.receive(&mut input).unwrap().unwrap().data, packet, "{name}");
            assert!(receiver.receive(&mut input).is_none() && receiver.packet().data.is_empty());
        }
    }
}

#[test]
fn the_tail_is_damage_unless_it_is_kept() {
    let wire = bytes("021100 0500 0222");
    let mut receiver = Receiver::new(Codec::default());
    assert_eq!(
        faults(&receive_all(&mut receiver, [&wire[..]])),
        [(ErrorKind::CutBlock, 3), (ErrorKind::Unfinished, 5)]
    );
    assert!(receiver.stats().damage().eq([(ErrorKind::CutBlock, 1), (ErrorKind::Unfinished, 1)]));
    let items = receive_all(&mut Receiver::new(Codec::default()).with_keep_tail(true), [&wire[..]]);
    assert_eq!(good(&items), [[0x11], [0x22]]);
}

#[test]
fn a_packet_sent_in_pieces_gives_the_same_stream_and_little_is_held_back() {
    fn check(Runs(packet): Runs, seed: Seed) {
        let mut rng = seed.rng();
        let (codec, packet) =
            (any_codec(&mut rng).with_leading_delimiter(rng.below(2) == 0), [&[1, 1], &packet[..]].concat());
        let (mut sender, mut wire) = (Sender::new(codec), Vec::<u8>::new());
        for _ in 0..2 {
            let start = wire.len();
            pieces(&mut rng, &packet)
                .into_iter()
                .for_each(|piece| sender.write(piece, |bytes| wire.extend(bytes)).unwrap());
            let unchecked = codec.with_checksum(Checksum::NONE).encode_to_vec(&packet).unwrap();
            assert!(wire.len() - start + 255 >= unchecked.len());
            sender.end(|bytes| wire.extend(bytes)).unwrap();
        }
        assert_eq!(wire, Framing::Bytes(codec).encode(&[&packet, &packet]), "{codec:?}");
    }
    property(3000, check as fn(Runs, Seed));
}

#[test]
fn an_aborted_packet_is_damage_and_the_next_arrives() {
    for scheme in SCHEMES {
        for len in [1, 254, 255, 600] {
            let codec = Codec::new(scheme).with_max_frame(600).with_checksum(Checksum::CRC32);
            let (mut sender, mut wire) = (Sender::new(codec), Vec::new());
            sender.write(&vec![7; len], |bytes| wire.extend(bytes)).unwrap();
            assert_eq!(fault(sender.write(&[7; 600], |_| unreachable!())), (ErrorKind::TooLong, 600));
            sender.abort(|bytes| wire.extend(bytes)).unwrap();
            sender.send(b"next", &mut wire).unwrap();
            let items = Framing::Bytes(codec).decode(&wire);
            assert_eq!((good(&items), kinds(&items).len()), (vec![b"next".to_vec()], 1), "{scheme:?}");
        }
    }
    let mut sender = Sender::new(Codec::new(Scheme::CobsR));
    sender.write(b"open", |_| {}).unwrap();
    assert_eq!(fault(sender.abort(|_| {})).0, ErrorKind::Unsupported);
}

#[test]
fn an_abort_is_damage_under_every_delimiter() {
    for scheme in [Scheme::Cobs, Scheme::Zpe, Scheme::Rcobs] {
        for delimiter in 0..=255 {
            let codec = Codec::new(scheme).with_delimiter(delimiter);
            let (mut sender, mut wire) = (Sender::new(codec), Vec::new());
            sender.write(b"o\0pen", |bytes| wire.extend(bytes)).unwrap();
            sender.abort(|bytes| wire.extend(bytes)).unwrap();
            assert_eq!(kinds(&Framing::Bytes(codec).decode(&wire)), [ErrorKind::CutBlock], "{codec:?}");
        }
    }
}

#[test]
fn giving_memory_back_never_changes_the_result() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let codec = any_codec(&mut rng);
        let mut wire = Framing::Bytes(codec).encode(&numbered(&mut rng, 5));
        damage(&mut rng, &mut wire);
        let codec = codec.with_max_frame(600);
        let (mut receiver, mut batch) = (Receiver::new(codec), Batch::new());
        for piece in pieces(&mut rng, &wire) {
            receiver.receive_batch(piece, &mut batch);
            receiver.shrink_to(rng.below(3) * 20);
            batch.shrink_to(0);
        }
        receiver.finish_batch(&mut batch);
        assert_holds(&batch, &Framing::Bytes(codec).decode(&wire), &codec);
    }
    property(1000, check as fn(Seed));
}

#[test]
fn a_fixed_buffer_limits_a_batch_as_it_limits_single_packets() {
    let wire = Framing::Bytes(Codec::default()).encode(&[&[1; 10][..], &[2; 11], &[3; 10]]);
    let (mut buffer, mut batch) = ([0; 10], Batch::new());
    Receiver::with_buffer(Codec::default(), &mut buffer).receive_batch(&wire, &mut batch);
    assert!(batch.iter().eq([[1; 10], [3; 10]]));
    assert_eq!(batch.errors(), [fastcobs::Error::damage(ErrorKind::TooLong, 12)]);
}

#[test]
fn a_buffer_shorter_than_the_checksum_gives_the_same_damage_however_a_frame_is_cut() {
    let codec = Codec::new(Scheme::Rcobs).with_checksum(Checksum::CRC32);
    let wire = [0x01, 0x01, 0xFF, 0xFF, 0x00];
    for len in 1..=wire.len() {
        let mut buffer = [0; 1];
        let mut receiver = Receiver::with_buffer(codec, &mut buffer);
        let mut kinds = Vec::new();
        for mut piece in wire.chunks(len) {
            kinds.extend(receiver.receive(&mut piece).map(|item| item.unwrap_err().kind()));
        }
        assert_eq!(kinds, [ErrorKind::TooLong], "in pieces of {len}");
    }
}
