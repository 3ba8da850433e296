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
fn every_kernel_measures_the_threads_places_exactly() {
    let mut rng = Rng(14);
    let packets: Vec<_> = (0..30_000).map(|_| testkit::packets::packet(&mut rng)).collect();
    let expected = Framing::Bytes(Codec::default()).encode(&packets);
    for kernel in testkit::kernels::all() {
        let mut wire = Vec::new();
        pool(6).install(|| Codec::default().with_kernel(kernel).par_encode_batch(&packets, &mut wire)).unwrap();
        // A wrong measure would fall back to the serial form, which grows the vector by doubling.
        assert!(wire == expected && wire.capacity() < wire.len() + wire.len() / 254, "{kernel}");
    }
}

#[test]
fn a_small_batch_stays_on_the_calling_thread() {
    struct Here(std::thread::ThreadId);
    impl AsRef<[u8]> for Here {
        fn as_ref(&self) -> &[u8] {
            assert_eq!(std::thread::current().id(), self.0);
            &[1; 100]
        }
    }
    let packets: Vec<Here> = (0..1000).map(|_| Here(std::thread::current().id())).collect();
    let mut wire = Vec::new();
    Codec::default().par_encode_batch(&packets, &mut wire).unwrap();
    assert_eq!(wire.len(), 102_000);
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
