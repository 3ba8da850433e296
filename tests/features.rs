//! What must hold under any choice of features. `scripts/check-features` runs it under each, and without vectors.
//!
//! `testkit` turns every feature on, so this file takes only those of its modules that do not use the library.

#[allow(dead_code)]
#[path = "../testkit/src/model.rs"]
mod model;
#[allow(dead_code)]
#[path = "../testkit/src/packets.rs"]
mod packets;
#[allow(dead_code)]
#[path = "../cli/src/bench/traffic.rs"]
mod traffic;

use fastcobs::bits::{self, Line};
use fastcobs::stream::{Receive, Receiver, Sender};
use fastcobs::{Codec, Error, ErrorKind, Kernel, Scheme};
use traffic::Rng;

type Item = Result<Vec<u8>, Error>;

/// A codec, and the model of its frames.
struct Link {
    codec: Codec,
    stuff: fn(&[u8], &mut Vec<u8>),
}

impl Link {
    fn frame(&self, packet: &[u8]) -> Vec<u8> {
        let checksum = &model::fcs16(packet)[..self.codec.checksum().size()];
        let mut frame = Vec::new();
        (self.stuff)(&[packet, checksum].concat(), &mut frame);
        frame
    }

    fn stream(&self, packets: &[Vec<u8>]) -> Vec<u8> {
        let delimiter = self.codec.delimiter();
        let mut wire = if delimiter == 0x7E { vec![delimiter] } else { Vec::new() };
        for packet in packets {
            wire.extend(self.frame(packet));
            wire.push(delimiter);
        }
        wire
    }
}

/// Every scheme that keeps a packet's length, on every kernel.
fn links() -> impl Iterator<Item = Link> {
    let cobs: fn(&[u8], &mut Vec<u8>) = |packet, out| _ = model::cobs(packet, out);
    Kernel::available().flat_map(move |kernel| {
        let links = [
            Link { codec: Codec::default(), stuff: cobs },
            Link { codec: Codec::new(Scheme::CobsR), stuff: model::cobs_r },
            Link { codec: Codec::new(Scheme::Zpe), stuff: model::zpe },
            Link { codec: Codec::new(Scheme::Slip), stuff: model::slip },
            Link { codec: Codec::new(Scheme::Rcobs), stuff: model::rcobs },
            #[cfg(feature = "checksum")]
            Link { codec: Codec::default().with_checksum(fastcobs::Checksum::FCS16), stuff: cobs },
            #[cfg(feature = "checksum")]
            Link { codec: Codec::new(Scheme::CobsR).with_checksum(fastcobs::Checksum::FCS16), stuff: model::cobs_r },
            #[cfg(feature = "checksum")]
            Link { codec: Codec::new(Scheme::Ppp), stuff: |packet, out| model::ppp(packet, u32::MAX, out) },
        ];
        links.map(|link| Link { codec: link.codec.with_kernel(kernel), ..link })
    })
}

fn some_packets() -> Vec<Vec<u8>> {
    packets::numbered(&mut Rng(15), 60)
}

fn receive_all(mut receiver: impl Receive, wire: &[u8]) -> Vec<Item> {
    let mut items = Vec::new();
    for mut piece in wire.chunks(97) {
        while let Some(item) = receiver.receive(&mut piece) {
            items.push(item.map(|packet| packet.data.to_vec()));
        }
    }
    items.extend(receiver.finish().map(|item| item.map(|packet| packet.data.to_vec())));
    items
}

fn all_good(packets: &[Vec<u8>]) -> Vec<Item> {
    packets.iter().cloned().map(Ok).collect()
}

#[test]
fn the_active_kernel_suits_the_target_and_the_features() {
    let has_vectors = cfg!(any(target_feature = "sse2", target_feature = "neon", target_feature = "simd128"));
    if !has_vectors {
        assert_eq!(Kernel::active().name(), "scalar");
    } else if cfg!(not(any(feature = "std", target_feature = "ssse3"))) {
        assert_eq!(Kernel::active().name(), "portable");
    } else {
        assert!(Kernel::available().any(|kernel| kernel == Kernel::active()));
    }
}

#[test]
fn the_free_functions_agree_with_the_model_in_outputs_of_the_exact_size() {
    let mut rng = Rng(16);
    for _ in 0..1000 {
        let packet = packets::packet(&mut rng);
        let mut frame = Vec::new();
        model::cobs(&packet, &mut frame);
        let mut out = vec![0xAA; frame.len()];
        assert_eq!((fastcobs::encode(&packet, &mut out), fastcobs::encoded_len(&packet)), (Ok(out.len()), out.len()));
        assert_eq!(out, frame);
        let too_small = Error::at(ErrorKind::OutputTooSmall, frame.len() - 1);
        assert_eq!(fastcobs::encode(&packet, &mut out[1..]), Err(too_small));

        packets::damage(&mut rng, &mut frame);
        let mut expected = Vec::new();
        let expected = model::uncobs(&frame, false, &mut expected).map(|()| expected);
        let mut out = vec![0xAA; expected.as_ref().map_or(frame.len(), Vec::len)];
        assert_eq!(fastcobs::decode(&frame, &mut out).ok().map(|len| out[..len].to_vec()), expected);
    }
}

#[test]
fn every_scheme_agrees_with_its_model_on_slices() {
    for link in links() {
        for packet in some_packets() {
            let frame = link.frame(&packet);
            let mut out = vec![0; frame.len()];
            assert_eq!(link.codec.encode(&packet, &mut out), Ok(frame.len()));
            assert_eq!(out, frame, "{:?}", link.codec);
            let mut out = vec![0; packet.len()];
            assert_eq!(link.codec.decode(&frame, &mut out), Ok(packet.len()));
            assert_eq!(out, packet, "{:?}", link.codec);
        }
    }
}

#[test]
fn a_stream_in_pieces_loses_only_the_frame_that_is_too_long() {
    let packets = some_packets();
    for link in links() {
        let (mut sender, mut wire) = (Sender::new(link.codec), Vec::new());
        for packet in &packets {
            packet.chunks(100).for_each(|piece| sender.write(piece, |bytes| wire.extend_from_slice(bytes)).unwrap());
            sender.end(|bytes| wire.extend_from_slice(bytes)).unwrap();
        }
        assert!(wire == link.stream(&packets), "{:?}", link.codec);

        let wire = [link.frame(&[7; 9000]), vec![link.codec.delimiter()], wire].concat();
        let items = receive_all(Receiver::with_buffer(link.codec, &mut [0; 8000]), &wire);
        assert_eq!(items[0], Err(Error::damage(ErrorKind::TooLong, 0)));
        assert!(items[1..] == all_good(&packets), "{:?}", link.codec);
    }
}

#[test]
fn a_line_of_bits_is_received() {
    let packets = some_packets();
    let mut line = model::Bits::default();
    model::markers(&packets.iter().map(Vec::as_slice).collect::<Vec<_>>(), false, &mut line);
    line.pad(false, true);
    let mut buffer = [0; 8000];
    let receiver = bits::Receiver::with_buffer(Codec::default(), Line::Sync, &mut buffer).unwrap();
    assert!(receive_all(receiver, &line.bytes) == all_good(&packets));
}

#[cfg(feature = "checksum")]
#[test]
fn a_checksum_inside_the_packet_needs_no_allocator() {
    let packet = Rng(19).bytes(2000, 256);
    for (checksum, at) in fastcobs::Checksum::sums().flat_map(|sum| [0, 3, 1999, 2000].map(|at| (sum, at))) {
        let codec = Codec::default().with_checksum(checksum).with_checksum_at(at);
        let mut frame = [0; 2100];
        let len = codec.encode(&packet, &mut frame).unwrap();
        frame[len] = 0;
        let (mut wire, mut buffer) = (&frame[..=len], [0; 2100]);
        let mut receiver = Receiver::with_buffer(codec, &mut buffer);
        assert_eq!(receiver.receive(&mut wire).unwrap().unwrap().data, packet, "{checksum} at {at}");
    }
}

#[cfg(feature = "checksum")]
#[test]
fn every_checksum_is_the_same_on_every_kernel() {
    let packet = Rng(17).bytes(700, 256);
    for checksum in fastcobs::Checksum::all().chain(fastcobs::Checksum::sums()) {
        let mut frames = Kernel::available().map(|kernel| {
            let mut out = [0; 720];
            let len = Codec::default().with_checksum(checksum).with_kernel(kernel).encode(&packet, &mut out).unwrap();
            out[..len].to_vec()
        });
        let first = frames.next().unwrap();
        assert!(frames.all(|frame| frame == first), "{checksum}");
    }
    let mut out = [0; 14];
    Codec::default().with_checksum(fastcobs::Checksum::CRC32).encode(b"123456789", &mut out).unwrap();
    assert_eq!(&out, b"\x0e123456789\x26\x39\xf4\xcb");
}

#[cfg(feature = "alloc")]
#[test]
fn batches_agree_with_the_models() {
    let mut rng = Rng(18);
    let short = (0..300).map(|index| rng.bytes(2 + index % 50, 16_384));
    let packets: Vec<_> = short.chain(some_packets()).collect();
    for link in links() {
        let (mut wire, mut batch) = (Vec::new(), fastcobs::Batch::new());
        link.codec.encode_batch(&packets, &mut wire).unwrap();
        link.codec.decode_all(&wire, &mut batch);
        assert!(wire == link.stream(&packets) && batch.iter().eq(&packets), "{:?}", link.codec);
        assert!(receive_all(Receiver::new(link.codec), &wire) == all_good(&packets));
    }
}

#[cfg(all(feature = "alloc", feature = "checksum"))]
#[test]
fn the_real_time_framings_carry_their_packets() {
    use fastcobs::realtime::{ppp_cobs, rfc2687};
    use fastcobs::stream::Transmit;

    fn check(mut sender: impl Transmit, receiver: impl Receive) {
        let (packets, mut wire) = (vec![vec![0x21, 0, 0x7E], vec![0x21; 600]], Vec::new());
        packets.iter().for_each(|packet| sender.send(packet, &mut wire).unwrap());
        sender.flush(&mut wire);
        assert_eq!(receive_all(receiver, &wire), all_good(&packets));
    }
    let config = ppp_cobs::Config::default();
    check(ppp_cobs::Sender::new(&config).unwrap(), ppp_cobs::Receiver::new(&config).unwrap());
    let config = rfc2687::Config::default();
    check(rfc2687::Sender::new(&config).unwrap(), rfc2687::Receiver::new(&config).unwrap());
}

#[cfg(feature = "std")]
#[test]
fn a_reader_reads_what_a_writer_wrote() {
    let mut writer = fastcobs::stream::Writer::new(Vec::new(), Sender::new(Codec::default()));
    writer.write_packet(b"one").unwrap();
    let wire = writer.into_inner();
    let mut reader = fastcobs::stream::Reader::new(&wire[..], Receiver::new(Codec::default()));
    assert_eq!(reader.read_packet().unwrap().unwrap().unwrap().data, b"one");
}

#[cfg(feature = "rayon")]
#[test]
fn the_parallel_forms_agree_with_the_model() {
    let (link, packets) = (links().next().unwrap(), vec![Rng(19).bytes(1000, 256); 2200]);
    let (mut wire, mut batch) = (Vec::new(), fastcobs::Batch::new());
    link.codec.par_encode_batch(&packets, &mut wire).unwrap();
    link.codec.par_decode_batch(&wire, &mut batch);
    assert!(wire == link.stream(&packets[..1]).repeat(2200) && batch.iter().eq(&packets));
}

#[cfg(feature = "tokio")]
#[test]
fn the_tokio_codec_agrees_with_the_models() {
    use tokio_util::codec::{Decoder, Encoder};

    let packets = some_packets();
    for link in links() {
        let (mut codec, mut wire) = (fastcobs::stream::TokioCodec::new(link.codec), Default::default());
        packets.iter().for_each(|packet| codec.encode(packet, &mut wire).unwrap());
        assert!(wire == link.stream(&packets));
        assert!(packets.iter().all(|packet| codec.decode(&mut wire).unwrap().unwrap().unwrap().data == packet));
    }
}
