//! Holds the calls on many frames to the scalar kernel's calls on one.

use fastcobs::{Batch, Checksum, Codec, Error, Scheme};

use crate::framings::{Delivered, Framing, Item, REVERSE_SCHEMES, SCHEMES, damage};
use crate::traffic::Rng;
use crate::{kernels, packets, receiving};

/// Half of them are COBS, which has the most paths for many frames. Each has any of its settings and any kernel.
pub fn any_codec(rng: &mut Rng) -> Codec {
    let schemes = [&SCHEMES[..], &REVERSE_SCHEMES[..]].concat();
    let scheme = if rng.below(2) == 0 { schemes[rng.below(schemes.len())] } else { Scheme::Cobs };
    codec_of(scheme, rng)
}

/// Any settings of this scheme, and any kernel.
pub fn codec_of(scheme: Scheme, rng: &mut Rng) -> Codec {
    let maps = [0, u32::MAX, 0x000A_0000, 1 << rng.below(32), rng.word() as u32];
    let send_map = maps[rng.below(maps.len())];
    let receive_map = [0, 0, send_map, maps[rng.below(maps.len())]][rng.below(4)];
    let any = match rng.below(3) {
        0 => Checksum::sums().nth(rng.below(Checksum::sums().count())).unwrap(),
        _ => Checksum::all().nth(rng.below(Checksum::all().count())).unwrap(),
    };
    let checksum = [Checksum::NONE, Checksum::NONE, any.little_endian(), any.big_endian()][rng.below(4)];
    let codec = Codec::new(scheme).with_checksum_zeroed(rng.below(4) == 0);
    let codec = if rng.below(5) == 0 { codec.with_checksum_at([0, 2, 17][rng.below(3)]) } else { codec };
    codec
        .with_kernel(kernels::any(rng))
        .with_delimiter([0, 0, 1, 0xFF, rng.word() as u8][rng.below(5)])
        .with_leading_delimiter(rng.below(4) == 0)
        .with_control_maps(send_map, receive_map)
        .with_checksum(if scheme == Scheme::Rzcobs { Checksum::NONE } else { checksum })
        .with_checksum_skip([0, 0, 0, 1, 70][rng.below(5)])
        .with_max_frame([1 << 20, 1 << 20, usize::MAX, 30, 253, 600][rng.below(6)])
}

/// The bytes that mean something in PPP or in SLIP.
pub const RESERVED: [u8; 12] = [0x7E, 0x7D, 0x5E, 0x5D, 0x00, 0x11, 0x1F, 0x20, 0xC0, 0xDB, 0xDC, 0xDD];

/// About `bytes` of packets that `codec` takes, in runs that each have their own lengths and share of zeros.
pub fn traffic(rng: &mut Rng, codec: &Codec, bytes: usize) -> Vec<Vec<u8>> {
    const LENGTHS: [(usize, usize); 12] = [
        (0, 3),
        (0, 20),
        (8, 40),
        (16, 16),
        (20, 48),
        (32, 96),
        (40, 160),
        (24, 200),
        (0, 300),
        (240, 260),
        (0, 1600),
        (900, 5000),
    ];
    let mut all = Vec::new();
    let mut total = 0;
    while total < bytes {
        let (shortest, longest) = LENGTHS[rng.below(LENGTHS.len())];
        let zeros = [0, 256, 4000, 16_384, 40_000, 65_536][rng.below(6)];
        // In the schemes with escapes, other bytes than zero need the work.
        let escapes = matches!(codec.scheme(), Scheme::Ppp | Scheme::Slip) && rng.below(4) != 0;
        let run_end = total + 1 + rng.below(bytes);
        while total < run_end {
            let len = shortest + rng.below(longest - shortest + 1);
            let mut packet = if rng.below(100) == 0 { packets::packet(rng) } else { rng.bytes(len, zeros) };
            for byte in packet.iter_mut().filter(|byte| escapes && **byte == 0) {
                *byte = RESERVED[rng.below(RESERVED.len())];
            }
            total += packet.len() + 2;
            all.push(packet);
        }
    }
    all.retain(|packet| codec.with_kernel(kernels::scalar()).encode_to_vec(packet).is_ok());
    all
}

/// About `bytes` of COBS frames that are made from their codes and not from packets, so that they include those that
/// only other encoders write. A few end a byte or two early or late.
pub fn chains(rng: &mut Rng, delimiter: u8, bytes: usize) -> Vec<u8> {
    const CODES: [u8; 16] = [1, 1, 1, 2, 3, 6, 7, 16, 32, 33, 64, 128, 0xFD, 0xFE, 0xFF, 0xFF];
    // The mix of codes and the data's bytes choose the decoder's path.
    let codes: Vec<u8> = (0..2 + rng.below(8)).map(|_| CODES[rng.below(CODES.len())]).collect();
    let most_blocks = [2, 4, 12, 300][rng.below(4)];
    let mut wire = Vec::new();
    while wire.len() < bytes {
        let data = [1, 2, 0x55, 0xFF][rng.below(4)];
        for _ in 0..=rng.below(most_blocks) {
            let code = if rng.below(20) == 0 { 1 + rng.below(255) as u8 } else { codes[rng.below(codes.len())] };
            wire.push(code);
            wire.resize(wire.len() + usize::from(code) - 1, data);
        }
        if rng.below(20) == 0 {
            wire.resize((wire.len() + rng.below(5)).saturating_sub(2), data);
        }
        wire.push(0);
    }
    wire.iter().map(|byte| byte ^ delimiter).collect()
}

/// Leaves `wire` clean, or hits it in a few places or in many: changed bytes, idle fill, noise and lost delimiters.
pub fn wear(rng: &mut Rng, wire: &mut Vec<u8>, delimiter: u8) {
    let hits = [0, 1, 3, wire.len() / 2000, wire.len() / 40][rng.below(5)];
    for _ in 0..hits {
        if wire.is_empty() {
            return;
        }
        let at = rng.below(wire.len());
        let next_delimiter = wire[at..].iter().position(|&byte| byte == delimiter).map_or(at, |gap| at + gap);
        match rng.below(40) {
            0 => _ = wire.splice(next_delimiter..next_delimiter, vec![delimiter; rng.below(700)]),
            1 => _ = wire.splice(at..at, vec![delimiter ^ rng.word() as u8; rng.below(700)]),
            2..=9 => wire[next_delimiter] ^= 1 << rng.below(8),
            10..=19 => wire[at] = delimiter ^ [0, 1, 2, 0xFE, 0xFF][rng.below(5)],
            20..=23 => wire[at] = RESERVED[rng.below(RESERVED.len())],
            24..=25 => wire.insert(next_delimiter, [0x7D, 0xDB][rng.below(2)]),
            26..=29 => _ = wire.splice(next_delimiter..next_delimiter, vec![delimiter; 1 + rng.below(6)]),
            _ => wire[at] ^= 1 << rng.below(8),
        }
    }
}

pub fn encode_one_by_one(codec: &Codec, packets: &[impl AsRef<[u8]>]) -> Result<Vec<u8>, (usize, Error)> {
    let scalar = codec.with_kernel(kernels::scalar());
    for (index, packet) in packets.iter().enumerate() {
        scalar.encode_to_vec(packet.as_ref()).map_err(|error| (index, error))?;
    }
    Ok(Framing::Bytes(scalar).encode(packets))
}

pub fn decode_one_by_one(codec: &Codec, wire: &[u8]) -> Vec<Item> {
    Framing::Bytes(codec.with_kernel(kernels::scalar())).decode(wire)
}

/// Every way to encode many packets gives the stream or the error of a packet at a time. Returns the stream.
pub fn encodes_as_packets_do(codec: &Codec, packets: &[impl AsRef<[u8]> + Sync]) -> Option<Vec<u8>> {
    let expected = encode_one_by_one(codec, packets).map_err(|(index, error)| (Some(index), error.kind()));
    let mut data = Vec::new();
    let mut offsets = vec![0];
    for packet in packets {
        data.extend_from_slice(packet.as_ref());
        offsets.push(data.len() as i64);
    }
    for way in ["batch", "iter", "packed", "parallel"] {
        let mut wire = Vec::new();
        let result = match way {
            "batch" => codec.encode_batch(packets, &mut wire),
            "iter" => codec.encode_iter(packets, &mut wire),
            "packed" => codec.encode_packed(&data, &offsets, &mut wire),
            _ => codec.par_encode_batch(packets, &mut wire),
        };
        assert!(result.is_ok() || wire.is_empty(), "{way}, {codec:?}");
        let result = result.map(|()| wire).map_err(|error| (error.packet_index(), error.kind()));
        assert!(result == expected, "{way}, {codec:?}");
    }
    let expected = expected.ok()?;
    let mut out = Box::new_uninit_slice(expected.len());
    let (wire, result) = codec.encode_batch_uninit(packets.iter().map(AsRef::as_ref), &mut out);
    assert!(result.is_ok() && *wire == expected, "uninitialised, {codec:?}");
    Some(expected)
}

/// `batch` has these packets and this damage, however it is read.
pub fn assert_holds(batch: &Batch, items: &[Item], codec: &Codec) {
    let packets: Vec<&Delivered> = items.iter().flatten().collect();
    assert_eq!(batch.errors(), damage(items), "{codec:?}");
    assert_eq!((batch.len(), batch.iter().len()), (packets.len(), packets.len()), "{codec:?}");
    for (index, (data, offset)) in batch.iter().zip(batch.offsets()).enumerate() {
        assert_eq!((data, offset), (&packets[index].data[..], packets[index].offset), "{codec:?}");
        assert_eq!((batch.get(index), batch.offset(index)), (Some(data), Some(offset)));
    }
    let in_order = batch.items().map(|item| item.map(|packet| (packet.data, packet.offset)));
    assert!(in_order.eq(
        items.iter().map(|item| item.as_ref().map(|packet| (&packet.data[..], packet.offset)).map_err(|&error| error))
    ));
    assert_eq!(batch.offsets().count(), packets.len());
    assert!(batch.iter().rev().eq(packets.iter().rev().map(|packet| &packet.data)));

    let (mut data, mut offsets) = (Vec::new(), Vec::<usize>::new());
    batch.pack(&mut data, &mut offsets).unwrap();
    assert!(offsets.windows(2).map(|pair| &data[pair[0]..pair[1]]).eq(batch));
    assert_eq!((data.len(), offsets.last()), (batch.bytes(), Some(&batch.bytes())));
}

/// Every way to decode many frames gives the packets, offsets and damage of a frame at a time.
pub fn decodes_as_frames_do(codec: &Codec, wire: &[u8], rng: &mut Rng) {
    let whole = wire.iter().rposition(|&byte| byte == codec.delimiter()).map_or(0, |last| last + 1);
    let expected = decode_one_by_one(codec, &wire[..whole]);
    let mut batch = Batch::new();
    assert_eq!(codec.decode_batch(wire, &mut batch), whole);
    assert_holds(&batch, &expected, codec);

    // From here on, the batch's memory has old bytes in it.
    batch.clear();
    assert_eq!(codec.par_decode_batch(wire, &mut batch), whole);
    assert_holds(&batch, &expected, codec);

    receiving::any_calls_give_the_same_items(codec, wire, rng);
}

/// Each kernel computes each CRC as the tables do, at every length that its loops treat differently.
pub fn every_crc_is_the_catalogues() {
    let mut rng = Rng(6);
    let packets: Vec<_> =
        (0..=140).chain(250..=260).chain([319, 320, 321, 384, 449, 1500]).map(|len| rng.bytes(len, 9000)).collect();
    for checksum in Checksum::all() {
        let codec = Codec::default().with_checksum(checksum);
        let expected = encode_one_by_one(&codec, &packets).unwrap();
        for codec in kernels::all().map(|kernel| codec.with_kernel(kernel)) {
            let (mut wire, mut batch) = (Vec::new(), Batch::new());
            codec.encode_batch(&packets, &mut wire).unwrap();
            codec.decode_batch(&wire, &mut batch);
            assert!(wire == expected && batch.iter().eq(&packets), "{codec:?}");
            assert!(Framing::Bytes(codec).encode(&packets) == expected, "a packet at a time, {codec:?}");
        }
    }
}
