//! The sums, CRCs by their parameters, and checksums inside a packet.

use fastcobs::bits::Line;
use fastcobs::realtime::{ppp_cobs, rfc2687};
use fastcobs::stream::{Sender, Transmit};
use fastcobs::{Batch, Checksum, Codec, ErrorKind, Scheme, Setting};
use testkit::checks::{cuts_change_nothing, pieces};
use testkit::checksums::{Crc, sum};
use testkit::framings::{Framing, SCHEMES, good};
use testkit::kernels;
use testkit::traffic::Rng;

use crate::support::{Runs, Seed, fault, kinds, property};

const LINE: &str = "width=16 poly=0x2f15 init=0x1234 refin=false refout=false xorout=0x00ff";

fn on_wire(checksum: Checksum, value: u64) -> Vec<u8> {
    let mut bytes = value.to_le_bytes()[..checksum.size()].to_vec();
    if checksum.is_big_endian() {
        bytes.reverse();
    }
    bytes
}

/// Holds every way to compute `checksum` to `model`: alone, in a batch and in pieces, on every kernel.
fn agrees_with(checksum: Checksum, packets: &[Vec<u8>], model: impl Fn(&[u8]) -> u64) {
    let mut rng = Rng(1);
    let mut checked = Vec::new();
    for packet in packets {
        let value = model(packet);
        assert_eq!(checksum.compute(packet), value, "{checksum}, {} bytes", packet.len());
        checked.push([&packet[..], &on_wire(checksum, value)].concat());
    }
    let expected = Framing::Bytes(Codec::default()).encode(&checked);
    let codec = Codec::default().with_checksum(checksum);
    for codec in kernels::all().map(|kernel| codec.with_kernel(kernel)) {
        let (mut wire, mut batch) = (Vec::new(), Batch::new());
        codec.encode_batch(packets, &mut wire).unwrap();
        codec.decode_batch(&expected, &mut batch);
        assert!(wire == expected && batch.iter().eq(packets), "{codec:?}");
        assert!(Framing::Bytes(codec).encode(packets) == expected, "{codec:?}");
    }
    let (mut sender, mut wire) = (Sender::new(codec), Vec::<u8>::new());
    for packet in packets {
        pieces(&mut rng, packet).iter().for_each(|piece| sender.write(piece, |bytes| wire.extend(bytes)).unwrap());
        sender.end(|bytes| wire.extend(bytes)).unwrap();
    }
    assert!(wire == expected, "{checksum} in pieces");
}

/// Every short length, in an order that puts the shortest in the middle of a batch too.
fn short_packets(rng: &mut Rng) -> Vec<Vec<u8>> {
    (0..=140).chain(0..=12).chain([255, 256, 257, 320, 449, 1500]).map(|len| rng.bytes(len, 9000)).collect()
}

#[test]
fn every_sum_is_its_definition_at_every_length_in_both_byte_orders() {
    let mut packets = short_packets(&mut Rng(2));
    // All ones make the largest totals.
    packets.extend([4095, 4096, 4097, 4160, 8192, 8193, 70_001].map(|len| vec![0xFF; len]));
    packets.push(Rng(3).bytes(20_000, 256));
    assert_eq!(Checksum::sums().count(), 11);
    for checksum in Checksum::sums() {
        let name = checksum.to_string();
        for ordered in [checksum.little_endian(), checksum.big_endian()] {
            agrees_with(ordered, &packets, |bytes| sum(&name, bytes));
        }
    }
}

#[test]
fn the_sums_of_a_packet_of_many_megabytes_do_not_overflow() {
    let packet = vec![0xFF; 18 << 20];
    for checksum in [Checksum::SUM16, Checksum::FLETCHER16, Checksum::ADLER32] {
        assert_eq!(checksum.compute(&packet), sum(&checksum.to_string(), &packet), "{checksum}");
    }
}

#[test]
fn the_sums_give_their_published_values() {
    assert_eq!(Checksum::FLETCHER16.compute(b"abcde"), 0xC8F0);
    assert_eq!(Checksum::SUM8_INVERTED.compute(&[0, 0, 2, 1, 3]), 0xF9);
    assert_eq!(Checksum::STM32.compute(&[0x78, 0x56, 0x34, 0x12]), 0xDF8A_8A2B);
    assert!(Checksum::sums().filter(|sum| sum.is_big_endian()).eq([Checksum::ADLER32]));
}

#[test]
fn a_crc_by_parameters_is_its_definition_whatever_its_polynomial_and_reflection() {
    let mut rng = Rng(4);
    let packets = short_packets(&mut rng);
    for width in [8, 16, 24, 32, 64] {
        for zeros in [0, 1, 5, width / 2 + 1, width - 1, width] {
            for (refin, refout) in [(false, false), (true, true), (false, true), (true, false)] {
                let odd = Crc::any(&mut rng, width);
                let crc = Crc { poly: odd.poly.unbounded_shl(zeros) & u64::MAX >> (64 - width), refin, refout, ..odd };
                agrees_with(crc.checksum(), &packets, |bytes| crc.of(bytes));
                let with_check = format!("{} check={:#x}", crc.checksum(), crc.of(b"123456789"));
                assert_eq!(with_check.parse(), Ok(crc.checksum()));
            }
        }
    }
}

#[test]
fn every_checksum_prints_one_word_that_parses_back() {
    let custom = [8, 16, 24, 32, 64].map(|width| Crc::any(&mut Rng(width.into()), width).checksum());
    for checksum in Checksum::all().chain(Checksum::sums()).chain(custom) {
        for ordered in [checksum, checksum.little_endian(), checksum.big_endian()] {
            let name = ordered.to_string();
            assert!(name.parse() == Ok(ordered) && !name.contains(' '), "{name}");
        }
    }
}

#[test]
fn a_line_of_the_catalogue_is_read_however_it_is_spaced_and_ordered() {
    let crc: Checksum = LINE.parse().unwrap();
    assert_eq!(crc.to_string(), LINE.replace(' ', ","));
    for line in [
        format!(" {}\n", LINE.replace(' ', ", ").to_uppercase()),
        format!("name=\"A, b: c=d\"  residue=0x0000 check=0xb0eb {LINE}"),
        format!("{LINE} name=\"mine:le\""),
    ] {
        assert_eq!(line.parse(), Ok(crc), "{line}");
    }
    assert_eq!(format!("{LINE} name=\"x\":le").parse(), Ok(crc.little_endian()));
}

#[test]
fn the_parameters_of_a_catalogued_crc_give_its_name() {
    for (line, name) in [
        ("width=16 poly=0x1021 init=0 refin=false refout=false xorout=0", "crc-16/xmodem"),
        ("width=16 poly=0x1021 init=0xffff refin=true refout=true xorout=0xffff:be", "fcs16:be"),
        ("width=32 poly=0x04c11db7 init=0xffffffff refin=true refout=true xorout=0xffffffff", "crc32"),
    ] {
        assert_eq!(line.parse(), Ok(Checksum::from_name(name).unwrap()));
    }
}

#[test]
fn a_wrong_parameter_is_refused_by_its_name() {
    let why = |line: String| line.parse::<Checksum>().unwrap_err().to_string();
    for field in LINE.split(' ') {
        let (key, _) = field.split_once('=').unwrap();
        assert_eq!(why(LINE.replace(field, "")), format!("the CRC's parameter {key} is missing"));
        assert_eq!(why(format!("{LINE} {field}")), format!("{key} is given twice"));
        for value in ["0x10000", "0x10000000000000000", "", "0x", "0x+1", "1021", "é"] {
            let wrong = format!("{key}={value}");
            assert!(why(LINE.replace(field, &wrong)).starts_with(&wrong), "{wrong}");
        }
    }
    for (more, words) in [
        (" check=0xb0ec", "check=0xb0ec is wrong: with the other parameters, \"123456789\" gives 0xb0eb"),
        (" check=0x1b0eb", "check=0x1b0eb does not fit in 16 bits"),
        (" residue=0x10000", "residue=0x10000 does not fit in 16 bits"),
        (" seed=0x1", "no parameter \"seed\""),
        (" le", "expected NAME=VALUE, not \"le\""),
        (" name=\"open check=0x1", "is not closed"),
        (":little", "le or be"),
    ] {
        assert!(why(format!("{LINE}{more}")).contains(words), "{more}");
    }
    assert!(why(LINE.replace("width=16", "width=12")).contains("8, 16, 24, 32 or 64"));
    assert_eq!(why("fletcher".into()), "no such checksum; did you mean fletcher16?");
}

#[test]
fn a_checksum_inside_the_packet_stands_at_its_place_in_every_call() {
    fn check(Runs(body): Runs, seed: Seed) {
        let mut rng = seed.rng();
        let checksum = [Checksum::XOR8, Checksum::FCS16, Checksum::STM32, Checksum::ADLER32][rng.below(4)];
        let (at, skip, zeroed) = ([0, 1, 3, 300][rng.below(4)], [0, 0, 3, 5][rng.below(4)], rng.below(3) == 0);
        let extra = [0, 0, 2000][rng.below(3)];
        let packet = [rng.bytes(at.max(skip).max(2) + extra, 9000), body].concat();
        let (head, tail) = packet.split_at(at);
        let field = vec![0; if zeroed && skip <= at { checksum.size() } else { 0 }];
        let value = checksum.compute(&[head, &field, tail].concat()[skip..]);
        let sent = [head, &on_wire(checksum, value), tail].concat();

        for scheme in SCHEMES.into_iter().chain([Scheme::Rcobs]) {
            let plain = Codec::new(scheme).with_checksum(Checksum::NONE).with_kernel(kernels::any(&mut rng));
            let codec = plain.with_checksum(checksum).with_checksum_skip(skip);
            let codec = codec.with_checksum_at(at).with_checksum_zeroed(zeroed);
            let frame = plain.encode_to_vec(&sent).unwrap();
            assert_eq!(codec.encode_to_vec(&packet).unwrap(), frame);
            let mut exact = vec![0; frame.len()];
            assert_eq!((codec.encode(&packet, &mut exact), &exact), (Ok(frame.len()), &frame));
            assert_eq!(fault(codec.encode(&packet, &mut exact[1..])).0, ErrorKind::OutputTooSmall);
            for spare in [0, 1, 20] {
                let mut out = vec![0; packet.len() + spare];
                assert!(codec.decode(&frame, &mut out) == Ok(packet.len()) && out.starts_with(&packet));
            }

            let (mut wire, mut batch) = (Vec::new(), Batch::new());
            codec.encode_batch(&[&packet; 9], &mut wire).unwrap();
            assert_eq!(wire, Framing::Bytes(plain).encode(&[&sent; 9]));
            codec.decode_batch(&wire, &mut batch);
            assert!(batch.iter().eq([&packet; 9]));
            cuts_change_nothing(&Framing::Bytes(codec), &wire, 20_000, &mut rng);

            let mut changed = sent.clone();
            changed[at] ^= 1;
            assert_eq!(fault(codec.decode_to_vec(&plain.encode_to_vec(&changed).unwrap())).0, ErrorKind::BadChecksum);

            if scheme != Scheme::Slip {
                let line = if scheme == Scheme::Ppp { Line::Hdlc } else { Line::Sync };
                let bits = Framing::Bits(codec, line).encode(&[&packet; 2]);
                assert_eq!(bits, Framing::Bits(plain, line).encode(&[&sent; 2]));
                assert_eq!(good(&Framing::Bits(codec, line).decode(&bits)), [&packet[..]; 2]);
            }
        }
    }
    property(150, check as fn(Runs, Seed));
}

#[test]
fn a_packet_that_ends_before_the_checksums_place_is_too_short() {
    let codec = Codec::default().with_checksum(Checksum::CRC32).with_checksum_at(4);
    assert_eq!(fault(codec.encode_to_vec(b"abc")), (ErrorKind::TooShort, 3));
    assert_eq!(fault(codec.encode_batch(&[b"abc"; 20], &mut Vec::new())), (ErrorKind::TooShort, 3));
    let wire = Framing::Bytes(Codec::default()).encode(&[b"abcdefg"; 500]);
    for codec in [codec, codec.with_checksum_at(usize::MAX)] {
        assert_eq!(kinds(&Framing::Bytes(codec).decode(&wire)), [ErrorKind::TooShort; 500]);
        assert_eq!(fault(codec.decode_to_vec(b"\x08abcdefg")).0, ErrorKind::TooShort);
    }
    assert_eq!(codec.with_checksum(Checksum::NONE).encode_to_vec(b"abc").unwrap(), b"\x04abc");
}

#[test]
fn what_sends_a_packet_in_pieces_refuses_a_checksum_inside_it() {
    let codec = Codec::new(Scheme::Ppp).with_checksum_at(1);
    let mut sender = Sender::new(codec);
    assert_eq!(fault(sender.write(b"abc", |_| unreachable!())).0, ErrorKind::Unsupported);
    let mut wire = Vec::new();
    sender.send(b"abc", &mut wire).unwrap();
    assert_eq!(good(&Framing::Bytes(codec).decode(&wire)), [b"abc"]);

    let (mut fragments, mut blocks) = (rfc2687::Config::default(), ppp_cobs::Config::default());
    (fragments.codec, blocks.codec) = (codec, codec);
    let errors = [
        rfc2687::Sender::new(&fragments).err(),
        rfc2687::Receiver::new(&fragments).err(),
        ppp_cobs::Sender::new(&blocks).err(),
        ppp_cobs::Receiver::new(&blocks).err(),
    ];
    assert_eq!(errors.map(|error| error.unwrap().kind()), [ErrorKind::Unsupported; 4]);
}

#[test]
fn a_zeroed_place_is_allowed_only_among_the_bytes_that_are_covered() {
    let checked = Codec::default().with_checksum(Checksum::FCS16);
    assert!(checked.allows(Setting::ChecksumAt) && !Codec::default().allows(Setting::ChecksumAt));
    let allowed = [checked, checked.with_checksum_at(2), checked.with_checksum_at(2).with_checksum_skip(3)];
    assert_eq!(allowed.map(|codec| codec.allows(Setting::ChecksumZeroed)), [false, true, false]);
}
