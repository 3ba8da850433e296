//! The small forms for firmware.

mod io;

use std::collections::BTreeSet;
use std::sync::Mutex;

use fastcobs::embedded::{Cobs, Crc, Crc8, Crc16, Crc24, Crc32c, Crc64, Decoder, Fcs16, Swapped};
use fastcobs::stream::Sender;
use fastcobs::{Checksum, Codec, ErrorKind};
use testkit::embedded::{decodes, encodes, links};
use testkit::packets::{damage, packet};
use testkit::traffic::Rng;

#[test]
fn the_small_forms_give_the_frames_the_packets_and_the_damage_of_the_large() {
    let (mut rng, mut kinds) = (Rng(15), BTreeSet::new());
    for link in links() {
        for _ in 0..150 {
            let mut wire = Vec::new();
            for _ in 0..3 {
                let mut packet = packet(&mut rng);
                packet.truncate([3, 9, 256, usize::MAX][rng.below(4)]);
                wire.extend((link.encodes)(&link.codec, &packet, &mut rng));
            }
            (link.decodes)(&link.codec, &wire, &mut rng);
            damage(&mut rng, &mut wire);
            kinds.extend((link.decodes)(&link.codec, &wire, &mut rng).into_iter().filter_map(Result::err));
        }
    }
    assert!(kinds.is_superset(&[ErrorKind::CutBlock, ErrorKind::BadChecksum, ErrorKind::Unfinished].into()));
}

#[test]
fn runs_of_every_length_end_in_every_way() {
    let mut rng = Rng(16);
    for link in links() {
        for run in (0..36).chain(130..137).chain(218..226).chain(249..258).chain(504..511) {
            for end in [&[][..], &[0], &[0, 0], &[0, 0, 0], &[0, 1], &[0xFE], &[0xFF]] {
                let wire = (link.encodes)(&link.codec, &[&vec![0x11; run], end].concat(), &mut rng);
                (link.decodes)(&link.codec, &wire, &mut rng);
            }
        }
    }
}

#[test]
fn every_short_stream_of_special_bytes_is_judged_alike() {
    let (mut rng, mut kinds) = (Rng(17), BTreeSet::new());
    for link in links() {
        let end = link.codec.delimiter();
        let codes = [0x01, 0x02, 0x03, 0x7F, 0x80, 0xE0, 0xE1, 0xE2, 0xFF].map(|code| code ^ end);
        let bytes = [&codes[..], &[end, 0x01, 0x7D, 0xDB, 0xDC]].concat();
        let mut wire = Vec::new();
        for &first in &bytes {
            for &second in &bytes {
                wire.extend(bytes.iter().flat_map(|&third| [first, second, third, end]));
            }
        }
        kinds.extend((link.decodes)(&link.codec, &wire, &mut rng).into_iter().filter_map(Result::err));
    }
    assert!(kinds.is_superset(&[ErrorKind::Aborted, ErrorKind::BadEscape, ErrorKind::TooShort].into()));
}

#[test]
fn a_crc_type_is_the_checksum_of_its_name() {
    fn check<C: Crc>(name: &str) {
        let (codec, mut rng) = (Codec::default().with_checksum(Checksum::from_name(name).unwrap()), Rng(18));
        for packet in [vec![], vec![7], vec![0xFF; 2], vec![0xFF; 259], (0..=255).collect()] {
            let wire = encodes::<Cobs<C>>(&codec, &packet, &mut rng);
            assert_eq!(decodes::<Cobs<C>>(&codec, &wire, &mut rng), [Ok(packet)]);
        }
    }
    check::<Crc8<0x2F, 0xFF, false, 0xFF>>("crc-8/autosar");
    check::<Crc16<0x8005, 0xFFFF, true, 0>>("crc-16/modbus");
    check::<Crc16<0x1021, 0xB2AA, true, 0>>("crc-16/riello");
    check::<Crc16<0x0589, 0, false, 1>>("crc-16/dect-r");
    check::<Swapped<Fcs16>>("fcs16:be");
    check::<Crc24<0x86_4CFB, 0xB7_04CE, false, 0>>("crc-24/openpgp");
    check::<Crc24<0x00_065B, 0x55_5555, true, 0>>("crc-24/ble");
    check::<Crc32c>("crc32c");
    check::<Crc64<0x42F0_E1EB_A9EA_3693, { u64::MAX }, true, { u64::MAX }>>("crc-64/xz");
    check::<fastcobs::embedded::Xor8>("xor8");
    check::<fastcobs::embedded::Sum8>("sum8");
    check::<fastcobs::embedded::Sum8Inverted>("sum8-inverted");
    check::<fastcobs::embedded::Sum8Negated>("sum8-negated");
    check::<fastcobs::embedded::Sum16>("sum16");
    check::<fastcobs::embedded::Sum16Inverted>("sum16-inverted");
    check::<fastcobs::embedded::Sum16Negated>("sum16-negated");
    check::<fastcobs::embedded::Fletcher16>("fletcher16");
    check::<fastcobs::embedded::Fletcher16Mod256>("fletcher16-mod256");
    check::<fastcobs::embedded::Adler32>("adler32");
    check::<fastcobs::embedded::Stm32>("stm32");
    check::<Swapped<fastcobs::embedded::Adler32>>("adler32:le");
}

#[test]
fn every_checksum_of_a_sender_carries_on_from_piece_to_piece() {
    for checksum in Checksum::all() {
        let codec = Codec::default().with_checksum(checksum);
        for pieces in [&[][..], &[&b""[..], b"1", b"", b"234567890123456789", b"0"]] {
            let (mut sender, mut wire) = (Sender::new(codec), Vec::new());
            for piece in pieces {
                sender.write(piece, |bytes| wire.extend_from_slice(bytes)).unwrap();
            }
            sender.end(|bytes| wire.extend_from_slice(bytes)).unwrap();
            assert_eq!(wire, [codec.encode_to_vec(&pieces.concat()).unwrap(), vec![0]].concat(), "{checksum}");
        }
    }
}

#[test]
fn the_fuzz_target_takes_seeded_input() {
    let mut rng = Rng(19);
    for _ in 0..200 {
        testkit::fuzz::embedded(&packet(&mut rng));
    }
}

#[test]
fn reset_forgets_a_frame_that_had_overflowed_a_static_decoder() {
    static DECODER: Mutex<Decoder<Cobs<Fcs16>, 11>> = Mutex::new(Decoder::new());
    let mut decoder = DECODER.lock().unwrap();
    assert_eq!(decoder.receive(&mut &[0x55; 20][..]), None);
    decoder.reset();
    assert_eq!(decoder.receive(&mut &b"\x0c123456789\x6e\x90\0"[..]), Some(Ok(&b"123456789"[..])));
}
