use fastcobs::bits::{Line, Receiver, Sender};
use fastcobs::stream::Transmit;
use fastcobs::{Checksum, Codec, ErrorKind, Scheme};
use testkit::framings::{Framing, good, receive_all};
use testkit::model::{self, Bits, bits_of};
use testkit::packets::numbered;
use testkit::traffic::Rng;

use crate::support::{Seed, fault, kinds, property};

const HDLC: Codec = Codec::new(Scheme::Ppp).with_checksum(Checksum::NONE);

fn lines(checksum: Checksum) -> Vec<(Codec, Line)> {
    let family = [Scheme::Cobs, Scheme::CobsR, Scheme::Zpe].map(Codec::new);
    let lines =
        family.into_iter().flat_map(|codec| [(codec, Line::Sync), (codec, Line::Async)]).chain([(HDLC, Line::Hdlc)]);
    lines.map(|(codec, line)| (codec.with_checksum(checksum), line)).collect()
}

/// Packs bits as the line does, and completes the last byte with `fill`.
fn pack(bits: impl IntoIterator<Item = bool>, line: Line, fill: bool) -> Vec<u8> {
    let mut packed = Bits::default();
    bits.into_iter().for_each(|bit| packed.push(bit, line != Line::Hdlc));
    packed.pad(fill, line != Line::Hdlc);
    packed.bytes
}

fn hdlc_from(text: &str) -> Vec<testkit::framings::Item> {
    let bits = text.chars().filter(|&digit| digit != ' ').map(|digit| digit == '1');
    Framing::Bits(HDLC, Line::Hdlc).decode(&pack(bits, Line::Hdlc, true))
}

#[test]
fn the_streams_are_those_of_the_bit_at_a_time_models() {
    fn check(seed: Seed) {
        let packets = numbered(&mut seed.rng(), 5);
        let slices: Vec<&[u8]> = packets.iter().map(Vec::as_slice).collect();
        for (codec, line) in [(HDLC, Line::Hdlc), (Codec::default(), Line::Sync), (Codec::default(), Line::Async)] {
            let (ours, mut expected, mut decoded) =
                (Framing::Bits(codec, line).encode(&packets), Bits::default(), Vec::new());
            if line == Line::Hdlc {
                model::hdlc(&slices, &mut expected);
                model::unhdlc(&ours, |packet| decoded.push(packet.to_vec()));
            } else {
                model::markers(&slices, line == Line::Async, &mut expected);
                model::unmarkers(&ours, line == Line::Async, |packet| decoded.push(packet.to_vec()));
            }
            assert_eq!((ours, &decoded), (expected.bytes, &packets), "{line:?}");
        }
    }
    property(500, check as fn(Seed));
}

#[test]
fn frames_are_found_at_any_bit_offset_between_stray_bits() {
    let packets = numbered(&mut Rng(10), 4);
    for (codec, line) in lines(Checksum::NONE) {
        // Eight frames of the same packets leave no padding on any line.
        let packets = [&packets[..]; 8].concat();
        let framing = Framing::Bits(codec, line);
        let wire = framing.encode(&packets);
        for (count, stray) in (0..8).flat_map(|count| (0..1 << count).map(move |stray| (count, stray))) {
            let bits = (0..count).map(|at| stray >> at & 1 == 1).chain(bits_of(&wire, line != Line::Hdlc));
            let shifted = pack(bits, line, stray & 1 == 1);
            let items = receive_all(&mut Receiver::with_buffer(codec, line, &mut [0; 4000]).unwrap(), [&shifted[..]]);
            assert!(good(&items) == packets && kinds(&items).is_empty(), "{line:?}, {count} bits of {stray:b}");
        }
    }
}

#[test]
fn a_bit_flipped_lost_or_added_costs_at_most_the_two_frames_next_to_it() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let mut packets = numbered(&mut rng, 5);
        packets.iter_mut().for_each(|packet| packet.truncate(2 + rng.below(12)));
        for (codec, line) in lines(Checksum::CRC32) {
            let framing = Framing::Bits(codec, line);
            let wire = framing.encode(&packets);
            let starts: Vec<usize> =
                framing.decode(&wire).iter().map(|item| item.as_ref().unwrap().offset as usize).collect();
            let bits: Vec<bool> = bits_of(&wire, line != Line::Hdlc).collect();
            for (at, change) in (0..bits.len()).flat_map(|at| (0..4).map(move |change| (at, change))) {
                let mut hit = bits.clone();
                match change {
                    0 => hit[at] ^= true,
                    1 => _ = hit.remove(at),
                    _ => hit.insert(at, change == 2),
                }
                let items = framing.decode(&pack(hit, line, line == Line::Hdlc));
                let arrived = good(&items);
                let lost: Vec<usize> = (0..5).filter(|&index| !arrived.contains(&packets[index])).collect();
                // A frame is next to the bits from its opening marker to its closing one.
                let next_to = |index: &usize| {
                    starts[*index] <= at / 8 + 3 && starts.get(index + 1).is_none_or(|&end| at / 8 <= end)
                };
                assert!(
                    lost.len() <= 2 && lost.iter().all(next_to),
                    "{line:?}, bit {at}, change {change}: lost {lost:?}"
                );
                assert_eq!(arrived.len() + lost.len(), 5);
                assert!(
                    lost.is_empty() || !kinds(&items).is_empty(),
                    "{line:?}, bit {at}, change {change}: lost in silence"
                );
            }
        }
    }
    property(8, check as fn(Seed));
}

#[test]
fn idle_fill_of_any_length_is_not_damage_and_an_abort_is() {
    for (codec, line) in lines(Checksum::FCS16) {
        let (mut sender, mut wire) = (Sender::new(codec.with_leading_delimiter(true), line).unwrap(), Vec::new());
        for bits in 0..40 {
            sender.idle(bits, |bytes| wire.extend(bytes));
            sender.write(b"\xff\x80", |bytes| wire.extend(bytes)).unwrap();
            sender.abort(|bytes| wire.extend(bytes)).unwrap();
            sender.idle(bits, |bytes| wire.extend(bytes));
            sender.send(b"\x01\xff", &mut wire).unwrap();
        }
        sender.idle(100, |bytes| wire.extend(bytes));
        sender.flush(&mut wire);
        let items = Framing::Bits(codec, line).decode(&wire);
        assert!(good(&items) == [b"\x01\xff"; 40] && kinds(&items).len() == 40, "{line:?}: {items:?}");
    }
}

#[test]
fn hdlc_idles_with_flags_or_with_at_least_15_ones() {
    for stuffed_bits in 0..8 {
        let packet = [&[0x00][..], &[0x1F].repeat(stuffed_bits)].concat();
        for way in 0..20 {
            let (mut sender, mut wire) = (Sender::new(HDLC, Line::Hdlc).unwrap(), Vec::new());
            sender.send(&packet, &mut wire).unwrap();
            match way {
                0 => sender.flush(&mut wire),
                1 => sender.pause(&mut wire),
                bits => sender.idle(bits - 1, |bytes| wire.extend(bytes)),
            }
            sender.send(&packet, &mut wire).unwrap();
            sender.flush(&mut wire);
            let line: String = bits_of(&wire, false).map(|bit| if bit { '1' } else { '0' }).collect();
            let between: Vec<&str> = line.split("01111110").collect();
            if way == 0 && stuffed_bits == 0 {
                assert_eq!(between.len(), 4, "nothing was padded, so the frames share a flag");
            } else {
                let fill = between[2];
                assert!(between.len() == 5 && !fill.contains('0') && !(1..15).contains(&fill.len()), "{line}");
            }
            assert_eq!(good(&Framing::Bits(HDLC, Line::Hdlc).decode(&wire)), [&packet[..]; 2]);
        }
    }
}

#[test]
fn hdlc_takes_shared_zeros_and_names_its_damage() {
    let items = hdlc_from("01111110 1111110 10000000 01111110 11111 0 111 01111110 1111111111");
    assert_eq!((good(&items), kinds(&items)), (vec![vec![0x01], vec![0xFF]], vec![]));
    assert_eq!(kinds(&hdlc_from("01111110 10000000 0 1111111 0101010101 01111110")), [ErrorKind::Aborted]);
    assert_eq!(kinds(&hdlc_from("01111110 10000000 010 01111110")), [ErrorKind::Misaligned]);
    assert_eq!(kinds(&hdlc_from("10000000 01111110")), [ErrorKind::Misaligned]);
    assert_eq!(kinds(&hdlc_from("01111110 10000000 10000000")), [ErrorKind::Unfinished]);
}

#[test]
fn a_codec_that_does_not_suit_the_line_is_refused() {
    for (codec, line) in
        [(Codec::default(), Line::Hdlc), (HDLC, Line::Sync), (Codec::default().with_delimiter(1), Line::Async)]
    {
        assert_eq!(fault(Sender::new(codec, line)).0, ErrorKind::Unsupported);
        assert_eq!(fault(Receiver::new(codec, line)).0, ErrorKind::Unsupported);
    }
}
