//! What allocates, and how much. The counts are exact, so these are not timed tests.

use bytes::BytesMut;
use fastcobs::stream::{Receive, Receiver, Sender, TokioCodec, Writer};
use fastcobs::{Batch, Checksum, Codec, Kernel};
use testkit::counting::{self, Counting};
use testkit::framings::{self, Framing, SCHEMES};
use testkit::traffic::Rng;
use tokio_util::codec::{Decoder, Encoder};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_crc_by_parameters_takes_its_memory_once() {
    let build =
        || "width=16 poly=0x2f15 init=0x1234 refin=false refout=false xorout=0x00ff".parse::<Checksum>().unwrap();
    let start = counting::live();
    let first = build();
    let after_first = counting::live();
    assert!((1..4096).contains(&(after_first - start)));
    assert!((0..1000).all(|_| build() == first));
    assert_eq!(counting::live(), after_first);
}

#[test]
fn a_reused_batch_allocates_nothing() {
    let packets = testkit::packets::numbered(&mut Rng(13), 500);
    for codec in SCHEMES.map(Codec::new) {
        let (mut wire, mut batch) = (Vec::new(), Batch::new());
        let rounds = [(); 2].map(|()| {
            let before = counting::calls();
            wire.clear();
            batch.clear();
            codec.encode_batch(&packets, &mut wire).unwrap();
            codec.decode_batch(&wire, &mut batch);
            counting::calls() - before
        });
        assert!(rounds[0] > 0 && rounds[1] == 0 && batch.iter().eq(&packets));
    }
}

#[test]
fn slices_senders_and_fixed_receivers_never_allocate() {
    // The first call reads the environment.
    Kernel::active();
    let before = counting::calls();
    let (mut frame, mut buffer) = ([0; 1000], [0; 1000]);
    let len = fastcobs::encode(&[7; 900], &mut frame).unwrap();
    assert_eq!(fastcobs::decode(&frame[..len], &mut buffer), Ok(900));
    for codec in SCHEMES.map(|scheme| Codec::new(scheme).with_checksum(Checksum::CRC32)) {
        let (mut sender, mut receiver) = (Sender::new(codec), Receiver::with_buffer(codec, &mut buffer));
        let mut line = |mut bytes: &[u8]| while receiver.receive(&mut bytes).is_some() {};
        sender.write(&[7; 900], &mut line).unwrap();
        sender.end(&mut line).unwrap();
        assert_eq!(receiver.stats().bytes(), 900);
    }
    assert_eq!(counting::calls(), before);
}

#[test]
fn a_frame_without_end_takes_no_more_memory_than_the_limit_allows() {
    for (name, framing) in framings::all(Checksum::CRC32, 10_000) {
        let start = framing.encode(&[[0x55; 100]]);
        let (before, mut receiver) = (counting::live(), framing.receiver());
        for mut piece in [&start[..50]].into_iter().chain([&[0x33; 4096][..]; 500]) {
            assert!(receiver.receive(&mut piece).is_none());
        }
        assert!(counting::live() - before < 16_000, "{name}: {}", counting::live() - before);
    }
}

#[test]
fn a_tail_that_is_carried_from_batch_to_batch_is_held_to_the_limit() {
    let piece = [0x01; 4096];
    let (before, mut batch) = (counting::live(), Batch::new());
    let mut receiver = Receiver::new(Codec::default().with_max_frame(100));
    (0..256).for_each(|_| receiver.receive_batch(&piece, &mut batch));
    assert!(counting::live() - before < 1000, "{}", counting::live() - before);
    receiver.receive_batch(b"\0\x04one\0", &mut batch);
    assert!(batch.iter().eq([b"one"]) && batch.errors()[0].kind() == fastcobs::ErrorKind::TooLong);
}

#[test]
fn a_receiver_and_a_writer_give_memory_back() {
    let packet = vec![0x55; 1 << 20];
    let wire = Framing::Bytes(Codec::default()).encode(&[&packet]);
    let before = counting::live();
    let mut receiver = Receiver::new(Codec::default().with_max_frame(1 << 20));
    let mut writer = Writer::new(std::io::sink(), Sender::new(Codec::default()));
    assert!(receiver.receive(&mut &wire[..]).unwrap().is_ok());
    writer.write_packet(&packet).unwrap();
    assert!(counting::live() - before >= 2 << 20);
    receiver.shrink_to(4000);
    writer.shrink_to(1000);
    assert_eq!((counting::live() - before, receiver.packet().data.len()), (5000, 0));

    // An open frame is kept until it is over the limit.
    receiver.receive(&mut &wire[..wire.len() - 1]);
    receiver.shrink_to(0);
    assert_eq!(counting::live() - before, 1000 + (1 << 20));
    receiver.receive(&mut &wire[..10]);
    receiver.shrink_to(0);
    assert_eq!(counting::live() - before, 1000);
}

#[test]
fn a_receiver_of_bits_gives_memory_back_and_keeps_its_open_frame() {
    let line = fastcobs::bits::Line::Sync;
    let wire = Framing::Bits(Codec::default(), line).encode(&[vec![0x55; 1 << 20], vec![0x66; 100]]);
    let (mut head, mut tail) = wire.split_at(wire.len() - 50);
    let before = counting::live();
    let mut receiver = fastcobs::bits::Receiver::new(Codec::default(), line).unwrap();
    assert!(receiver.receive(&mut head).unwrap().is_ok() && receiver.receive(&mut head).is_none());
    assert!(counting::live() - before >= 1 << 20);
    receiver.shrink_to(0);
    assert!(counting::live() - before < 100);
    assert_eq!(receiver.receive(&mut tail).unwrap().unwrap().data, [0x66; 100]);
}

#[test]
fn packing_into_exact_room_allocates_nothing() {
    for longest in [40, 100, 300] {
        let packets: Vec<Vec<u8>> = (0..1000).map(|index| vec![index as u8; index * 7 % longest]).collect();
        let mut batch = Batch::new();
        Codec::default().decode_batch(&Framing::Bytes(Codec::default()).encode(&packets), &mut batch);
        let (mut data, mut offsets) = (Vec::with_capacity(batch.bytes()), Vec::<i64>::with_capacity(1001));
        let before = counting::calls();
        batch.pack(&mut data, &mut offsets).unwrap();
        assert_eq!(counting::calls(), before);
        assert!(offsets.windows(2).map(|pair| &data[pair[0] as usize..pair[1] as usize]).eq(&packets));
    }
}

#[test]
fn a_batch_gives_memory_back_only_if_it_has_too_much() {
    let wire = b"\x04one\0\x05\0".repeat(10_000);
    let (before, mut batch) = (counting::live(), Batch::new());
    Codec::default().decode_batch(&wire, &mut batch);
    let memory = counting::live() - before;
    assert!(memory as usize <= wire.len() + 10_000 * (2 * 8 + 2 * 64), "{memory}");

    batch.clear();
    Codec::default().decode_batch(b"\x04two\0", &mut batch);
    batch.shrink_to(memory as usize);
    assert_eq!(counting::live() - before, memory);
    batch.shrink_to(memory as usize - 1);
    assert!(counting::live() - before < 500 && batch.iter().eq([b"two"]));
    batch.clear();
    batch.shrink_to(0);
    assert_eq!(counting::live(), before);
}

#[test]
fn the_tokio_codec_allocates_nothing_for_packets_that_are_dropped_and_little_for_those_that_are_kept() {
    let wire = Framing::Bytes(Codec::default()).encode(&[[0x55; 64]; 10_240]);
    let mut codec = TokioCodec::new(Codec::default());
    let mut kept = Vec::with_capacity(10_240);
    let calls = [false, false, true].map(|keep| {
        let mut buffer = BytesMut::from(&wire[..]);
        let before = counting::calls();
        while let Some(item) = codec.decode(&mut buffer).unwrap() {
            kept.extend(item.ok().filter(|_| keep));
        }
        counting::calls() - before
    });
    // They fill 40 blocks. The first is there already, and each other is a buffer and its counter.
    assert_eq!((calls[1], calls[2], kept.len()), (0, 2 * 39, 10_240));
}

#[test]
fn the_tokio_codec_encodes_straight_into_the_write_buffer() {
    Kernel::active();
    for codec in SCHEMES.map(|scheme| Codec::new(scheme).with_checksum(Checksum::CRC32)) {
        let framing = Framing::Bytes(codec);
        let mut codec = TokioCodec::from_parts(framing.sender(), framing.receiver());
        let mut buffer = BytesMut::with_capacity(8192);
        let before = counting::calls();
        codec.encode([0x55; 3000], &mut buffer).unwrap();
        assert_eq!((counting::calls(), buffer.len() > 3000), (before, true));
    }
}

#[test]
fn a_batch_that_is_given_back_to_the_tokio_codec_is_used_again() {
    let mut codec = TokioCodec::new(Codec::default()).into_batches();
    let calls = [(); 2].map(|()| {
        let mut buffer = BytesMut::from(&b"\x04one\0"[..]);
        let before = counting::calls();
        let batch = codec.decode(&mut buffer).unwrap().unwrap();
        codec.reuse(batch);
        counting::calls() - before
    });
    assert!(calls[0] > 0 && calls[1] == 0);
}

#[test]
fn a_receivers_buffer_doubles_as_a_frame_grows() {
    let mut receiver = Receiver::new(Codec::default());
    let before = counting::calls();
    for _ in 0..1024 {
        assert!(receiver.receive(&mut &[0x01; 64][..]).is_none());
    }
    assert_eq!(counting::calls() - before, 11);
}

#[test]
fn the_tokio_codec_keeps_no_block_for_a_packet_of_more_than_16_kib() {
    for (len, block) in [(16 << 10, true), ((16 << 10) + 1, false)] {
        let mut buffer = BytesMut::from(&Framing::Bytes(Codec::default()).encode(&[vec![0x55; len]])[..]);
        let mut codec = TokioCodec::new(Codec::default());
        let packet = codec.decode(&mut buffer).unwrap().unwrap().unwrap();
        let before = counting::live();
        drop(packet);
        assert_eq!(counting::live() == before, block, "{len}");
    }
}

#[test]
fn a_busy_receiver_takes_at_most_32_kib_more_than_its_longest_packet() {
    for len in [0, 20, 150, 200, 3000, 7000, 10_000] {
        let wire = Framing::Bytes(Codec::default()).encode(&vec![vec![0x55; len]; 100_000 / (len + 2)]);
        let (mut batch, mut receiver) = (Batch::new(), Receiver::new(Codec::default()));
        let before = counting::live();
        for size in [16_384, 1460, 64] {
            for mut piece in wire.chunks(size) {
                while receiver.receive(&mut piece).is_some() {}
            }
            wire.chunks(size).for_each(|piece| receiver.receive_batch(piece, &mut batch));
        }
        let mut reader = fastcobs::stream::Reader::new(&wire[..], fastcobs::stream::ByRef(&mut receiver));
        while reader.read_packet().unwrap().is_some() {}
        drop((reader, batch));
        assert!(counting::live() - before <= (32 << 10) + len as isize, "{len}: {}", counting::live() - before);
        receiver.shrink_to(100);
        assert!(counting::live() - before <= 100);
    }
}

#[test]
fn a_receiver_of_short_frames_in_short_reads_takes_under_3_kib() {
    let wire = Framing::Bytes(Codec::default()).encode(&vec![vec![0x55; 50]; 1000]);
    let (mut batch, mut receiver) = (Batch::new(), Receiver::new(Codec::default()));
    let before = counting::live();
    wire.chunks(64).for_each(|piece| receiver.receive_batch(piece, &mut batch));
    drop(batch);
    assert!(counting::live() - before < 3 << 10, "{}", counting::live() - before);
}

#[test]
fn endless_idle_fill_takes_no_room_in_a_batch() {
    let (mut batch, mut receiver) = (Batch::new(), Receiver::new(Codec::default()));
    let before = counting::live();
    (0..1000).for_each(|_| receiver.receive_batch(&[0; 4096], &mut batch));
    assert!(counting::live() - before < 10_000, "{}", counting::live() - before);
}
