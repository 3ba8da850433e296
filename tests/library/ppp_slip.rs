use fastcobs::stream::{Sender, Transmit};
use fastcobs::{Checksum, Codec, ErrorKind, Scheme};
use testkit::framings::{Framing, good};

use crate::support::{bytes, fault, faults};

const PPP: Codec = Codec::new(Scheme::Ppp);

#[test]
fn a_ppp_stream_opens_with_a_flag_and_has_either_fcs() {
    assert_eq!(Framing::Bytes(PPP).encode(&[b"123456789"; 2]), b"\x7e123456789\x6e\x90\x7e123456789\x6e\x90\x7e");
    assert_eq!(
        Framing::Bytes(PPP.with_checksum(Checksum::CRC32)).encode(&[b"123456789"]),
        b"\x7e123456789\x26\x39\xf4\xcb\x7e"
    );
}

#[test]
fn after_a_pause_ppp_opens_with_a_flag_so_that_noise_costs_no_packet() {
    let (mut sender, mut wire) = (Framing::Bytes(PPP).sender(), Vec::new());
    sender.send(b"one", &mut wire).unwrap();
    sender.pause(&mut wire);
    assert_eq!(wire, Framing::Bytes(PPP).encode(&[b"one"]));
    wire.push(0x55);
    sender.send(b"two", &mut wire).unwrap();
    assert_eq!(good(&Framing::Bytes(PPP).decode(&wire)), [b"one", b"two"]);
}

#[test]
fn a_flush_a_pause_within_a_packet_and_a_pause_in_other_schemes_add_nothing() {
    for codec in [PPP, Codec::default(), Codec::new(Scheme::Slip)] {
        let (mut sender, mut wire) = (Sender::new(codec), Vec::new());
        sender.write(b"o", |bytes| wire.extend(bytes)).unwrap();
        sender.pause(&mut wire);
        sender.send(b"ne", &mut wire).unwrap();
        if codec == PPP {
            sender.flush(&mut wire)
        } else {
            sender.pause(&mut wire)
        }
        sender.send(b"two", &mut wire).unwrap();
        assert_eq!(wire, Framing::Bytes(codec).encode(&[b"one", b"two"]));
    }
}

#[test]
fn the_send_map_picks_the_control_characters_to_escape() {
    let (codec, packet) = (PPP.with_checksum(Checksum::NONE), bytes("00 11 13 20 7d 7e"));
    assert_eq!(codec.encode_to_vec(&packet).unwrap(), bytes("7d20 7d31 7d33 20 7d5d 7d5e"));
    assert_eq!(codec.with_control_maps(1 << 0x11, 0).encode_to_vec(&packet).unwrap(), bytes("00 7d31 13 20 7d5d 7d5e"));
}

#[test]
fn the_receive_map_drops_control_characters_even_after_an_escape() {
    let (codec, wire) = (PPP.with_checksum(Checksum::NONE), bytes("7e 11 7e 41 11 7d 11 31 13 7e 11"));
    let items = Framing::Bytes(codec.with_control_maps(0, 1 << 0x11)).decode(&wire);
    assert_eq!((good(&items), faults(&items)), (vec![bytes("41 11 13")], vec![]));
    assert_eq!(good(&Framing::Bytes(codec).decode(&wire)), [bytes("11"), bytes("41 11 31 31 13")]);
}

#[test]
fn aborts_short_frames_and_fcs_errors_are_told_apart() {
    let short = [&[0x41][..], &testkit::model::fcs16(&[0x41])].concat();
    let wire =
        [&bytes("7e 41424344 7d7e"), &short, &bytes("7e 41424344 7e"), &Framing::Bytes(PPP).encode(&[b"ok"])[..]]
            .concat();
    let items = Framing::Bytes(PPP).decode(&wire);
    assert_eq!(faults(&items), [(ErrorKind::Aborted, 1), (ErrorKind::TooShort, 7), (ErrorKind::BadChecksum, 11)]);
    assert_eq!(good(&items), [b"ok"]);
    assert_eq!(fault(PPP.encode_to_vec(b"A")).0, ErrorKind::TooShort);
}

#[test]
fn in_slip_end_always_ends_a_frame_and_a_strange_escape_keeps_its_byte() {
    let items = Framing::Bytes(Codec::new(Scheme::Slip)).decode(&bytes("c0 41 db c0 42 dbdc dbdd db43 c0"));
    assert_eq!((good(&items), faults(&items)), (vec![bytes("42 c0 db 43")], vec![(ErrorKind::BadEscape, 1)]));
    assert_eq!(fault(Codec::new(Scheme::Slip).encode_to_vec(&[])).0, ErrorKind::TooShort);
}
