//! A receiver decodes ahead, and no caller can tell.

use std::mem::MaybeUninit;
use std::ops::ControlFlow;

use bytes::BytesMut;
use fastcobs::stream::{Reader, Receive, Receiver, TokioCodec};
use fastcobs::{Batch, Checksum, Codec, ErrorKind, Scheme};
use testkit::framings::Framing;
use tokio_util::codec::Decoder;

/// Frames of 12 bytes with their delimiters. Packet `n` is ten bytes of `first + n`.
fn wire(first: u8, count: usize) -> Vec<u8> {
    let packets: Vec<[u8; 10]> = (0..count).map(|index| [first.wrapping_add(index as u8); 10]).collect();
    Framing::Bytes(Codec::default()).encode(&packets)
}

#[test]
fn a_readers_buffer_and_counters_move_one_item_at_a_time() {
    let wire = wire(0, 3000);
    let mut reader = Reader::new(&wire[..], Receiver::new(Codec::default()));
    for index in 1..=3000 {
        assert_eq!(reader.read_packet().unwrap().unwrap().unwrap().data, [(index - 1) as u8; 10]);
        assert_eq!(reader.buffer(), &wire[12 * index..]);
        assert_eq!(
            (reader.receiver().stats().packets(), reader.receiver().position()),
            (index as u64, 12 * index as u64)
        );
    }
}

#[test]
fn a_reader_goes_on_rightly_with_a_receiver_that_has_read_ahead_elsewhere() {
    let (one, other) = (wire(0, 200), wire(100, 200));
    let mut readers = [&one, &other].map(|wire| Reader::new(&wire[..], Receiver::new(Codec::default())));
    for index in 0..100 {
        let [first, second] = &mut readers;
        assert_eq!(first.read_packet().unwrap().unwrap().unwrap().data, [index; 10]);
        assert_eq!(second.read_packet().unwrap().unwrap().unwrap().data, [100 + index; 10]);
        if index % 10 == 9 {
            std::mem::swap(first.receiver_mut(), second.receiver_mut());
        }
    }
}

#[test]
fn packets_and_batches_of_one_reader_can_be_mixed() {
    let wire = wire(0, 200);
    let (mut reader, mut batch) = (Reader::new(&wire[..], Receiver::new(Codec::default())), Batch::new());
    (0..50).for_each(|_| _ = reader.read_packet());
    assert!(reader.read_batch(&mut batch).unwrap());
    assert!(batch.iter().eq((50..200).map(|byte| [byte; 10])));
    assert!(reader.read_packet().unwrap().is_none());
}

#[test]
fn tokios_buffer_keeps_what_follows_an_item_and_may_be_changed_in_place() {
    let wire = wire(1, 200);
    let (mut codec, mut buffer) = (TokioCodec::new(Codec::default()), BytesMut::from(&wire[..]));
    for index in 1..=200 {
        let mut expected = [index as u8; 10];
        if index % 25 == 0 {
            expected[index / 25] = 0xEE;
            buffer[1 + index / 25] = 0xEE;
        }
        assert_eq!(codec.decode(&mut buffer).unwrap().unwrap().unwrap().data, expected[..]);
        assert_eq!(buffer, wire[12 * index..]);
    }
}

#[test]
fn input_that_ends_within_a_frame_that_was_read_ahead_gives_no_item() {
    let wire = wire(1, 200);
    let (mut receiver, mut input) = (Receiver::new(Codec::default()), &wire[..]);
    (0..50).for_each(|_| _ = receiver.receive(&mut input));
    assert!(receiver.receive(&mut &input[..11]).is_none());
    assert_eq!(receiver.position(), 50 * 12 + 11);
    let damage = receiver.finish().unwrap().unwrap_err();
    assert_eq!((damage.kind(), damage.offset()), (ErrorKind::Unfinished, 50 * 12));
}

#[test]
fn a_packet_comes_out_with_its_delimiter_however_short_the_reads() {
    let wire = wire(1, 100);
    for size in [1, 5, 16, 64] {
        let (mut receiver, mut batch, mut read) = (Receiver::new(Codec::default()), Batch::new(), 0);
        for piece in wire.chunks(size) {
            receiver.receive_batch(piece, &mut batch);
            read += piece.len();
            assert_eq!((batch.len(), receiver.position()), (read / 12, read as u64));
        }
    }
}

#[test]
fn a_packet_that_does_not_fit_the_callers_memory_waits_for_more() {
    let mut receiver = Receiver::new(Codec::default());
    let mut input = &b"\x06three\0"[..];
    let mut packets = Vec::new();
    for (room, left) in [(4, 1), (4, 1), (5, 0)] {
        receiver.receive_into(&mut input, &mut vec![MaybeUninit::uninit(); room], |item| {
            packets.push(item.unwrap().data.to_vec());
            ControlFlow::Continue(())
        });
        assert_eq!((input.len(), packets.len(), receiver.stats().packets()), (left, 1 - left, 1 - left as u64));
    }
    assert_eq!((packets, receiver.position()), (vec![b"three".to_vec()], 7));
}

#[test]
fn idle_fill_takes_none_of_the_callers_memory() {
    for kernel in testkit::kernels::all() {
        let mut receiver = Receiver::new(Codec::default().with_kernel(kernel).with_max_frame(600));
        let wire = [vec![0; 2000], fastcobs::encode_to_vec(&[7; 600]), vec![0]].concat();
        let mut lens = Vec::new();
        receiver.receive_into(&mut &wire[..], &mut [MaybeUninit::uninit(); 600], |item| {
            lens.push(item.unwrap().data.len());
            ControlFlow::Continue(())
        });
        assert_eq!(lens, [600], "{kernel}");
    }
}

#[test]
fn a_refused_frame_may_have_begun_with_control_characters_that_were_dropped() {
    let codec = Codec::new(Scheme::Ppp).with_checksum(Checksum::NONE).with_control_maps(0, u32::MAX);
    let mut receiver = Receiver::new(codec);
    assert!(receiver.receive(&mut &b"\x11\x13"[..]).is_none());
    let mut input = &b"one\x7E"[..];
    receiver.receive_into(&mut input, &mut [MaybeUninit::uninit(); 1000], |_| ControlFlow::Break(()));
    let packet = receiver.receive(&mut input).unwrap().unwrap();
    assert_eq!((packet.data, packet.offset), (&b"one"[..], 0));
}

#[test]
fn a_frame_of_any_length_is_decoded_in_place_or_left_as_it_was() {
    for len in [10, 10_190, 10_200, 10_210, 10_239, 10_240, 30_000] {
        for zero_every in [3, usize::MAX] {
            let packet: Vec<u8> = (1..=len).map(|at| if at % zero_every == 0 { 0 } else { 0x55 }).collect();
            let mut frame = fastcobs::encode_to_vec(&packet);
            assert_eq!(testkit::checks::kernels_decode(&frame), Ok(packet));
            frame.push(0x02);
            assert_eq!(testkit::checks::kernels_decode(&frame).unwrap_err().kind(), ErrorKind::CutBlock);
        }
    }
}
