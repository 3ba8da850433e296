//! Streams of 2 MiB: batches against a copy, the other ways to receive against a batch, damage, and every CRC.
//!
//! `cargo bench --bench streams [-- FOLDER] [--receivers] [--variants] [--crcs]`

use std::hint::black_box;

use bytes::BytesMut;
use fastcobs::stream::{Reader, Receive, Receiver, TokioCodec};
use fastcobs::{Batch, Checksum, Codec, Kernel, Scheme};
use testkit::framings::Framing;
use testkit::race::{Table, race};
use testkit::traffic::{Rng, Workload};
use testkit::workloads;
use tokio_util::codec::Decoder;

const PIECE: usize = 64 << 10;

/// The seconds for each codec's `encode_batch` and `decode_batch`, and for one copy of the packets.
fn time_batches(workload: &Workload, codecs: &[Codec]) -> (Vec<[f64; 2]>, f64) {
    let packets: Vec<&[u8]> = workload.packets().collect();
    let wires: Vec<_> = codecs.iter().map(|&codec| Framing::Bytes(codec).encode(&packets)).collect();
    let (mut wire, mut batch, mut copy) = (Vec::new(), Batch::new(), workload.bytes.clone());
    let times = race(2 * codecs.len() + 1, |entrant| {
        wire.clear();
        batch.clear();
        match codecs.get(entrant / 2) {
            Some(codec) if entrant % 2 == 0 => codec.encode_batch(&packets, &mut wire).unwrap(),
            Some(codec) => _ = codec.decode_batch(&wires[entrant / 2], &mut batch),
            None => black_box(&mut copy).copy_from_slice(&workload.bytes),
        }
    });
    let (pairs, copy_time) = times.as_chunks();
    (pairs.to_vec(), copy_time[0])
}

fn kernels(workloads: &[Workload]) {
    let kernels: Vec<Kernel> = Kernel::available().collect();
    let mut columns = vec!["copy".to_owned()];
    columns.extend(kernels.iter().flat_map(|kernel| [format!("{kernel} encode"), "decode".to_owned()]));
    for (title, checksum) in [("GB/s", Checksum::NONE), ("GB/s with CRC-32C", Checksum::CRC32C)] {
        let codecs: Vec<_> =
            kernels.iter().map(|&kernel| Codec::default().with_kernel(kernel).with_checksum(checksum)).collect();
        let mut table = Table::new(title, &columns);
        for workload in workloads {
            let (times, copy_time) = time_batches(workload, &codecs);
            let times = [copy_time].into_iter().chain(times.into_iter().flatten());
            table.row(&workload.name, times.map(|time| workload.bytes.len() as f64 / 1e9 / time).collect(), "");
        }
        table.finish();
    }
}

fn variants(workloads: &[Workload]) {
    let plain = Codec::default();
    let codecs = [plain, Codec::new(Scheme::CobsR), plain.with_delimiter(0x55)];
    let mut table = Table::new("Speed against plain COBS", &["cobs-r encode", "decode", "0x55 encode", "decode"]);
    for workload in workloads {
        let (times, _) = time_batches(workload, &codecs);
        let ratios = times[1..].iter().flat_map(|own| [times[0][0] / own[0], times[0][1] / own[1]]);
        table.row(&workload.name, ratios.collect(), "");
    }
    table.finish();
}

/// Every catalogued CRC on one workload.
fn crcs(workload: &Workload) {
    let checksums: Vec<Checksum> = Checksum::all().filter(|checksum| checksum.size() > 0).collect();
    let codecs: Vec<_> = checksums.iter().map(|&checksum| Codec::default().with_checksum(checksum)).collect();
    let mut table = Table::new(&format!("GB/s on {}", workload.name), &["encode", "decode"]);
    for (checksum, times) in checksums.iter().zip(time_batches(workload, &codecs).0) {
        table.row("", times.map(|time| workload.bytes.len() as f64 / 1e9 / time).to_vec(), &checksum.to_string());
    }
    table.finish();
}

/// Feeds `wire` in pieces of one size, a packet at a time, and returns the bytes of its packets.
fn feed(wire: &[u8], piece_len: usize) -> usize {
    let mut receiver = Receiver::new(Codec::default());
    let mut bytes = 0;
    for mut piece in wire.chunks(piece_len) {
        while let Some(item) = receiver.receive(&mut piece) {
            bytes += black_box(item.unwrap().data).len();
        }
    }
    bytes
}

fn feed_batches(wire: &[u8], batch: &mut Batch) {
    let mut receiver = Receiver::new(Codec::default());
    for piece in wire.chunks(PIECE) {
        batch.clear();
        receiver.receive_batch(piece, black_box(batch));
    }
    assert_eq!(receiver.stats().damaged(), 0);
}

/// This and the next include the copy that a read makes.
fn read_batches(wire: &[u8], batch: &mut Batch) {
    let mut reader = Reader::new(wire, Receiver::new(Codec::default()));
    while reader.read_batch(black_box(batch)).unwrap() {}
}

fn decode_for_tokio(wire: &[u8], batch: &mut Batch) {
    let mut codec = TokioCodec::new(Codec::default()).into_batches();
    let mut buffer = BytesMut::with_capacity(PIECE);
    for piece in wire.chunks(PIECE) {
        buffer.extend_from_slice(piece);
        codec.reuse(std::mem::take(batch));
        *batch = black_box(codec.decode(&mut buffer).unwrap().unwrap_or_default());
    }
}

/// Makes the first code of one frame in a hundred point somewhere else.
fn damage_one_in_100(wire: &[u8]) -> Vec<u8> {
    let (mut wire, mut rng) = (wire.to_vec(), Rng(100));
    for frame in wire.split_inclusive_mut(|&byte| byte == 0) {
        if rng.below(100) == 0 {
            frame[0] = 1 + rng.below(255) as u8;
        }
    }
    wire
}

fn receivers(workloads: &[Workload]) {
    let columns = ["receive", "receive_batch", "read_batch", "tokio batches", "1% damage"];
    let mut table = Table::new("Speed in 64 KiB pieces, and with damage, against one decode_batch", &columns);
    for workload in workloads {
        let wire = Framing::Bytes(Codec::default()).encode(&workload.packets().collect::<Vec<_>>());
        let damaged = damage_one_in_100(&wire);
        let mut batch = Batch::new();
        let times = race(1 + columns.len(), |entrant| {
            batch.clear();
            match entrant {
                0 => _ = Codec::default().decode_batch(&wire, &mut batch),
                1 => assert_eq!(feed(&wire, PIECE), workload.bytes.len()),
                2 => feed_batches(&wire, &mut batch),
                3 => read_batches(&wire, &mut batch),
                4 => decode_for_tokio(&wire, &mut batch),
                _ => _ = Codec::default().decode_batch(&damaged, &mut batch),
            }
        });
        table.row(&workload.name, times[1..].iter().map(|time| times[0] / time).collect(), "");
    }
    table.finish();

    let sizes = [(16 << 20) / 10, 16 << 20];
    let wires = sizes.map(|size| [fastcobs::encode_to_vec(&Rng(1).bytes(size, 256)), vec![0]].concat());
    let times = race(2, |entrant| assert_eq!(feed(&wires[entrant], 64), sizes[entrant]));
    println!("\nIn 64-byte pieces, a 16 MiB frame takes {:.1} times as long as one of 1.6 MiB.", times[1] / times[0]);
}

fn main() {
    let workloads: Vec<Workload> =
        workloads::from_args().iter().map(|workload| workloads::resized(workload, 2 << 20)).collect();
    if workloads::flag("--receivers") {
        receivers(&workloads);
    } else if workloads::flag("--variants") {
        variants(&workloads);
    } else if workloads::flag("--crcs") {
        crcs(&workloads[0]);
    } else {
        kernels(&workloads);
    }
}
