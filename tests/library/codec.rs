use fastcobs::{Checksum, Codec, ErrorKind, Scheme};
use testkit::checks::{any_codec, codec_decodes, codec_encodes};
use testkit::framings::{REVERSE_SCHEMES, SCHEMES};

use crate::support::{Runs, Seed, bytes, fault, property};

#[test]
fn every_scheme_agrees_with_its_model_on_valid_and_invalid_frames() {
    fn check(Runs(packet): Runs, seed: Seed) {
        let mut rng = seed.rng();
        let codec = any_codec(&mut rng);
        let mut frame = codec_encodes(&codec, &packet);
        codec_decodes(&codec, &frame);
        testkit::packets::damage(&mut rng, &mut frame);
        codec_decodes(&codec, &frame);
    }
    property(20_000, check as fn(Runs, Seed));
}

#[test]
fn any_checksum_bytes_may_meet_the_end_of_a_full_block() {
    for (scheme, full) in [(Scheme::Cobs, 254), (Scheme::CobsR, 254), (Scheme::Zpe, 223), (Scheme::Rcobs, 254)] {
        for (len, ending) in (full - 2..=full).flat_map(|len| (0..1024u16).map(move |ending| (len, ending))) {
            let packet = [vec![7; len - 2], (ending | 0x800).to_be_bytes().to_vec()].concat();
            codec_encodes(&Codec::new(scheme).with_checksum(Checksum::FCS16), &packet);
        }
    }
}

#[test]
fn zpe_agrees_with_its_model_wherever_zeros_meet_the_edge_of_a_window() {
    let codec = Codec::new(Scheme::Zpe);
    for (lead, run) in (0..70).flat_map(|lead| [0, 15, 16, 17, 29, 30, 31, 32].map(|run| (lead, run))) {
        for (zeros, tail) in (1..5).flat_map(|zeros| [0, 1, 120].map(|tail| (zeros, tail))) {
            let dense = [7, 0, 7, 7, 0].into_iter().cycle().take(lead).collect();
            codec_encodes(&codec, &[dense, vec![9; run], vec![0; zeros], vec![3; tail]].concat());
        }
    }
}

#[test]
fn the_long_form_of_a_final_full_block_is_accepted() {
    for (scheme, code) in [(Scheme::Cobs, 0xFF), (Scheme::CobsR, 0xFF), (Scheme::Zpe, 0xE0)] {
        let packet = vec![7; usize::from(code) - 1];
        assert_eq!(Codec::new(scheme).decode_to_vec(&[&[code][..], &packet, &[1]].concat()), Ok(packet));
    }
}

#[test]
fn each_worst_case_is_reached() {
    for (scheme, byte) in SCHEMES.into_iter().chain(REVERSE_SCHEMES).zip([1, 1, 1, 0xC0, 0x7E, 1, 1]) {
        for len in 1..700 {
            let frame = Codec::new(scheme).with_checksum(Checksum::NONE).encode_to_vec(&vec![byte; len]).unwrap();
            assert_eq!(frame.len(), scheme.max_encoded_len(len), "{scheme:?}, {len}");
        }
        assert_eq!(Codec::new(scheme).with_checksum(Checksum::CRC32).max_encoded_len(usize::MAX - 1), usize::MAX);
    }
}

#[test]
fn checksums_have_their_check_values_in_either_order() {
    for (name, trailer) in [
        ("fcs16", "6e90"),
        ("FCS-16:be", "906e"),
        ("crc32", "2639f4cb"),
        ("crc32:be", "cbf43926"),
        ("crc32c", "839206e3"),
        ("crc-8/smbus", "f4"),
        ("crc16-modbus", "374b"),
        ("crc-16/xmodem", "31c3"),
        ("crc-16/xmodem:le", "c331"),
        ("crc-24/openpgp", "21cf02"),
        ("crc-32/mpeg-2", "0376e6e7"),
        ("crc-64/xz", "fa3919dfbbc95d99"),
    ] {
        let frame =
            Codec::default().with_checksum(Checksum::from_name(name).unwrap()).encode_to_vec(b"123456789").unwrap();
        assert_eq!(fastcobs::decode_to_vec(&frame).unwrap()[9..], bytes(trailer), "{name}");
    }
    assert_eq!([Checksum::from_name("crc33"), Checksum::from_name("crc32:middle")], [None, None]);
}

#[test]
fn every_checksum_is_found_by_its_name_and_catches_a_changed_byte() {
    for checksum in Checksum::all().skip(1).flat_map(|checksum| [checksum.big_endian(), checksum.little_endian()]) {
        assert_eq!(Checksum::from_name(&checksum.to_string()), Some(checksum));
        let codec = Codec::default().with_checksum(checksum);
        let mut frame = codec.encode_to_vec(b"packet").unwrap();
        assert_eq!(codec.decode(&frame, &mut [0; 6]), Ok(6));
        frame[1] ^= 1;
        assert_eq!(fault(codec.decode_to_vec(&frame)).0, ErrorKind::BadChecksum);
    }
}

#[test]
fn the_limit_counts_the_packet_without_its_checksum() {
    for scheme in SCHEMES.into_iter().chain([Scheme::Rcobs]) {
        let codec = Codec::new(scheme).with_checksum(Checksum::CRC32);
        let (frame, mut out) = (codec.encode_to_vec(&[0; 100]).unwrap(), [0xAA; 300]);
        assert_eq!(codec.with_max_frame(100).decode_to_vec(&frame).unwrap(), [0; 100]);
        assert_eq!(fault(codec.with_max_frame(99).decode_to_vec(&frame)).0, ErrorKind::TooLong);
        assert_eq!(fault(codec.with_max_frame(99).encode(&[0; 100], &mut out)), (ErrorKind::TooLong, 99));
        assert_eq!(out, [0xAA; 300]);
    }
}

#[test]
fn zpe_agrees_with_its_model_on_runs_of_every_length() {
    let ends: [&[u8]; 3] = [&[], &[7], &[7, 0]];
    for (len, byte, delimiter) in (0..=140).flat_map(|len| [(len, 0, 0), (len, 0, 0x55), (len, 9, 0)]) {
        let codec = Codec::new(Scheme::Zpe).with_delimiter(delimiter);
        for (before, after) in ends.into_iter().flat_map(|before| ends.map(|after| (before, after))) {
            let frame = testkit::checks::codec_encodes(&codec, &[before, &vec![byte; len], after].concat());
            testkit::checks::codec_decodes(&codec, &frame);
        }
    }
}

#[test]
fn a_frame_over_the_limit_is_placed_at_most_64_bytes_before_the_byte_that_passes_it() {
    let frame = Codec::default().encode_to_vec(&[0; 1000]).unwrap();
    for limit in [0, 63, 64, 500, 999] {
        let (kind, offset) = fault(Codec::default().with_max_frame(limit).decode_to_vec(&frame));
        // The code at this offset adds the zero that is one too many.
        let passes = limit as u64 + 1;
        assert!(kind == ErrorKind::TooLong && offset <= passes && passes < offset + 64, "{limit}: {offset}");
    }
    // These learn their length only from their last byte.
    for (scheme, frame) in [(Scheme::CobsR, &b"51234"[..]), (Scheme::Rcobs, b"12345\x06")] {
        let result = Codec::new(scheme).with_max_frame(4).decode_to_vec(frame);
        assert_eq!(fault(result), (ErrorKind::TooLong, frame.len() as u64 - 1), "{scheme:?}");
    }
}

#[test]
fn a_packet_at_the_limit_needs_no_room_for_its_checksum() {
    for scheme in SCHEMES {
        let codec = Codec::new(scheme).with_checksum(Checksum::CRC32).with_max_frame(100);
        let frame = codec.encode_to_vec(&[7; 100]).unwrap();
        assert_eq!(codec.decode(&frame, &mut [0; 100]), Ok(100), "{scheme:?}");
    }
}
