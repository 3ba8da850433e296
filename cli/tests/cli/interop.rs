//! Runs the options of every row in `docs/interop.md`, against a stream that is built here without fastcobs.

use crc::{CRC_16_ARC, CRC_16_IBM_3740, CRC_16_IBM_SDLC, CRC_16_KERMIT, CRC_32_ISCSI, CRC_32_ISO_HDLC, Crc};
use testkit::checksums::sum;
use testkit::model;

use crate::support::run;

/// It has zeros, control characters, and what PPP and SLIP escape, and it is longer than Cyphal's header.
const PACKET: &[u8] = b"\xff\x03\0\x21\x7e\x7d\xc0\xdb\x0a\x55 a packet of 35 bytes\0\0\x11\xf0";

fn with_fcs(packet: &[u8]) -> Vec<u8> {
    [packet, &Crc::<u16>::new(&CRC_16_IBM_SDLC).checksum(packet).to_le_bytes()].concat()
}

fn ended(frame: Vec<u8>) -> Vec<u8> {
    [frame, vec![0]].concat()
}

fn cobs(parts: &[&[u8]]) -> Vec<u8> {
    ended(cobs::encode_vec(&parts.concat()))
}

fn ppp(frame: &[u8], escapes_controls: bool) -> Vec<u8> {
    let escape = |&byte: &u8| match byte {
        0x7D | 0x7E => vec![0x7D, byte ^ 0x20],
        ..0x20 if escapes_controls => vec![0x7D, byte ^ 0x20],
        _ => vec![byte],
    };
    [0x7E].into_iter().chain(frame.iter().flat_map(escape)).chain([0x7E]).collect()
}

fn slip(packet: &[u8]) -> Vec<u8> {
    let escape = |&byte: &u8| match byte {
        0xC0 => vec![0xDB, 0xDC],
        0xDB => vec![0xDB, 0xDD],
        _ => vec![byte],
    };
    [0xC0].into_iter().chain(packet.iter().flat_map(escape)).chain([0xC0]).collect()
}

/// It shifts right, with the constant that is meant for shifting left.
fn zenoh_crc(bytes: &[u8]) -> u32 {
    let shift = |register: u32, _| (register >> 1) ^ ((register & 1) * 0x04C1_1DB7);
    !bytes.iter().fold(u32::MAX, |register, &byte| (0..8).fold(register ^ u32::from(byte), shift))
}

/// A packet of this other end, and its stream.
fn example(other_end: &str) -> (&'static [u8], Vec<u8>) {
    let is = |name: &str| other_end.contains(name);
    let crc32c = |bytes: &[u8]| Crc::<u32>::new(&CRC_32_ISCSI).checksum(bytes).to_le_bytes();
    let ccitt_false = |bytes: &[u8]| Crc::<u16>::new(&CRC_16_IBM_3740).checksum(bytes);
    let stream = match () {
        () if is("`corncobs`") => cobs(&[PACKET]),
        () if is("Hubris") => cobs(&[PACKET, &sum("fletcher16", PACKET).to_le_bytes()[..2]]),
        () if is("Orbuculum") => cobs(&[PACKET, &[sum("sum8-negated", PACKET) as u8]]),
        () if is("STM32") => return (b"\x78\x56\x34\x12", cobs(&[b"\x78\x56\x34\x12\x2b\x8a\x8a\xdf"])),
        () if is("zenoh") => cobs(&[PACKET, &zenoh_crc(&PACKET[3..]).to_le_bytes()]),
        () if is("bristlemouth") => {
            let (head, payload) = PACKET.split_at(2);
            let crc = Crc::<u16>::new(&CRC_16_KERMIT).checksum(&[head, &[0, 0], payload].concat());
            cobs(&[head, &crc.to_le_bytes(), payload])
        }
        () if is("ros2_serial_example") => {
            let (head, payload) = PACKET.split_at(3);
            cobs(&[head, &Crc::<u16>::new(&CRC_16_ARC).checksum(payload).to_be_bytes(), payload])
        }
        // Its 11 and 13 are escaped, and its other control characters are not.
        () if is("Sensirion") => return (b"\0\0\x02\x11\x13", b"\x7e\0\0\x02\x7d\x31\x7d\x33\xd9\x7e".to_vec()),
        () if is("deCONZ") => slip(&[PACKET, &sum("sum16-negated", PACKET).to_le_bytes()[..2]].concat()),
        () if is("CRC-32C inside") => cobs(&[PACKET, &crc32c(PACKET)]),
        () if is("`cobs2`") => ended(cobs2::cobsr::encode_vector(PACKET).unwrap()),
        () if is("`rcobs`") => ended(rcobs::encode(PACKET)),
        () if is("defmt") => [vec![0], ended(rzcobs::encode(PACKET))].concat(),
        () if is("Cyphal") => [vec![0], cobs(&[PACKET, &crc32c(&PACKET[24..])])].concat(),
        () if is("Notecard") => cobs(&[PACKET]).iter().map(|byte| byte ^ 0x0A).collect(),
        () if is("Electric UI") => cobs(&[PACKET, &ccitt_false(PACKET).to_le_bytes()]),
        () if is("`pppd`") || is("Spinel") => ppp(&with_fcs(PACKET), true),
        () if is("DIAG") => return (b"\x0c", ppp(&with_fcs(b"\x0c"), true)),
        () if is("Pigweed") => {
            ppp(&[PACKET, &Crc::<u32>::new(&CRC_32_ISO_HDLC).checksum(PACKET).to_le_bytes()].concat(), false)
        }
        () if is("ASH") => return (b"\xc0", b"\x7e\xc0\x38\xbc\x7e".to_vec()),
        () if is("KISS") => slip(PACKET),
        () if is("spandsp") => {
            let mut line = model::Bits::default();
            model::hdlc(&[&with_fcs(PACKET)], &mut line);
            line.bytes
        }
        () => panic!("the row of {other_end} has no example"),
    };
    (PACKET, stream)
}

/// Each row's other end, and its options.
fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
    let lines = include_str!("../../../docs/interop.md").lines().skip_while(|line| !line.starts_with("| Other end"));
    lines.skip(2).take_while(|line| line.starts_with('|')).map(|line| {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        (cells[1], if cells[2] == "none" { "" } else { cells[2].trim_matches('`') })
    })
}

#[test]
fn each_rows_options_write_and_read_the_other_ends_stream() {
    assert!(rows().count() >= 24);
    for (other_end, options) in rows().filter(|(other_end, _)| !other_end.contains("BACnet")) {
        let (packet, stream) = example(other_end);
        assert_eq!(run(&format!("encode {options}"), packet).bytes(), stream, "{other_end}");
        let padded = || rzcobs::decode(&stream[1..stream.len() - 1]).unwrap();
        let expected = if options.contains("rzcobs") { padded() } else { packet.to_vec() };
        assert_eq!(run(&format!("decode --to raw {options}"), &stream).bytes(), expected, "{other_end}");
    }
}

#[test]
fn the_bacnet_row_reads_the_rfcs_example() {
    let frame = const_hex::decode(include_str!("../../../tests/vectors/rfc8163-appD-frame.hex").trim()).unwrap();
    let payload = const_hex::decode(include_str!("../../../tests/vectors/rfc8163-appD-payload.hex").trim()).unwrap();
    let (_, options) = rows().find(|(other_end, _)| other_end.contains("BACnet")).unwrap();
    let data = &frame[8..][..usize::from(u16::from_be_bytes([frame[5], frame[6]])) - 3];
    assert_eq!(run(&format!("decode --to raw {options}"), data).bytes(), payload);
    assert_eq!(run("encode --delimiter 0x55", &payload).bytes(), [data, &[0x55]].concat());
}
