//! Large batches against one copy of their bytes, on one thread and on two, and how the time grows with the size.
//!
//! `cargo bench --bench batch [-- FOLDER] [--sizes] [--threshold] [--hostile]`

use std::hint::black_box;

use fastcobs::{Batch, Codec};
use testkit::race::{Table, race};
use testkit::traffic::{Rng, Workload};
use testkit::workloads;

const MIB: usize = 1 << 20;

/// Moves `wire` to this thread's stack meanwhile, so that two threads do not write lengths to one cache line.
fn encode_apart(packets: &[&[u8]], wire: &mut Vec<u8>) {
    let mut local = std::mem::take(wire);
    Codec::default().encode_batch(packets, &mut local).unwrap();
    *wire = local;
}

/// The seconds for each byte of the packets: a copy, an encode, a decode, a parallel encode, two unrelated encodes
/// of half each, and a parallel decode. The halves share nothing, so they show what this machine allows two threads.
fn measure(workload: &Workload, size: usize) -> Vec<f64> {
    let (times, codec) = (size.div_ceil(workload.bytes.len()), Codec::default());
    let workload =
        Workload { name: String::new(), bytes: workload.bytes.repeat(times), lens: workload.lens.repeat(times) };
    let mut left = size;
    let fits = |packet: &&[u8]| left.checked_sub(packet.len()).map(|rest| left = rest).is_some();
    let packets: Vec<&[u8]> = workload.packets().take_while(fits).collect();
    let bytes = &workload.bytes[..size - left];
    let (mut copy, mut frames, mut wire, mut batch) = (vec![0; bytes.len()], Vec::new(), Vec::new(), Batch::new());
    codec.encode_batch(&packets, &mut frames).unwrap();
    let (halves, mut other) = (packets.split_at(packets.len() / 2), Vec::new());
    let times = race(6, |entrant| {
        wire.clear();
        other.clear();
        batch.clear();
        match entrant {
            0 => black_box(&mut copy).copy_from_slice(bytes),
            1 => codec.encode_batch(&packets, &mut wire).unwrap(),
            2 => _ = codec.decode_batch(&frames, &mut batch),
            3 => codec.par_encode_batch(&packets, &mut wire).unwrap(),
            4 => _ = rayon::join(|| encode_apart(halves.0, &mut wire), || encode_apart(halves.1, &mut other)),
            _ => _ = codec.par_decode_batch(&frames, &mut batch),
        }
    });
    assert!(batch.iter().eq(packets.iter().copied()));
    times.iter().map(|time| time / bytes.len() as f64).collect()
}

/// Streams that a careless decoder would take more than linear time on.
fn hostile() {
    let mut table = Table::new("Decoding, ns a byte", &["6.4 MiB", "64 MiB"]);
    let noise = Rng(1).bytes(MIB, 256);
    // Dense enough for the lanes, which must then hand each frame back.
    let full_blocks = [&[1; 300][..], &[0xFF], &[7; 254], &[1, 0]].concat();
    let patterns: [(&str, &[u8]); 9] = [
        ("only 00", &[0]),
        ("only 01", &[1]),
        ("only FF", &[0xFF]),
        ("empty packets", &[1, 0]),
        ("cut frames", &[2, 0]),
        ("far codes", &[0xFE, 0]),
        ("every other cut", &[2, 9, 0, 5, 9, 0]),
        ("full blocks", &full_blocks),
        ("noise", &noise),
    ];
    for (name, pattern) in patterns {
        let wires = [64 * MIB / 10, 64 * MIB].map(|size| [pattern.repeat(size / pattern.len()), vec![0]].concat());
        let mut batch = Batch::new();
        let times = race(2, |entrant| {
            batch.clear();
            Codec::default().decode_batch(&wires[entrant], &mut batch);
        });
        table.row(name, times.iter().zip(&wires).map(|(time, wire)| 1e9 * time / wire.len() as f64).collect(), "");
    }
}

fn main() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    if workloads::flag("--hostile") {
        return hostile();
    }
    let (title, columns, sizes): (_, &[&str], &[usize]) = if workloads::flag("--sizes") {
        let columns = &["6.4 encode", "decode", "64 encode", "decode", "640 encode", "decode"];
        ("GB/s by the batch's size in MiB", columns, &[64 * MIB / 10, 64 * MIB, 640 * MIB])
    } else if workloads::flag("--threshold") {
        let columns = &["0.5 encode", "decode", "1.1 encode", "decode", "2.1 encode", "decode", "8 encode", "decode"];
        (
            "Two threads against one, by the batch's size in MiB",
            columns,
            &[MIB / 2, 11 * MIB / 10, 21 * MIB / 10, 8 * MIB],
        )
    } else {
        let columns = &["copy GB/s", "encode/copy", "decode/copy", "encode 2/1", "decode 2/1", "two halves/1"];
        ("A 64 MiB batch against one copy, and two threads against one", columns, &[64 * MIB])
    };
    let mut table = Table::new(title, columns);
    for workload in workloads::from_args() {
        let figures = sizes.iter().flat_map(|&size| match (sizes.len(), pool.install(|| measure(&workload, size))) {
            (1, t) => vec![1e-9 / t[0], t[0] / t[1], t[0] / t[2], t[1] / t[3], t[2] / t[5], t[1] / t[4]],
            (3, t) => vec![1e-9 / t[1], 1e-9 / t[2]],
            (_, t) => vec![t[1] / t[3], t[2] / t[5]],
        });
        table.row(&workload.name, figures.collect(), "");
    }
    table.finish();
}
