//! The calls that write to memory which need not be initialised.

use std::mem::MaybeUninit;

use fastcobs::{Checksum, Codec, ErrorKind, Kernel, Scheme};

/// No packet here has this byte, so a result that counts a byte which was not written differs.
const STALE: MaybeUninit<u8> = MaybeUninit::new(0xEE);

fn codecs() -> Vec<Codec> {
    let plain = Scheme::ALL.iter().map(|&scheme| Codec::new(scheme));
    let checked = plain.clone().filter(|codec| codec.scheme() != Scheme::Rzcobs);
    let checked =
        checked.map(|codec| codec.with_checksum(Checksum::CRC32).with_delimiter(7).with_leading_delimiter(true));
    plain.chain(checked).flat_map(|codec| Kernel::available().map(move |kernel| codec.with_kernel(kernel))).collect()
}

fn packet(len: usize, zero_every: usize) -> Vec<u8> {
    (1..=len).map(|index| if index % zero_every == 0 { 0 } else { 0x41 + (index % 64) as u8 }).collect()
}

#[test]
fn one_packet_gets_the_bytes_and_errors_of_the_slice_forms() {
    for codec in codecs() {
        for (len, zero_every) in [2, 17, 254, 600].into_iter().flat_map(|len| [(len, 1), (len, 5), (len, 999)]) {
            let packet = packet(len, zero_every);
            let frame = codec.encode_to_vec(&packet).unwrap();
            for room in [0, frame.len() - 1, frame.len(), frame.len() + 300] {
                let mut out = vec![0; room];
                let expected = codec.encode(&packet, &mut out).map(|len| &mut out[..len]);
                assert_eq!(codec.encode_uninit(&packet, &mut vec![STALE; room]), expected, "{codec:?}");
            }
            for room in [0, len - 1, len, len + 2, len + 300] {
                for frame in [&frame[..], &frame[1..]] {
                    let mut out = vec![0; room];
                    let expected = codec.decode(frame, &mut out).map(|len| &mut out[..len]);
                    assert_eq!(codec.decode_uninit(frame, &mut vec![STALE; room]), expected, "{codec:?}");
                }
            }
        }
    }
}

#[test]
fn the_free_functions_get_the_bytes_and_errors_of_the_slice_forms() {
    let long = fastcobs::encode_to_vec(&packet(600, 300));
    for bytes in [&[][..], &[1], &[2, 0, 1], &[2, 7, 0], &[2, 7, 9, 7], &[2, 7, 2, 7], &long] {
        for room in [0, 2, 3, 599, 600, 1000] {
            let mut out = vec![0; room];
            let expected = fastcobs::encode(bytes, &mut out).map(|len| &mut out[..len]);
            assert_eq!(fastcobs::encode_uninit(bytes, &mut vec![STALE; room]), expected);
            let expected = fastcobs::decode(bytes, &mut out).map(|len| &mut out[..len]);
            assert_eq!(fastcobs::decode_uninit(bytes, &mut vec![STALE; room]), expected);
        }
    }
}

#[test]
fn a_batch_has_every_packet_that_fits_and_no_part_of_another() {
    let packets: Vec<Vec<u8>> = (0..20).map(|index| packet(2 + index % 5, 3)).collect();
    for codec in codecs() {
        let wires: Vec<Vec<u8>> = (0..=packets.len())
            .map(|count| {
                let mut wire = Vec::new();
                codec.encode_batch(&packets[..count], &mut wire).unwrap();
                wire
            })
            .collect();
        for room in 0..=wires[packets.len()].len() {
            let fitting = wires.iter().rposition(|wire| wire.len() <= room).unwrap();
            let mut out = vec![STALE; room];
            let (wire, result) = codec.encode_batch_uninit(packets.iter().map(Vec::as_slice), &mut out);
            assert_eq!(*wire, wires[fitting], "{codec:?} in {room} bytes");
            let expected = (fitting < packets.len()).then_some((ErrorKind::OutputTooSmall, Some(fitting)));
            assert_eq!(result.err().map(|error| (error.kind(), error.packet_index())), expected);
        }
    }
}

#[test]
fn a_batch_stops_before_a_packet_that_is_refused() {
    let mut out = [STALE; 64];
    let (wire, result) =
        Codec::default().with_max_frame(3).encode_batch_uninit([&b"one"[..], b"three", b"six"], &mut out);
    assert_eq!(wire, b"\x04one\0");
    assert_eq!(result.map_err(|error| (error.kind(), error.packet_index())), Err((ErrorKind::TooLong, Some(1))));
}
