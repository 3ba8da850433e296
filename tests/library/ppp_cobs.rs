use fastcobs::realtime::Schedule;
use fastcobs::realtime::ppp_cobs::{Config, Options, Receiver, Sender};
use fastcobs::stream::Transmit;
use fastcobs::{Checksum, Codec, ErrorKind, Scheme};
use testkit::framings::{Framing, good, receive_all};
use testkit::realtime::{checks, script::pull};

use crate::support::{Seed, bytes, faults, kinds, property};

fn unchecked(flags: u8) -> Config {
    let mut config = Config::default();
    (config.codec, config.options) = (config.codec.with_checksum(Checksum::NONE), Options::from_flags(flags).unwrap());
    config
}

/// Hands each packet in with its class, and pulls that many bytes after it.
fn line(config: &Config, steps: &[(u8, &str, usize)]) -> Vec<u8> {
    let (mut sender, mut wire) = (Sender::new(config).unwrap(), Vec::new());
    for &(class, packet, count) in steps {
        let mut out = vec![0; count];
        sender.push(class, bytes(packet)).unwrap();
        let len = sender.pull(&mut out);
        wire.extend(&out[..len]);
    }
    wire
}

#[test]
fn both_code_tables_hold() {
    for row in include_str!("../vectors/ppp-cobs.tsv").lines().skip(1) {
        let columns: Vec<Vec<u8>> = row.split('\t').map(bytes).collect();
        for (flags, frame) in [(2, &columns[1]), (3, &columns[2])] {
            let (framing, wire) = (Framing::PppCobs(unchecked(flags)), [&[0x7E], &frame[..], &[0x7E]].concat());
            assert_eq!(framing.encode(&columns[..1]), wire);
            assert_eq!(good(&framing.decode(&wire)), columns[..1]);
        }
    }
}

#[test]
fn a_final_full_block_may_lack_its_01() {
    assert_eq!(good(&Framing::PppCobs(unchecked(2)).decode(&[&[0xD0][..], &[1; 207], &[0x7E]].concat())), [[1; 207]]);
}

#[test]
fn the_drafts_preemption_example_holds_both_ways() {
    let wire = bytes("7E 08 01 02 03 7E 04 11 12 13 7E 04 21 22 23 7E D1 05 04 05 06 07 7E");
    assert_eq!(line(&unchecked(2), &[(0, "01020304050607", 5), (1, "111213", 0), (1, "212223", 99)]), wire);
    let items = Framing::PppCobs(unchecked(2)).decode(&wire);
    assert_eq!(
        (good(&items), kinds(&items)),
        (vec![bytes("111213"), bytes("212223"), bytes("01020304050607")], vec![])
    );
}

#[test]
fn at_a_block_boundary_a_dummy_code_comes_first() {
    let wire = line(&unchecked(2), &[(0, "11 00 22", 3), (1, "33", 99)]);
    assert_eq!(wire, bytes("7e 02 11 02 7e 02 33 7e d1 02 22 7e"));
    assert_eq!(good(&Framing::PppCobs(unchecked(2)).decode(&wire)), [bytes("33"), bytes("11 00 22")]);
}

#[test]
fn at_most_one_packet_is_suspended_and_none_without_the_flag() {
    let steps = [(0, "1112", 3), (1, "2122", 2), (2, "31", 99)];
    assert_eq!(line(&unchecked(2), &steps), bytes("7e 0311 7e 032122 7e 0231 7e d1 0212 7e"));
    assert_eq!(line(&unchecked(0), &steps), bytes("7e 031112 7e 0231 7e 032122 7e"));
}

#[test]
fn codes_that_are_reserved_or_not_negotiated_are_damage() {
    for (flags, frame, kind) in [
        (3, "d2", ErrorKind::BadCode),
        (3, "01 d1", ErrorKind::BadCode),
        (3, "01 ff", ErrorKind::BadCode),
        (2, "d3", ErrorKind::BadCode),
        (2, "e0", ErrorKind::BadCode),
        (0, "d1 01", ErrorKind::BadCode),
        (0, "03 11", ErrorKind::CutBlock),
        (2, "03 11", ErrorKind::Unfinished),
    ] {
        let items = Framing::PppCobs(unchecked(flags)).decode(&bytes(&format!("7e {frame} 7e 0255 7e")));
        assert_eq!((faults(&items), good(&items)), (vec![(kind, 1)], vec![vec![0x55]]), "{frame}");
    }
}

#[test]
fn reserved_flags_are_ignored_and_sent_as_zero() {
    for flags in 0..=255 {
        let options = Options::from_flags(flags).unwrap();
        assert_eq!((options.zxe, options.preemption, options.to_flags()), (flags & 1 != 0, flags & 2 != 0, flags & 3));
    }
}

#[test]
fn without_preemption_the_line_is_the_models() {
    fn check(seed: Seed, zxe: bool, wide: bool) {
        let mut config = unchecked(zxe.into());
        config.codec = config.codec.with_checksum(if wide { Checksum::CRC32 } else { Checksum::FCS16 });
        let packets = testkit::packets::numbered(&mut seed.rng(), 5);
        assert_eq!(
            Framing::PppCobs(config.clone()).encode(&packets),
            checks::ppp_cobs_model(&config).encode(&packets, None).0
        );
    }
    property(500, check as fn(Seed, bool, bool));
}

#[test]
fn a_resume_with_nothing_suspended_is_decoded_alone_and_its_fcs_decides() {
    for (wire, packets, damage) in [
        ("7e d1 06111213be9d 7e", 1, vec![]),
        ("7e d1 0611 7e d1 051213be9d 7e", 1, vec![]),
        ("7e 0355 7e d1 06111213be9d 7e", 1, vec![(ErrorKind::CutBlock, 1)]),
        ("7e d1 06111213be9e 7e", 0, vec![(ErrorKind::BadChecksum, 1)]),
    ] {
        let items = Framing::PppCobs(Config::default()).decode(&bytes(wire));
        assert_eq!((good(&items), faults(&items)), (vec![bytes("111213"); packets], damage), "{wire}");
    }
}

#[test]
fn stale_cut_frames_before_and_cut_urgent_frames_after_do_not_cost_a_suspended_packet() {
    let items = Framing::PppCobs(Config::default()).decode(&bytes("7e557e0a0102037e061113be9d7ed10704050607016d7e"));
    assert_eq!(good(&items), [bytes("01020304050607")]);
    for (before, after) in [(0, 500), (1, 30), (500, 1), (500, 30)] {
        let cut = |count| "061113be9d 7e".repeat(count);
        let wire = format!("7e {} 0a010203 7e {} d1 070405 7e d1 050607016d 7e", cut(before), cut(after));
        let items = Framing::PppCobs(Config::default()).decode(&bytes(&wire));
        assert_eq!(good(&items), [bytes("01020304050607")], "{before} and {after}");
        assert_eq!(kinds(&items), vec![ErrorKind::CutBlock; before + after]);
    }
}

#[test]
fn a_stale_whole_packet_does_not_stand_in_for_the_leading_zeros_of_another() {
    let framing = Framing::PppCobs(Config::default());
    // The first packet gains a code that cuts it. The second loses its three zeros to the resume code.
    let second = framing.encode(&[bytes("000000 2122")]);
    let wire = [&bytes("7e 06111213be9d 05 7e 55 7e d1")[..], &second[4..]].concat();
    assert_eq!(good(&framing.decode(&wire)), Vec::<Vec<u8>>::new());

    // A packet may still be preempted after its FCS, or after its leading zeros.
    assert_eq!(good(&framing.decode(&bytes("7e 07111213be9d 7e 55 7e d1 01 7e"))), [bytes("111213")]);
    let wire = [&bytes("7e 010101 02 7e 55 7e d1")[..], &second[4..]].concat();
    assert_eq!(good(&framing.decode(&wire)), [bytes("000000 2122")]);
}

#[test]
fn without_an_fcs_the_rest_of_a_dropped_packet_is_not_taken_for_a_packet() {
    let mut config = unchecked(2);
    config.codec = config.codec.with_max_frame(3);
    let items = Framing::PppCobs(config).decode(&bytes("7e 091112 7e d1 071314 7e d1 0215 7e 0255 7e"));
    assert_eq!((faults(&items), good(&items)), (vec![(ErrorKind::TooLong, 1)], vec![vec![0x55]]));
}

#[test]
fn a_cut_urgent_frame_does_not_cost_the_packet_that_it_preempted() {
    let mut wire = line(&Config::default(), &[(0, "01020304050607", 5), (1, "111213", 99)]);
    wire.remove(8);
    let items = Framing::PppCobs(Config::default()).decode(&wire);
    assert_eq!((faults(&items), good(&items)), (vec![(ErrorKind::CutBlock, 6)], vec![bytes("01020304050607")]));
}

#[test]
fn a_frame_that_starts_with_ff_shows_that_the_peer_fell_back() {
    let request = bytes("ff03 c021 01 01 0004");
    let plain = Framing::Bytes(Codec::new(Scheme::Ppp)).encode(&[&request]);
    let (mut sender, mut out) = (Sender::new(&Config::default()).unwrap(), [0; 99]);
    sender.push_plain(request.clone()).unwrap();
    let len = sender.pull(&mut out);
    assert_eq!(out[..len], plain);

    let mut receiver = Receiver::new(&Config::default()).unwrap();
    assert!(!receiver.peer_fell_back());
    assert_eq!(good(&receive_all(&mut receiver, [&plain[..]])), [request]);
    assert!(receiver.peer_fell_back());
}

#[test]
fn a_fall_back_drops_the_suspended_packet_and_lasts_until_lcp_agrees_again() {
    let request = bytes("ff03 c021 01 01 0004");
    let plain = Framing::Bytes(Codec::new(Scheme::Ppp)).encode(&[&request[..], b"\x21plain"]);
    let cobs = Framing::PppCobs(Config::default()).encode(&[b"cobs"]);
    let wire = [&bytes("7e 0a010203")[..], &plain, &bytes("d1 0704050607016d"), &cobs].concat();
    let mut receiver = Receiver::new(&Config::default()).unwrap();
    let items = receive_all(&mut receiver, [&wire[..]]);
    assert_eq!(faults(&items), [(ErrorKind::Interrupted, 1)]);
    assert_eq!(good(&items), [&request[..], b"\x21plain", b"cobs"]);
    assert!(receiver.peer_fell_back());

    receiver.renegotiated(Options::from_flags(3).unwrap());
    assert_eq!(good(&receive_all(&mut receiver, [&bytes("d3 7e")[..]])), [b""]);
    assert!(!receiver.peer_fell_back());
}

#[test]
fn a_sender_that_falls_back_hands_the_suspended_packet_back_and_goes_on_in_plain_ppp() {
    let (mut sender, request) = (Sender::new(&Config::default()).unwrap(), bytes("ff03 c021 01 01 0004"));
    for packet in ["01020304050607", "2122", "31"] {
        sender.push(0, bytes(packet)).unwrap();
    }
    let mut wire = pull(&mut sender, 5);
    sender.push_plain(request.clone()).unwrap();
    assert_eq!(sender.push(0, bytes("41")).unwrap_err().error.kind(), ErrorKind::TooShort);
    sender.flush(&mut wire);
    let plain = Framing::Bytes(Codec::new(Scheme::Ppp)).encode(&[&request, &bytes("2122")]);
    assert_eq!(wire, [bytes("7e 0a010203"), plain].concat());
    let unsent: Vec<_> = sender.take_unsent().into_iter().map(|unsent| (unsent.packet, unsent.error.kind())).collect();
    assert_eq!(unsent, [(bytes("01020304050607"), ErrorKind::Interrupted), (bytes("31"), ErrorKind::TooShort)]);

    sender.renegotiated(Options::default());
    sender.push(0, bytes("111213")).unwrap();
    assert_eq!(pull(&mut sender, 99), bytes("06111213be9d 7e"));
}

#[test]
fn without_an_fcs_a_sender_that_fell_back_refuses_what_would_be_read_as_cobs() {
    let (mut sender, mut wire) = (Sender::new(&unchecked(2)).unwrap(), Vec::new());
    sender.push_plain(bytes("ff21")).unwrap();
    assert_eq!(sender.send(&bytes("0221"), &mut wire).unwrap_err().kind(), ErrorKind::WrongPrefix);
    sender.send(&bytes("ff22"), &mut wire).unwrap();
    assert_eq!(good(&Framing::PppCobs(unchecked(2)).decode(&wire)), [bytes("ff21"), bytes("ff22")]);
}
