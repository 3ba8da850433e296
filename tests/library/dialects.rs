//! rCOBS and rzCOBS, the names of CRCs, skipped headers and short frames.

use fastcobs::bits::Line;
use fastcobs::realtime::{ppp_cobs, rfc2687};
use fastcobs::stream::{Receiver, Sender, Transmit};
use fastcobs::{Batch, Checksum, Codec, ErrorKind, Scheme};
use testkit::checks::{cuts_change_nothing, pieces};
use testkit::framings::{Framing, REVERSE_SCHEMES, SCHEMES, good, receive_all};
use testkit::model;
use testkit::packets::{damage, numbered};
use testkit::traffic::Rng;

use crate::support::{Runs, Seed, bytes, fault, kinds, property};

const RCOBS: Codec = Codec::new(Scheme::Rcobs);
const RZCOBS: Codec = Codec::new(Scheme::Rzcobs);

#[test]
fn the_reverse_schemes_agree_with_their_crates_on_valid_and_invalid_frames() {
    fn check(Runs(packet): Runs, seed: Seed) {
        let mut frame = rcobs::encode(&packet);
        assert_eq!(RCOBS.encode_to_vec(&packet).unwrap(), frame);
        assert_eq!(RCOBS.decode_to_vec(&frame).unwrap(), packet);
        damage(&mut seed.rng(), &mut frame);
        // The crates take an empty frame and a zero among the data, and `rcobs` drops the byte before a last FF.
        if frame.last().is_some_and(|&code| code != 0xFF) && !frame.contains(&0) {
            assert_eq!(RCOBS.decode_to_vec(&frame).ok(), rcobs::decode(&frame).ok());
        }

        let packet = [&[1], &packet[..]].concat();
        let mut frame = rzcobs::encode(&packet);
        assert_eq!(RZCOBS.encode_to_vec(&packet).unwrap(), frame);
        assert_eq!(RZCOBS.decode_to_vec(&frame).unwrap(), rzcobs::decode(&frame).unwrap());
        damage(&mut seed.rng(), &mut frame);
        if !frame.is_empty() && !frame.contains(&0) {
            assert_eq!(RZCOBS.decode_to_vec(&frame).ok(), rzcobs::decode(&frame).ok());
        }
    }
    property(5000, check as fn(Runs, Seed));
}

#[test]
fn a_fault_in_a_reverse_frame_is_named_and_placed() {
    assert_eq!(fault(RCOBS.decode_to_vec(&bytes("11 05 22 02"))), (ErrorKind::CutBlock, 1));
    assert_eq!(fault(RCOBS.decode_to_vec(&[vec![7; 254], vec![0xFF]].concat())), (ErrorKind::CutBlock, 254));
    assert_eq!(fault(RZCOBS.decode_to_vec(&bytes("11 7c 7f"))), (ErrorKind::CutBlock, 1));
    for codec in [RCOBS, RZCOBS] {
        assert_eq!(fault(codec.decode_to_vec(&[])), (ErrorKind::EmptyFrame, 0));
        assert_eq!(fault(codec.decode_to_vec(&bytes("11 00 03"))), (ErrorKind::DelimiterInFrame, 1));
        assert_eq!(fault(codec.decode_to_vec(&bytes("11 02 00"))), (ErrorKind::TrailingDelimiter, 2));
    }
}

#[test]
fn rzcobs_refuses_what_it_cannot_carry() {
    assert_eq!(fault(RZCOBS.encode_to_vec(&[])).0, ErrorKind::TooShort);
    assert_eq!(fault(Sender::new(RZCOBS).end(|_| unreachable!())).0, ErrorKind::TooShort);

    let checked = RZCOBS.with_checksum(Checksum::CRC32);
    assert_eq!(fault(checked.encode_to_vec(b"data")).0, ErrorKind::Unsupported);
    assert_eq!(fault(Sender::new(checked).write(b"data", |_| unreachable!())).0, ErrorKind::Unsupported);
    assert_eq!(fault(checked.decode_to_vec(&bytes("017e"))).0, ErrorKind::Unsupported);
    for piece in [1, 3] {
        let items = receive_all(&mut Receiver::new(checked), bytes("017e00").chunks(piece));
        assert_eq!(kinds(&items), [ErrorKind::Unsupported]);
    }
}

#[test]
fn how_a_reverse_stream_is_cut_never_changes_the_result() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let codec = [RCOBS, RCOBS.with_checksum(Checksum::CRC32), RZCOBS][rng.below(3)];
        let codec = codec.with_delimiter([0, 0x0A][rng.below(2)]);
        let packets = numbered(&mut rng, 8);
        let mut wire = Vec::new();
        codec.encode_batch(&packets, &mut wire).unwrap();
        if rng.below(2) == 0 {
            damage(&mut rng, &mut wire);
        }
        let limit = [packets[0].len(), packets[0].len() - 1, 255, 20_000][rng.below(4)];
        cuts_change_nothing(&Framing::Bytes(codec.with_max_frame(limit)), &wire, limit, &mut rng);
    }
    property(3000, check as fn(Seed));
}

#[test]
fn a_reverse_packet_at_the_limit_arrives_and_a_longer_one_is_dropped_once() {
    for codec in REVERSE_SCHEMES.map(Codec::new) {
        for (len, fill) in (1..600).flat_map(|len| [(len, 0), (len, 7)]) {
            let fitting = vec![fill; len];
            let wire =
                Framing::Bytes(codec).encode(&[&fitting, &[&fitting[..], &[7]].concat(), &vec![7; 2000], &fitting]);
            let mut buffer = vec![0; codec.max_encoded_len(len)];
            for piece in [5, wire.len()] {
                for mut receiver in
                    [Receiver::new(codec.with_max_frame(len)), Receiver::with_buffer(codec, &mut buffer)]
                {
                    let items = receive_all(&mut receiver, wire.chunks(piece));
                    assert_eq!(good(&items), [&fitting[..]; 2], "{codec:?}");
                    assert_eq!(kinds(&items), [ErrorKind::TooLong; 2], "{codec:?}, {len}");
                }
            }
        }
    }
}

#[test]
fn the_reverse_schemes_work_between_markers_and_on_threads() {
    let packets = numbered(&mut Rng(5), 5000);
    for codec in REVERSE_SCHEMES.map(Codec::new) {
        let frames = packets.iter().map(|packet| codec.encode_to_vec(packet).unwrap());
        let expected: Vec<_> = frames.map(|frame| codec.decode_to_vec(&frame).unwrap()).collect();
        for framing in [Framing::Bits(codec, Line::Sync), Framing::Bits(codec, Line::Async)] {
            assert!(good(&framing.decode(&framing.encode(&packets))) == expected, "{framing:?}");
        }
        let (mut wire, mut batch) = (Vec::new(), Batch::new());
        codec.par_encode_batch(&packets, &mut wire).unwrap();
        codec.par_decode_batch(&wire, &mut batch);
        assert!(batch.iter().eq(&expected), "{codec:?}");
    }
}

#[test]
fn rcobs_can_abort_a_packet_and_rzcobs_says_that_it_cannot() {
    for packet in numbered(&mut Rng(6), 200) {
        let (mut sender, mut wire) = (Sender::new(RCOBS), Vec::new());
        sender.write(&packet, |bytes| wire.extend(bytes)).unwrap();
        sender.abort(|bytes| wire.extend(bytes)).unwrap();
        sender.send(b"next", &mut wire).unwrap();
        let items = Framing::Bytes(RCOBS).decode(&wire);
        assert_eq!((good(&items), kinds(&items)), (vec![b"next".to_vec()], vec![ErrorKind::CutBlock]));
    }
    let mut sender = Sender::new(RZCOBS);
    sender.write(b"open", |_| {}).unwrap();
    assert_eq!(fault(sender.abort(|_| unreachable!())).0, ErrorKind::Unsupported);
}

#[test]
fn a_skipped_header_is_sent_and_delivered_but_not_checked() {
    fn check(Runs(body): Runs, seed: Seed) {
        let mut rng = seed.rng();
        let skip = 2 + rng.below(30);
        let packet = [rng.bytes(skip, 9000), body.clone()].concat();
        for scheme in SCHEMES.into_iter().chain([Scheme::Rcobs]) {
            let unchecked = Codec::new(scheme).with_checksum(Checksum::NONE);
            let codec = unchecked.with_checksum(Checksum::FCS16).with_checksum_skip(skip);
            let with_trailer = [&packet[..], &model::fcs16(&body)].concat();
            let frame = unchecked.encode_to_vec(&with_trailer).unwrap();
            assert_eq!(codec.encode_to_vec(&packet).unwrap(), frame);
            assert_eq!(codec.decode_to_vec(&frame).unwrap(), packet);
            assert_eq!(codec.decode(&frame, &mut vec![0; packet.len()]), Ok(packet.len()));

            let (mut sender, mut wire) = (Sender::new(codec), Vec::<u8>::new());
            for piece in pieces(&mut rng, &packet) {
                sender.write(piece, |bytes| wire.extend(bytes)).unwrap();
            }
            sender.end(|bytes| wire.extend(bytes)).unwrap();
            assert_eq!(wire, Framing::Bytes(unchecked).encode(&[&with_trailer]));

            let (mut batch_wire, mut batch) = (Vec::new(), Batch::new());
            codec.encode_batch(&[&packet; 9], &mut batch_wire).unwrap();
            assert_eq!(batch_wire, Framing::Bytes(unchecked).encode(&[&with_trailer; 9]));
            codec.decode_batch(&batch_wire, &mut batch);
            assert!(batch.iter().eq([&packet; 9]));
            cuts_change_nothing(&Framing::Bytes(codec), &batch_wire, 20_000, &mut rng);
        }
    }
    property(200, check as fn(Runs, Seed));
}

#[test]
fn a_packet_shorter_than_its_skipped_header_is_too_short() {
    let codec = Codec::default().with_checksum(Checksum::CRC32C).with_checksum_skip(4);
    assert_eq!(codec.checksum_skip(), 4);
    assert_eq!(fault(codec.encode_to_vec(b"abc")), (ErrorKind::TooShort, 3));
    assert_eq!(fault(codec.encode_batch(&[&b"abcd"[..], b"abc"], &mut Vec::new())), (ErrorKind::TooShort, 3));
    // The CRC of no bytes is zero, so without the rule this frame would pass.
    let wire = Framing::Bytes(Codec::default()).encode(&[b"abc\0\0\0\0"; 20]);
    assert_eq!(kinds(&Framing::Bytes(codec).decode(&wire)), [ErrorKind::TooShort; 20]);
    cuts_change_nothing(&Framing::Bytes(codec), &wire, 100, &mut Rng(1));
    assert_eq!(codec.with_checksum(Checksum::NONE).encode_to_vec(b"abc").unwrap(), b"\x04abc");
}

#[test]
fn short_frames_pass_only_when_they_are_allowed() {
    let strict = Codec::new(Scheme::Ppp);
    let packets = [vec![0x81], vec![], vec![1, 2]];
    for framing in [Framing::Bytes, |codec| Framing::Bits(codec, Line::Hdlc)] {
        let lenient = framing(strict.with_short_frames(true));
        let wire = lenient.encode(&packets);
        assert_eq!(good(&lenient.decode(&wire)), packets);
        assert_eq!(kinds(&framing(strict).decode(&wire)), [ErrorKind::TooShort; 2]);
    }
    let unchecked = strict.with_short_frames(true).with_checksum(Checksum::NONE);
    assert_eq!(fault(unchecked.encode_to_vec(&[])).0, ErrorKind::TooShort);
}

#[test]
fn the_aliases_of_crcs_give_the_catalogues_check_values() {
    for (name, trailer) in [
        ("CCITT-FALSE", "29b1"),
        ("CRC-16/CCITT-FALSE:le", "b129"),
        ("crc_ccitt_false", "29b1"),
        ("X-25", "6e90"),
        ("x.25", "6e90"),
        ("crc-16/x25", "6e90"),
        ("MODBUS", "374b"),
        ("XMODEM", "31c3"),
        ("zmodem", "31c3"),
        ("CRC-CCITT", "8921"),
        ("ARC", "3dbb"),
        ("crc-8/maxim", "a1"),
        ("crc-16/maxim", "c244"),
        ("buypass", "fee8"),
        ("aug-ccitt", "e5cc"),
        ("castagnoli", "839206e3"),
        ("pkzip", "2639f4cb"),
        ("posix", "765e7680"),
        ("crc-32q", "3010bf7f"),
    ] {
        let codec = Codec::default().with_checksum(Checksum::from_name(name).expect(name));
        let frame = codec.encode_to_vec(b"123456789").unwrap();
        assert_eq!(fastcobs::decode_to_vec(&frame).unwrap()[9..], bytes(trailer), "{name}");
    }
}

#[test]
fn every_alias_names_its_own_crc_and_is_its_own_nearest_name() {
    let mut count = 0;
    for checksum in Checksum::all() {
        for &alias in checksum.aliases() {
            assert_eq!(Checksum::from_name(alias), Some(checksum));
            assert_eq!(Checksum::nearest_name(alias), Some(alias));
            count += 1;
        }
    }
    assert_eq!(count, 49);
}

#[test]
fn a_name_that_could_mean_several_crcs_lists_them() {
    for (name, count) in [("crc8", 20), ("CRC-16", 31), ("crc24", 8), ("crc64", 7), ("maxim", 2), ("ccitt", 5)] {
        assert_eq!((Checksum::from_name(name), Checksum::candidates(name).count()), (None, count), "{name}");
    }
    assert!(Checksum::candidates("crc16:be").all(|crc| crc.size() == 2 && crc == crc.big_endian()));
    assert!(Checksum::candidates("crc32").eq([Checksum::CRC32]));
}

#[test]
fn a_misspelt_name_gets_the_nearest_and_a_strange_one_none() {
    for (name, nearest) in [
        ("crc-16/modbs", Some("crc-16/modbus")),
        ("xmodme:le", Some("crc-16/xmodem")),
        ("ccit-false", Some("crc-16/ccitt-false")),
        ("crc33", Some("crc32")),
        ("murmur3", None),
        ("md5", None),
        ("", None),
        ("é:ü", None),
    ] {
        assert_eq!((Checksum::candidates(name).count(), Checksum::nearest_name(name)), (0, nearest), "{name}");
    }
}

#[test]
fn no_setting_makes_a_real_time_link_lose_a_packet() {
    let codec = Codec::new(Scheme::Ppp);
    let skipping = (codec.with_checksum_skip(40), vec![vec![7; 40], vec![8; 100]]);
    for (codec, packets) in [(codec.with_short_frames(true), vec![vec![], vec![1]]), skipping] {
        let (mut fragments, mut blocks) = (rfc2687::Config::default(), ppp_cobs::Config::default());
        (fragments.codec, fragments.mru, blocks.codec) = (codec, 16, codec);
        let accepted = [rfc2687::Sender::new(&fragments).is_ok(), ppp_cobs::Sender::new(&blocks).is_ok()];
        for (framing, accepted) in [Framing::Rfc2687(fragments), Framing::PppCobs(blocks)].into_iter().zip(accepted) {
            // A link may refuse a skipped header, which its specification does not know.
            assert!(if accepted {
                good(&framing.decode(&framing.encode(&packets))) == packets
            } else {
                codec.checksum_skip() > 0
            });
        }
    }
}
