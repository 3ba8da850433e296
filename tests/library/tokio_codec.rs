use std::io::ErrorKind;
use std::time::Duration;

use bytes::BytesMut;
use fastcobs::stream::{Interruption, Receive, TokioCodec, Transmit};
use fastcobs::{Checksum, Codec, Error, Scheme};
use futures_util::{FutureExt, SinkExt, StreamExt};
use testkit::batches::{any_codec, assert_holds, traffic};
use testkit::framings::{self, Delivered, Framing, good};
use testkit::packets::numbered;
use testkit::traffic::Rng;
use tokio::io::AsyncWriteExt;
use tokio_util::codec::{Decoder, Encoder, FramedRead, FramedWrite};

use crate::support::{Seed, property};

#[tokio::test]
async fn a_cancelled_read_loses_nothing_and_damage_is_an_item() {
    let mut rng = Rng(9);
    for (name, framing) in framings::all(Checksum::FCS16, 20_000) {
        let mut wire = framing.encode(&numbered(&mut rng, 10));
        wire[20] ^= 0x04;
        wire.truncate(wire.len() - 3);
        let (mut near, far) = tokio::io::duplex(64);
        let mut framed = FramedRead::new(far, TokioCodec::from_parts((), framing.receiver()));
        let mut items = Vec::new();
        for piece in wire.chunks(13) {
            near.write_all(piece).await.unwrap();
            while let Some(item) = tokio::task::unconstrained(framed.next()).now_or_never() {
                items.extend(item);
            }
        }
        drop(near);
        items.extend(framed.collect::<Vec<_>>().await);
        let owned = |packet: fastcobs::stream::Packet<bytes::Bytes>| Delivered {
            data: packet.data.to_vec(),
            offset: packet.offset,
            class: packet.class,
        };
        let items: Vec<_> = items.into_iter().map(|item| item.unwrap().map(owned)).collect();
        assert!(items == framing.decode(&wire) && framings::damage(&items).len() >= 2, "{name}");
    }
}

#[tokio::test]
async fn a_cancelled_write_repeats_nothing() {
    let (near, far) = tokio::io::duplex(16);
    let mut sink = FramedWrite::new(near, TokioCodec::new(Codec::default()));
    assert!(tokio::time::timeout(Duration::from_millis(1), sink.send([1; 100])).await.is_err());
    let write = async move { sink.send([2; 100]).await.unwrap() };
    let read = FramedRead::new(far, TokioCodec::new(Codec::default())).map(|item| item.unwrap().unwrap().data);
    let ((), packets) = tokio::join!(write, read.collect::<Vec<_>>());
    assert_eq!(packets, [&[1; 100][..], &[2; 100]]);
}

#[tokio::test]
async fn under_back_pressure_a_cancelled_send_drops_its_packet_whole_and_a_cancelled_wait_drops_none() {
    let (near, far) = tokio::io::duplex(16);
    let mut sink = FramedWrite::new(near, TokioCodec::new(Codec::default()));
    sink.set_backpressure_boundary(50);
    assert!(sink.send([1; 100]).now_or_never().is_none());
    assert!(sink.send([2; 100]).now_or_never().is_none());
    let write = async move {
        let ready =
            |sink: &mut _, context: &mut std::task::Context<'_>| SinkExt::<[u8; 100]>::poll_ready_unpin(sink, context);
        assert!(std::future::poll_fn(|context| ready(&mut sink, context)).now_or_never().is_none());
        std::future::poll_fn(|context| ready(&mut sink, context)).await.unwrap();
        sink.start_send_unpin([3; 100]).unwrap();
        SinkExt::<[u8; 100]>::close(&mut sink).await.unwrap();
    };
    let read = FramedRead::new(far, TokioCodec::new(Codec::default())).map(|item| item.unwrap().unwrap().data);
    let ((), packets) = tokio::join!(biased; write, read.collect::<Vec<_>>());
    assert_eq!(packets, [&[1; 100][..], &[3; 100]]);
}

#[test]
fn a_refused_packet_is_invalid_input_and_leaves_the_buffer_as_it_was() {
    for (name, framing) in framings::all(Checksum::FCS16, 10) {
        let mut codec = TokioCodec::from_parts(framing.sender(), framing.receiver());
        let mut buffer = BytesMut::from("before");
        let error = codec.encode([1; 11], &mut buffer).unwrap_err();
        let inner = error.get_ref().and_then(|inner| inner.downcast_ref::<Error>()).unwrap();
        assert_eq!((error.kind(), inner.kind()), (ErrorKind::InvalidInput, fastcobs::ErrorKind::TooLong), "{name}");
        assert_eq!(buffer, "before", "{name}");
    }
}

#[test]
fn each_packet_can_be_received_as_soon_as_it_is_encoded() {
    for (name, framing) in framings::all(Checksum::FCS16, 100) {
        let mut codec = TokioCodec::from_parts(framing.sender(), framing.receiver());
        let mut buffer = BytesMut::new();
        for packet in (2..40).map(|len| vec![0xF8; len]) {
            codec.encode(&packet, &mut buffer).unwrap();
            assert_eq!(codec.decode(&mut buffer).unwrap().expect(name).unwrap().data, packet, "{name}");
            assert!(codec.decode(&mut buffer).unwrap().is_none(), "{name}");
        }
        let mut held_back = Vec::new();
        codec.sender_mut().pause(&mut held_back);
        assert_eq!(held_back, [0u8; 0], "{name}");
    }
}

#[test]
fn the_buffer_gets_the_senders_stream() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let codec = any_codec(&mut rng);
        let packets = traffic(&mut rng, &codec, 2000);
        let (mut encoder, mut buffer) = (TokioCodec::new(codec), BytesMut::new());
        packets.iter().for_each(|packet| encoder.encode(packet, &mut buffer).unwrap());
        assert!(buffer == Framing::Bytes(codec).encode(&packets), "{codec:?}");
    }
    property(500, check as fn(Seed));
}

#[test]
fn the_longest_frame_fits_a_buffer_that_has_no_room_to_spare() {
    for len in (0..600).chain([100_000]) {
        let (packet, mut buffer) = (vec![7; len], BytesMut::new());
        TokioCodec::new(Codec::default()).encode(&packet, &mut buffer).unwrap();
        assert!(buffer == Framing::Bytes(Codec::default()).encode(&[packet]), "{len}");
    }
}

#[test]
fn packets_that_are_kept_stay_as_they_came() {
    let lengths = [0, 1, 9000, 9000, 16_383, 1, 1, 16_384, 16_385, 5, 70_000, 5];
    let packets: Vec<_> = lengths.iter().zip(1..).map(|(&len, byte)| vec![byte; len]).collect();
    let mut buffer = BytesMut::from(&Framing::Bytes(Codec::default()).encode(&packets)[..]);
    let mut codec = TokioCodec::new(Codec::default());
    let kept: Vec<_> =
        std::iter::from_fn(|| codec.decode(&mut buffer).unwrap()).map(|item| item.unwrap().data).collect();
    assert!(kept == packets);
}

#[test]
fn the_sender_and_the_receiver_can_be_reached() {
    let ppp = Codec::new(Scheme::Ppp);
    let (mut codec, mut buffer) = (TokioCodec::new(ppp).into_batches(), BytesMut::new());
    codec.encode("one", &mut buffer).unwrap();
    codec.sender_mut().pause(&mut Vec::new());
    codec.sender_mut().write(b"tw", |bytes| buffer.extend_from_slice(bytes)).unwrap();
    codec.encode("o", &mut buffer).unwrap();
    let framing = Framing::Bytes(ppp);
    assert_eq!(buffer, [framing.encode(&["one"]), framing.encode(&["two"])].concat());

    buffer.truncate(buffer.len() - 1);
    assert!(codec.decode(&mut buffer).unwrap().unwrap().iter().eq([b"one"]));
    assert!(codec.receiver_mut().interrupt(Interruption::Outage).unwrap().is_err());
    assert_eq!((codec.receiver().stats().packets(), codec.receiver().stats().damaged()), (1, 1));
}

#[tokio::test]
async fn batches_have_every_packet_and_all_damage() {
    let codec = Codec::default().with_checksum(Checksum::CRC32);
    let mut wire = Framing::Bytes(codec).encode(&numbered(&mut Rng(10), 60));
    wire[900] ^= 0x04;
    wire.extend(b"\x05cut");
    let expected = Framing::Bytes(codec).decode(&wire);
    assert!(good(&expected).len() >= 58);

    for capacity in [7, 3000] {
        let mut batches = FramedRead::with_capacity(&wire[..], TokioCodec::new(codec).into_batches(), capacity);
        let mut rest = &expected[..];
        while let Some(batch) = batches.next().await.transpose().unwrap() {
            let count = batch.len() + batch.errors().len();
            assert!(count > 0);
            assert_holds(&batch, rest.split_off(..count).unwrap(), &codec);
            batches.decoder_mut().reuse(batch);
        }
        assert!(rest.is_empty());
    }
}
