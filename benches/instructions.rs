//! Counts instructions and estimated cycles under Callgrind, and fails when one is over its budget.
//!
//! `cargo bench -p testkit --bench instructions` checks `budgets/counts.tsv`, and `scripts/renew-budgets` rewrites it.
//! The budgets are for x86-64 Linux with AVX2.

use bytes::BytesMut;
use fastcobs::stream::{Reader, Receive, Receiver, TokioCodec};
use fastcobs::{Batch, Checksum, Codec, Kernel, Scheme};
use iai_callgrind::{Callgrind, EventKind, LibraryBenchmarkConfig, library_benchmark, library_benchmark_group, main};
use testkit::workloads::generated;
use tokio_util::codec::Decoder;

/// How far a count may go over its budget, in percent.
const SLACK: u64 = 3;

/// The limits from the row of the budgets that has this name.
fn budget(benchmark: &str, workload: &str) -> LibraryBenchmarkConfig {
    let mut config = LibraryBenchmarkConfig::default();
    if std::env::var_os("FASTCOBS_RENEW_BUDGETS").is_none() {
        let name = format!("{benchmark}\t{workload}\t");
        let row = include_str!("budgets/counts.tsv").lines().find_map(|row| row.strip_prefix(&name)).expect("a budget");
        let limits = row.split('\t').map(|count| count.parse::<u64>().unwrap() * (100 + SLACK) / 100);
        config.tool(
            Callgrind::default().hard_limits([EventKind::Ir, EventKind::EstimatedCycles].into_iter().zip(limits)),
        );
    }
    config
}

/// Everything that a case needs. It is made and dropped outside the count.
struct Case {
    kernel: Kernel,
    codec: Codec,
    inputs: Vec<Vec<u8>>,
    wire: Vec<u8>,
    /// The same packets in plain COBS, each with a last block that is cut.
    cut_frames: Vec<u8>,
    /// The stream with 32 spare delimiters after each frame.
    with_idle_fill: Vec<u8>,
    out: Vec<u8>,
    batch: Batch,
}

/// The runner clears the environment, so the kernel is chosen here.
fn case(kernel: &str, scheme: Scheme, checksum: Checksum, decoding: bool, workload: &str) -> Case {
    let kernel = Kernel::from_name(kernel).expect("Valgrind runs this kernel on a CPU with AVX2");
    let workload = generated(128 << 10).into_iter().find(|built| built.name == workload).unwrap();
    let inputs =
        workload.packets().map(|packet| if decoding { fastcobs::encode_to_vec(packet) } else { packet.to_vec() });
    let (mut wire, mut batch) = (Vec::new(), Batch::new());
    let codec = Codec::new(scheme).with_kernel(kernel).with_checksum(checksum);
    codec.encode_batch(&workload.packets().collect::<Vec<_>>(), &mut wire).unwrap();
    codec.decode_batch(&wire, &mut batch);
    let cut = |packet| [fastcobs::encode_to_vec(packet), vec![0x02, 0x00]].concat();
    let cut_frames = workload.packets().flat_map(cut).collect();
    let fill = |frame: &[u8]| [frame, &[codec.delimiter(); 32]].concat();
    let with_idle_fill = wire.split_inclusive(|&byte| byte == codec.delimiter()).flat_map(fill).collect();
    Case {
        kernel,
        codec,
        inputs: inputs.collect(),
        out: vec![0; 2 * wire.len()],
        wire,
        cut_frames,
        with_idle_fill,
        batch,
    }
}

fn encode(case: &mut Case) {
    case.inputs.iter().fold(0, |at, packet| at + case.kernel.encode(packet, &mut case.out[at..]).unwrap());
}

fn decode(case: &mut Case) {
    case.inputs.iter().fold(0, |at, frame| at + case.kernel.decode(frame, &mut case.out[at..]).unwrap());
}

fn batch(case: &mut Case) {
    let codec = case.codec;
    case.out.clear();
    case.batch.clear();
    codec.encode_batch(&case.inputs, &mut case.out).unwrap();
    codec.decode_batch(&case.wire, &mut case.batch);
}

fn damaged(case: &mut Case) {
    case.batch.clear();
    case.codec.decode_batch(&case.cut_frames, &mut case.batch);
    assert_eq!(case.batch.errors().len(), case.inputs.len());
}

fn idle_fill(case: &mut Case) {
    case.batch.clear();
    case.codec.decode_batch(&case.with_idle_fill, &mut case.batch);
    assert_eq!(case.batch.len(), case.inputs.len());
}

/// `receive_batch` on reads of `LEN` bytes.
fn reads<const LEN: usize>(case: &mut Case) {
    let mut receiver = Receiver::new(case.codec);
    for read in case.wire.chunks(LEN) {
        case.batch.clear();
        receiver.receive_batch(read, &mut case.batch);
    }
    assert_eq!(receiver.stats().packets(), case.inputs.len() as u64);
}

fn reader(case: &mut Case) {
    let mut reader = Reader::new(&case.wire[..], Receiver::new(case.codec));
    for packet in &case.inputs {
        assert_eq!(reader.read_packet().unwrap().unwrap().unwrap().data.len(), packet.len());
    }
}

fn tokio(case: &mut Case) {
    let (mut codec, mut buffer) = (TokioCodec::new(case.codec), BytesMut::new());
    for read in case.wire.chunks(16 << 10) {
        buffer.extend_from_slice(read);
        while codec.decode(&mut buffer).unwrap().is_some() {}
    }
    assert_eq!(codec.receiver().stats().packets(), case.inputs.len() as u64);
}

const READS_64: fn(&mut Case) = reads::<64>;
const READS_1460: fn(&mut Case) = reads::<1460>;

macro_rules! benchmarks {
    ($($name:ident: $kernel:literal, $scheme:ident, $checksum:ident, $run:ident, $decoding:literal;)*) => {
        $(
            #[library_benchmark]
            #[bench::tiny(args = (case($kernel, Scheme::$scheme, Checksum::$checksum, $decoding, "tiny")), config = budget(stringify!($name), "tiny"))]
            #[bench::small(args = (case($kernel, Scheme::$scheme, Checksum::$checksum, $decoding, "small")), config = budget(stringify!($name), "small"))]
            #[bench::telemetry(args = (case($kernel, Scheme::$scheme, Checksum::$checksum, $decoding, "telemetry")), config = budget(stringify!($name), "telemetry"))]
            #[bench::sensor(args = (case($kernel, Scheme::$scheme, Checksum::$checksum, $decoding, "sensor")), config = budget(stringify!($name), "sensor"))]
            #[bench::mixed(args = (case($kernel, Scheme::$scheme, Checksum::$checksum, $decoding, "mixed")), config = budget(stringify!($name), "mixed"))]
            #[bench::bulk(args = (case($kernel, Scheme::$scheme, Checksum::$checksum, $decoding, "bulk")), config = budget(stringify!($name), "bulk"))]
            fn $name(mut case: Case) -> Case {
                $run(&mut case);
                case
            }
        )*
        library_benchmark_group!(name = kernels; benchmarks = $($name),*);
    };
}

benchmarks! {
    avx2_encode: "avx2", Cobs, NONE, encode, false;
    avx2_decode: "avx2", Cobs, NONE, decode, true;
    avx2_batch: "avx2", Cobs, NONE, batch, false;
    avx2_batch_crc: "avx2", Cobs, FCS16, batch, false;
    avx2_damaged: "avx2", Cobs, NONE, damaged, false;
    avx2_idle_fill: "avx2", Ppp, FCS16, idle_fill, false;
    avx2_reads_64: "avx2", Cobs, NONE, READS_64, false;
    avx2_reads_1460: "avx2", Cobs, NONE, READS_1460, false;
    avx2_reader: "avx2", Cobs, NONE, reader, false;
    avx2_tokio: "avx2", Cobs, NONE, tokio, false;
    avx2_ppp: "avx2", Ppp, FCS16, batch, false;
    avx2_rzcobs: "avx2", Rzcobs, NONE, batch, false;
    portable_encode: "portable", Cobs, NONE, encode, false;
    portable_decode: "portable", Cobs, NONE, decode, true;
    portable_batch: "portable", Cobs, NONE, batch, false;
    scalar_encode: "scalar", Cobs, NONE, encode, false;
    scalar_decode: "scalar", Cobs, NONE, decode, true;
}

main!(library_benchmark_groups = kernels);
