//! Wall-clock benchmarks by kernel, packet size and zero density, for batches, and for streams of small frames.
//!
//! `cargo bench -p testkit --features criterion --bench criterion [-- FILTER]`, where a filter looks like `decode/avx512/1500`.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use fastcobs::{Batch, Checksum, Codec, Kernel};
use testkit::workloads::{DENSITIES, SIZES, cell};

fn kernels(criterion: &mut Criterion) {
    for (direction, decoding) in [("encode", false), ("decode", true)] {
        let mut group = criterion.benchmark_group(direction);
        for workload in SIZES.into_iter().flat_map(|size| DENSITIES.map(|density| cell(size, density))) {
            let packets: Vec<&[u8]> = workload.packets().collect();
            let wire = testkit::framings::Framing::Bytes(Codec::default()).encode(&packets);
            let inputs = if decoding { wire[..wire.len() - 1].split(|&byte| byte == 0).collect() } else { packets };
            let mut out = vec![0; wire.len()];
            group.throughput(Throughput::Bytes(workload.bytes.len() as u64));
            for kernel in Kernel::available() {
                let mut call = |at: usize, input: &&[u8]| {
                    at + if decoding {
                        kernel.decode(input, &mut out[at..])
                    } else {
                        kernel.encode(input, &mut out[at..])
                    }
                    .unwrap()
                };
                let id = BenchmarkId::new(kernel.name(), &workload.name);
                group.bench_function(id, |bencher| bencher.iter(|| inputs.iter().fold(0, &mut call)));
            }
        }
    }
}

fn batches(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("batch");
    for workload in testkit::traffic::built_in(8 << 20) {
        let (codec, packets): (_, Vec<&[u8]>) = (Codec::default(), workload.packets().collect());
        let frames = testkit::framings::Framing::Bytes(codec).encode(&packets);
        let (mut wire, mut batch) = (Vec::new(), Batch::new());
        group.throughput(Throughput::Bytes(workload.bytes.len() as u64));
        for name in ["encode", "decode", "par_encode", "par_decode"] {
            let mut run = || {
                wire.clear();
                batch.clear();
                match name {
                    "encode" => codec.encode_batch(&packets, &mut wire).unwrap(),
                    "decode" => _ = codec.decode_batch(&frames, &mut batch),
                    "par_encode" => codec.par_encode_batch(&packets, &mut wire).unwrap(),
                    _ => _ = codec.par_decode_batch(&frames, &mut batch),
                }
            };
            group.bench_function(BenchmarkId::new(name, &workload.name), |bencher| bencher.iter(&mut run));
        }
    }
}

fn streams(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("stream");
    for workload in testkit::traffic::small_frames(2 << 20) {
        let packets: Vec<&[u8]> = workload.packets().collect();
        group.throughput(Throughput::Bytes(workload.bytes.len() as u64));
        for (checksum_name, checksum) in
            [("none", Checksum::NONE), ("crc32c", Checksum::CRC32C), ("fcs16", Checksum::FCS16)]
        {
            for kernel in Kernel::available() {
                let codec = Codec::default().with_kernel(kernel).with_checksum(checksum);
                let frames = testkit::framings::Framing::Bytes(codec).encode(&packets);
                let (mut wire, mut batch) = (Vec::new(), Batch::new());
                let id = |job: &str| BenchmarkId::new(format!("{job}/{kernel}/{checksum_name}"), &workload.name);
                let mut encode = || {
                    wire.clear();
                    codec.encode_batch(&packets, &mut wire).unwrap();
                };
                let mut decode = || {
                    batch.clear();
                    codec.decode_batch(&frames, &mut batch)
                };
                group.bench_function(id("encode"), |bencher| bencher.iter(&mut encode));
                group.bench_function(id("decode"), |bencher| bencher.iter(&mut decode));
            }
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_millis(500));
    targets = kernels, batches, streams
}
criterion_main!(benches);
