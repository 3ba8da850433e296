//! What must hold for any bytes at all. The property tests and the fuzz targets both call these.

use fastcobs::realtime::rfc2687::Options;
use fastcobs::stream::Receiver;
use fastcobs::{Batch, Checksum, Codec, Error, ErrorKind, Scheme, reference};

use crate::framings::{self, Framing, REVERSE_SCHEMES, SCHEMES, damage, good, receive_all};
use crate::traffic::Rng;
use crate::{kernels, model};

/// Runs `call` on an output of exactly `room` bytes, so that a sanitizer sees any access past it.
fn run(room: usize, call: impl FnOnce(&mut [u8]) -> Result<usize, Error>) -> Result<Vec<u8>, Error> {
    let mut out = vec![0xAA; room];
    let len = call(&mut out)?;
    out.truncate(len);
    Ok(out)
}

/// The sizes of output worth trying for a result of `len` bytes.
fn rooms(len: usize) -> [usize; 5] {
    [len, len.saturating_sub(1), len / 2, len + 1, len + 600]
}

/// Every kernel encodes `packet` as the reference does, with the same errors. Returns the frame.
pub fn kernels_encode(packet: &[u8]) -> Vec<u8> {
    let frame = run(fastcobs::max_encoded_len(packet.len()), |out| reference::encode(packet, out)).unwrap();
    assert_eq!(fastcobs::encoded_len(packet), frame.len());
    for room in rooms(frame.len()) {
        let expected = run(room, |out| reference::encode(packet, out));
        for kernel in kernels::all() {
            assert_eq!(run(room, |out| kernel.encode(packet, out)), expected, "{kernel}, room {room}");
        }
        if room >= packet.len() {
            let in_place = run(room, |buffer| {
                buffer[..packet.len()].copy_from_slice(packet);
                fastcobs::encode_in_place(buffer, packet.len())
            });
            assert_eq!(in_place, expected, "in place, room {room}");
        }
    }
    frame
}

/// Every kernel decodes `frame` as the reference does, with the same errors. Returns the result.
pub fn kernels_decode(frame: &[u8]) -> Result<Vec<u8>, Error> {
    let result = run(frame.len(), |out| reference::decode(frame, out));
    for room in rooms(result.as_ref().map_or(frame.len(), Vec::len)) {
        let expected = run(room, |out| reference::decode(frame, out));
        for kernel in kernels::all() {
            assert_eq!(run(room, |out| kernel.decode(frame, out)), expected, "{kernel}, room {room}");
            assert_eq!(run(room, |out| Codec::default().with_kernel(kernel).decode(frame, out)), expected, "{kernel}");
        }
    }
    let mut buffer = frame.to_vec();
    match fastcobs::decode_in_place(&mut buffer) {
        Ok(len) => assert_eq!(Ok(buffer[..len].to_vec()), result),
        Err(error) => assert_eq!((Err(error), &buffer[..]), (result.clone(), frame)),
    }
    result
}

/// A codec of any scheme, delimiter, kernel and checksum. With rzCOBS, a packet comes back with padding.
pub fn any_codec(rng: &mut Rng) -> Codec {
    let schemes = [&SCHEMES[..], &REVERSE_SCHEMES].concat();
    let scheme = schemes[rng.below(schemes.len())];
    let checked = rng.below(2) == 0 && scheme != Scheme::Rzcobs;
    Codec::new(scheme)
        .with_delimiter([0, 0, 0x55, rng.word() as u8][rng.below(4)])
        .with_checksum(if checked { Checksum::FCS16 } else { Checksum::NONE })
        .with_kernel(kernels::any(rng))
}

fn masked(codec: &Codec, frame: &[u8]) -> Vec<u8> {
    let key = if matches!(codec.scheme(), Scheme::Ppp | Scheme::Slip) { 0 } else { codec.delimiter() };
    frame.iter().map(|byte| byte ^ key).collect()
}

fn shortest(codec: &Codec) -> usize {
    match (codec.scheme(), codec.checksum().size()) {
        (Scheme::Ppp | Scheme::Slip | Scheme::Rzcobs, 0) => 1,
        (Scheme::Ppp, _) => 2,
        _ => 0,
    }
}

/// A codec from [`any_codec`] encodes `packet` as its model does. Returns the frame.
pub fn codec_encodes(codec: &Codec, packet: &[u8]) -> Vec<u8> {
    if packet.len() < shortest(codec) {
        assert_eq!(codec.encode_to_vec(packet).unwrap_err().kind(), ErrorKind::TooShort);
        return Vec::new();
    }
    let (checked, mut frame) = ([packet, &model::fcs16(packet)[..codec.checksum().size()]].concat(), Vec::new());
    match codec.scheme() {
        Scheme::Cobs => _ = model::cobs(&checked, &mut frame),
        Scheme::CobsR => model::cobs_r(&checked, &mut frame),
        Scheme::Zpe => model::zpe(&checked, &mut frame),
        Scheme::Rcobs => model::rcobs(&checked, &mut frame),
        Scheme::Rzcobs => model::rzcobs(&checked, &mut frame),
        Scheme::Slip => model::slip(&checked, &mut frame),
        _ => model::ppp(&checked, u32::MAX, &mut frame),
    }
    let frame = masked(codec, &frame);
    assert!(frame.len() <= codec.max_encoded_len(packet.len()));
    assert_eq!(codec.encode_to_vec(packet).unwrap(), frame, "{codec:?}");
    for room in rooms(frame.len()) {
        let result = run(room, |out| codec.encode(packet, out)).map_err(|error| (error.kind(), error.offset()));
        let expected =
            if room < frame.len() { Err((ErrorKind::OutputTooSmall, room as u64)) } else { Ok(frame.clone()) };
        assert_eq!(result, expected, "{codec:?}, room {room}");
        let uninit = codec.encode_uninit(packet, &mut Box::new_uninit_slice(room)).map(|frame| frame.to_vec());
        assert_eq!(uninit.ok(), expected.ok(), "{codec:?}, room {room}");
    }
    assert_eq!(run(packet.len(), |out| codec.decode(&frame, out)).unwrap(), packet, "{codec:?}");
    let decoded = codec.decode_to_vec(&frame).unwrap();
    let padding = decoded.strip_prefix(packet).expect("the packet comes first");
    let most = if codec.scheme() == Scheme::Rzcobs { 6 } else { 0 };
    assert!([0; 6][..most].starts_with(padding), "{codec:?}");
    frame
}

/// A codec from [`any_codec`] decodes `frame` as its model does, and with the scalar kernel's errors.
pub fn codec_decodes(codec: &Codec, frame: &[u8]) {
    let (plain, mut checked) = (masked(codec, frame), Vec::new());
    let valid = match codec.scheme() {
        Scheme::Cobs | Scheme::CobsR => model::uncobs(&plain, codec.scheme() == Scheme::CobsR, &mut checked),
        Scheme::Zpe => model::unzpe(&plain, &mut checked),
        Scheme::Rcobs => model::unrcobs(&plain, &mut checked),
        Scheme::Rzcobs => model::unrzcobs(&plain, &mut checked),
        scheme => model::unescape(&plain, scheme == Scheme::Slip, &mut checked),
    };
    let size = codec.checksum().size();
    let packet = valid.and_then(|()| checked.split_at_checked(checked.len().checked_sub(size)?));
    let packet =
        packet.filter(|(packet, fcs)| packet.len() >= shortest(codec) && model::fcs16(packet)[..size] == **fcs);
    let packet = packet.map(|(packet, _)| packet.to_vec());
    let scalar = codec.with_kernel(kernels::scalar());
    for room in rooms(packet.as_ref().map_or(frame.len(), Vec::len)) {
        let result = run(room, |out| codec.decode(frame, out));
        assert_eq!(result, run(room, |out| scalar.decode(frame, out)), "{codec:?}, room {room}");
        let uninit = codec.decode_uninit(frame, &mut Box::new_uninit_slice(room)).map(|packet| packet.to_vec());
        assert_eq!(uninit, result, "{codec:?}, room {room}");
        let fitting = packet.as_ref().filter(|packet| packet.len() - padding(codec, &plain, packet) <= room);
        let expected = fitting.map(|packet| packet[..packet.len().min(room)].to_vec());
        assert_eq!(result.ok(), expected, "{codec:?}, room {room}");
    }
}

/// How many zeros at the end of what a `plain` frame decoded to may be rzCOBS's padding.
fn padding(codec: &Codec, plain: &[u8], decoded: &[u8]) -> usize {
    let zeros = decoded.iter().rev().take_while(|&&byte| byte == 0).count();
    if codec.scheme() == Scheme::Rzcobs { zeros.min(if plain[plain.len() - 1] < 0x80 { 6 } else { 1 }) } else { 0 }
}

/// Cuts `wire` at random places, into pieces that may be empty.
pub fn pieces<'a>(rng: &mut Rng, mut wire: &'a [u8]) -> Vec<&'a [u8]> {
    let (mut pieces, longest) = (Vec::new(), [2, 9, 70, 700][rng.below(4)]);
    while !wire.is_empty() {
        pieces.push(wire.split_off(..rng.below(longest).min(wire.len())).unwrap());
    }
    pieces
}

/// How `wire` is cut into pieces, ranges or a batch never changes the result, and the counters agree with it.
pub fn cuts_change_nothing(framing: &Framing, wire: &[u8], limit: usize, rng: &mut Rng) {
    let (whole, mut receiver) = (framing.decode(wire), framing.receiver());
    assert_eq!(receive_all(&mut *receiver, pieces(rng, wire)), whole, "{framing:?}");
    let (packets, stats) = (good(&whole), receiver.stats());
    assert!(packets.iter().all(|packet| packet.len() <= limit));
    assert_eq!(stats.packets(), packets.len() as u64);
    assert_eq!(stats.bytes(), packets.concat().len() as u64);
    assert_eq!(stats.damaged(), damage(&whole).len() as u64);
    assert!(damage(&whole).iter().all(|error| error.offset() < wire.len() as u64));

    let Framing::Bytes(codec) = *framing else { return };
    let holds_frame = REVERSE_SCHEMES.contains(&codec.scheme());
    let mut buffer = vec![0; if holds_frame { codec.max_encoded_len(limit) } else { limit + codec.checksum().size() }];
    assert_eq!(
        receive_all(&mut Receiver::with_buffer(codec.with_max_frame(usize::MAX), &mut buffer), pieces(rng, wire)),
        whole
    );

    let mut batch = Batch::new();
    let consumed = codec.decode_batch(wire, &mut batch);
    assert!(batch.iter().eq(&packets));
    assert_eq!(batch.errors(), damage(&framing.decode(&wire[..consumed])));

    let (mut start, mut by_ranges) = (0, Vec::new());
    while start < wire.len() as u64 {
        let end = start + rng.below(wire.len() / 3 + 2) as u64;
        let mut receiver = Receiver::new(codec).with_range(start..end);
        let rest = &wire[receiver.position() as usize..];
        by_ranges.extend(receive_all(&mut receiver, pieces(rng, rest)));
        start = end;
    }
    assert_eq!(by_ranges, whole, "{framing:?}");
}

/// Option lists that parse are written back as a list that means the same.
pub fn lcp_options_survive(list: &[u8]) {
    match Options::parse(list) {
        Ok(Some(options)) => assert_eq!(Options::parse(&options.to_bytes().unwrap()), Ok(Some(options))),
        Ok(None) => {}
        Err(error) => assert!(error.kind() == ErrorKind::BadOption && error.offset() < list.len() as u64),
    }
}

/// One of the framings that `wanted` accepts, with a checksum or none, and a size limit that is also returned.
pub fn any_framing(rng: &mut Rng, wanted: impl Fn(&Framing) -> bool) -> (Framing, usize) {
    let limit = [4, 255, 600, 20_000][rng.below(4)];
    let mut all = framings::all([Checksum::NONE, Checksum::NONE, Checksum::CRC32][rng.below(3)], limit);
    all.retain(|(_, framing)| wanted(framing));
    (all.swap_remove(rng.below(all.len())).1, limit)
}
