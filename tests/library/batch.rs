use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use fastcobs::stream::{Receive, Receiver};
use fastcobs::{Batch, Checksum, Codec, ErrorKind, Scheme};
use testkit::framings::{Framing, SCHEMES};
use testkit::packets::{damage, numbered};
use testkit::traffic::Rng;

use crate::support::bytes;

fn pool(threads: usize) -> rayon::ThreadPool {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap()
}

#[test]
fn a_damaged_frame_is_reported_and_the_others_are_delivered() {
    let mut batch = Batch::new();
    assert_eq!(Codec::default().decode_batch(&bytes("021100 00 05aa00 0100 022200 0333"), &mut batch), 12);
    assert!(batch.iter().eq([&[0x11][..], &[], &[0x22]]));
    assert_eq!((batch.len(), batch.get(2), batch.get(3)), (3, Some(&[0x22][..]), None));
    assert_eq!(
        batch.errors().iter().map(|error| (error.kind(), error.offset())).collect::<Vec<_>>(),
        [(ErrorKind::CutBlock, 4)]
    );
}

#[test]
fn a_batch_grows_until_it_is_cleared() {
    let mut batch = Batch::new();
    for _ in 0..100 {
        Codec::default().decode_batch(&bytes("021100 0500"), &mut batch);
    }
    assert!(batch.iter().eq([[0x11]; 100]) && batch.errors().len() == 100);
    batch.clear();
    assert_eq!(batch, Batch::new());
}

#[test]
fn a_batch_is_the_senders_stream() {
    let packets = numbered(&mut Rng(3), 300);
    for (_, framing) in testkit::framings::all(Checksum::CRC32C, 1 << 20) {
        if let Framing::Bytes(codec) = framing {
            let mut wire = Vec::new();
            packets.chunks(7).for_each(|some| codec.encode_batch(some, &mut wire).unwrap());
            assert_eq!(wire, framing.encode(&packets));
        }
    }
}

#[test]
fn a_refused_packet_is_named_and_leaves_the_wire_as_it_was() {
    let mut packets = vec![vec![1; 1000]; 3000];
    (packets[2000], packets[2500]) = (vec![1; 1001], vec![]);
    let (codec, mut wire) = (Codec::new(Scheme::Slip).with_max_frame(1000), vec![9]);
    let error = codec.encode_batch(&packets, &mut wire).unwrap_err();
    assert_eq!((error.kind(), error.packet_index()), (ErrorKind::TooLong, Some(2000)));
    assert_eq!(pool(3).install(|| codec.par_encode_batch(&packets, &mut wire)), Err(error));
    assert_eq!(wire, [9]);
}

#[test]
fn the_parallel_forms_give_the_same_bytes_and_errors() {
    let mut rng = Rng(4);
    let mut packets = numbered(&mut rng, 9000);
    packets.insert(4000, vec![5; 2 << 20]);
    let codecs =
        SCHEMES.map(Codec::new).into_iter().chain([Codec::default().with_delimiter(9).with_leading_delimiter(true)]);
    for (threads, codec) in [2, 3, 7, 1, 4, 5].into_iter().zip(codecs) {
        for start in [vec![], vec![1, 2, 3]] {
            let (mut serial, mut parallel) = (start.clone(), start);
            codec.encode_batch(&packets, &mut serial).unwrap();
            pool(threads).install(|| codec.par_encode_batch(&packets, &mut parallel)).unwrap();
            assert!(serial == parallel, "{codec:?}");

            for chunk in parallel.chunks(500).map(<[u8]>::to_vec).enumerate().filter(|(index, _)| index % 50 == 0) {
                let mut hit = chunk.1;
                damage(&mut rng, &mut hit);
                serial.splice(chunk.0 * 400..chunk.0 * 400, hit);
            }
            serial.extend([3, 3]);
            let (codec, mut one, mut many) = (codec.with_max_frame(1200), Batch::new(), Batch::new());
            for _ in 0..2 {
                let consumed = pool(threads).install(|| codec.par_decode_batch(&serial, &mut many));
                assert_eq!(codec.decode_batch(&serial, &mut one), consumed);
            }
            assert!(one == many && !one.errors().is_empty() && one.get(9000) == many.get(9000));
        }
    }
}

#[test]
fn threads_give_the_same_bytes_wherever_the_wire_must_grow() {
    let packets = numbered(&mut Rng(14), 9000);
    for codec in [Codec::default(), Codec::new(Scheme::Ppp)] {
        let expected = Framing::Bytes(codec).encode(&packets);
        assert!(expected.len() > 2 << 20, "it would stay on one thread");
        for capacity in [0, 1, expected.len() / 2, expected.len() - 1, expected.len()] {
            let mut wire = Vec::with_capacity(capacity);
            pool(3).install(|| codec.par_encode_batch(&packets, &mut wire)).unwrap();
            assert!(wire == expected, "{codec:?}, {capacity}");
            assert!(capacity < expected.len() || wire.capacity() == capacity, "{codec:?} grew for nothing");
        }
    }
}

/// A packet that may keep its reader waiting, while that does other jobs of the pool.
struct Slow(Vec<u8>, bool);

impl AsRef<[u8]> for Slow {
    fn as_ref(&self) -> &[u8] {
        if self.1 {
            rayon::yield_now();
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        &self.0
    }
}

#[test]
fn a_thread_that_falls_behind_changes_no_byte_and_blocks_no_other() {
    let packets = numbered(&mut Rng(15), 9000).into_iter().enumerate();
    let packets: Vec<Slow> = packets.map(|(index, packet)| Slow(packet, index % 3000 == 700)).collect();
    for codec in [Codec::default(), Codec::new(Scheme::Ppp)] {
        let expected = Framing::Bytes(codec).encode(&packets.iter().map(|packet| &packet.0).collect::<Vec<_>>());
        let mut wire = Vec::with_capacity(expected.len());
        pool(4).install(|| codec.par_encode_batch(&packets, &mut wire)).unwrap();
        assert!(wire == expected, "{codec:?}");
    }
}

#[test]
fn the_iterator_knows_its_size_from_both_ends() {
    let mut batch = Batch::new();
    Codec::default().decode_batch(&bytes("021100 0500 022200 00 023300 024400"), &mut batch);
    let mut packets = (&batch).into_iter();
    assert_eq!((packets.len(), packets.next(), packets.next_back()), (4, Some(&[0x11][..]), Some(&[0x44][..])));
    assert_eq!((packets.len(), packets.next_back(), packets.next()), (2, Some(&[0x33][..]), Some(&[0x22][..])));
    assert_eq!((packets.len(), packets.next(), packets.next_back()), (0, None, None));
    assert!(batch.offsets().eq([0, 5, 9, 12]) && batch.offset(4).is_none());
}

#[test]
fn packing_appends_and_refuses_offsets_that_do_not_fit() {
    let (mut wire, mut batch) = (Vec::new(), Batch::new());
    Codec::default().encode_batch(&[[1; 50], [2; 50]], &mut wire).unwrap();
    Codec::default().decode_batch(&wire, &mut batch);
    let (mut data, mut offsets) = (vec![9], Vec::<u8>::new());
    batch.pack(&mut data, &mut offsets).unwrap();
    batch.pack(&mut data, &mut offsets).unwrap();
    assert_eq!(batch.pack(&mut data, &mut offsets).unwrap_err().kind(), ErrorKind::OutputTooSmall);
    assert_eq!(offsets, [1, 51, 101, 151, 201]);
    assert_eq!(data, [&[9][..], &[1; 50], &[2; 50], &[1; 50], &[2; 50]].concat());
}

#[test]
fn bad_offsets_are_refused_with_their_packet() {
    for (offsets, index) in [(&[0, 2, 1][..], 1), (&[-1, 2], 0), (&[0, 1, 2, 5], 2)] {
        let mut wire = vec![9];
        let error = Codec::default().encode_packed::<i32>(b"data", offsets, &mut wire).unwrap_err();
        assert_eq!((error.kind(), error.packet_index(), &wire[..]), (ErrorKind::BadOffsets, Some(index), &[9][..]));
    }
    let mut wire = Vec::new();
    Codec::default().encode_packed::<i32>(b"data", &[], &mut wire).unwrap();
    Codec::default().encode_packed(b"data", &[1, 3], &mut wire).unwrap();
    assert_eq!(wire, b"\x03at\0");
}

/// A packet that is another one from its third reading on, when threads have measured it and are about to write it.
struct Fickle {
    first: Vec<u8>,
    later: Vec<u8>,
    readings: AtomicUsize,
}

impl AsRef<[u8]> for Fickle {
    fn as_ref(&self) -> &[u8] {
        if self.readings.fetch_add(1, Ordering::Relaxed) < 2 { &self.first } else { &self.later }
    }
}

/// Encodes 3 MiB of packets of 200 bytes on two threads. Those from index 100 on change to these lengths.
fn encode_fickle(codec: Codec, lengths: &[usize]) -> (Result<Vec<u8>, fastcobs::Error>, Vec<Fickle>) {
    let later = |index: usize| vec![7; *lengths.get(index.wrapping_sub(100)).unwrap_or(&200)];
    let packets: Vec<_> =
        (0..16_000).map(|index| Fickle { first: vec![7; 200], later: later(index), readings: 0.into() }).collect();
    // A byte that is counted but never written would show as this.
    let mut wire = vec![0xEE; 4 << 20];
    wire.clear();
    let result = pool(2).install(|| codec.par_encode_batch(&packets, &mut wire));
    (result.map(|()| wire), packets)
}

#[test]
fn a_packet_that_grows_after_it_was_measured_is_held_to_the_size_limit() {
    for kernel in testkit::kernels::all() {
        // The second makes room for the first, so the thread's share still fits its place exactly.
        let error = encode_fickle(Codec::default().with_kernel(kernel).with_max_frame(200), &[201, 199]).0.unwrap_err();
        assert_eq!((error.kind(), error.packet_index()), (ErrorKind::TooLong, Some(100)), "{kernel}");
    }
}

#[test]
fn a_packet_that_changes_its_length_leaves_no_gap_between_threads() {
    for len in [150, 250] {
        let (wire, packets) = encode_fickle(Codec::default(), &[len]);
        // It was written twice, so another thread's share did follow its own.
        assert!(packets[100].readings.load(Ordering::Relaxed) > 3, "{len}");
        assert!(wire.unwrap() == Framing::Bytes(Codec::default()).encode(&packets), "{len}");
    }
}

#[test]
fn a_whole_stream_has_its_tail_reported() {
    let codec = Codec::default().with_max_frame(100);
    for (tail, kind) in [(0, None), (100, Some(ErrorKind::Unfinished)), (1 << 20, Some(ErrorKind::TooLong))] {
        let mut batch = Batch::new();
        codec.decode_all(&[bytes("021100"), vec![0x01; tail]].concat(), &mut batch);
        assert!(batch.iter().eq([[0x11]]));
        assert_eq!(batch.errors(), kind.map(|kind| fastcobs::Error::damage(kind, 3)).as_slice());
    }
}

#[test]
fn batches_differ_if_their_packets_or_their_damage_do() {
    let batch = |wire: &str| {
        let mut batch = Batch::new();
        Codec::default().decode_batch(&bytes(wire), &mut batch);
        batch
    };
    assert_eq!(batch("0500 021100"), batch("0500 00 021100"));
    assert_ne!(batch("0500 021100"), batch("0500 022200"));
    assert_ne!(batch("0500 021100"), batch("021100"));
    assert!(batch("0500").is_empty() && !batch("0100").is_empty());
    assert_eq!(format!("{:?}", batch("0100")), "Batch { packets: 1, errors: [] }");
    assert_eq!(format!("{:?}", batch("0100").iter()), "BatchIter { left: 1 }");
}

#[test]
fn short_packets_that_are_encoded_together_each_get_their_leading_delimiter() {
    let packets: Vec<_> = (0..40).map(|len| vec![7; len]).collect();
    for kernel in testkit::kernels::all() {
        let codec = Codec::default().with_kernel(kernel).with_leading_delimiter(true);
        let mut wire = Vec::new();
        codec.encode_batch(&packets, &mut wire).unwrap();
        assert_eq!(wire, Framing::Bytes(codec).encode(&packets), "{kernel}");
    }
}

#[test]
fn a_packet_that_is_refused_late_in_an_iterator_is_named_and_leaves_the_wire_as_it_was() {
    let packets = (0..1000).map(|index| vec![7; if index == 700 { 11 } else { 10 }]);
    let mut wire = vec![9];
    let error = Codec::default().with_max_frame(10).encode_iter(packets, &mut wire).unwrap_err();
    assert_eq!((error.kind(), error.packet_index(), &wire[..]), (ErrorKind::TooLong, Some(700), &[9][..]));
}

#[test]
fn only_256_packets_or_64_kib_of_an_iterator_are_held_at_a_time() {
    for (len, expected) in [(0, 256), (1024, 64), (100_000, 1)] {
        let packet: Rc<[u8]> = vec![7; len].into();
        let mut most_held = 0;
        let packets = (0..600).map(|_| {
            // The original is counted in place of the copy that is about to be made.
            most_held = most_held.max(Rc::strong_count(&packet));
            Rc::clone(&packet)
        });
        Codec::default().encode_iter(packets, &mut Vec::new()).unwrap();
        assert_eq!(most_held, expected, "{len}");
    }
}

#[test]
fn a_clone_keeps_its_packets_when_the_batch_is_reused() {
    let mut batch = Batch::new();
    Codec::default().decode_batch(&bytes("0500 021100"), &mut batch);
    let clone = batch.clone();
    batch.clear();
    Codec::default().decode_batch(&bytes("0500 022200"), &mut batch);
    assert!(clone.iter().eq([[0x11]]) && clone.offsets().eq([2]) && clone.errors().len() == 1);
}

#[test]
fn a_receiver_counts_only_its_own_bytes_in_a_batch_that_threads_have_filled() {
    let mut batch = Batch::new();
    pool(2).install(|| Codec::default().par_decode_batch(&b"\x04one\0".repeat(300_000), &mut batch));
    let mut receiver = Receiver::new(Codec::default());
    receiver.receive_batch(b"\x06three\0", &mut batch);
    assert_eq!((batch.len(), receiver.stats().packets(), receiver.stats().bytes()), (300_001, 1, 5));
}
