//! `fastcobs bench`.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use fastcobs::Checksum;
use indicatif::ProgressBar;

use super::leftover::Pieces;
use super::reading;
use crate::args::BenchArgs;
use crate::bench::figures::Figures;
use crate::bench::results::{FORMAT_VERSION, KernelResult, ReadResult, Results, Speed};
use crate::bench::traffic::{self, Workload};
use crate::bench::{machine, measure};
use crate::input::Format;
use crate::io::{Source, named, print};
use crate::screen::{table, wrap};
use crate::status::{Outcome, Status, printable, say};

/// How much of a capture is measured, so that a huge one takes no longer than a small one.
const MOST_BYTES: usize = 16 << 20;
const MOST_PACKETS: usize = 1 << 18;

/// A USB packet and a TCP segment.
const READ_LENS: [usize; 2] = [64, 1460];

pub fn run(args: &BenchArgs, quiet: bool) -> Result<Outcome> {
    let mut status = Status::new(true, false, None);
    let mut workloads = args.input.iter().map(|path| load(path, &mut status)).collect::<Result<Vec<_>>>()?;
    let mut small_frames = Vec::new();
    if workloads.is_empty() {
        workloads = traffic::built_in(2 << 20);
        small_frames = traffic::small_frames(2 << 20);
    }
    let streamed = if small_frames.is_empty() { &workloads } else { &small_frames };
    let streams: Vec<(&Workload, Checksum)> =
        streamed.iter().flat_map(|workload| [(workload, Checksum::NONE), (workload, Checksum::CRC32C)]).collect();
    let reads: Vec<(&Workload, usize)> =
        streamed.iter().flat_map(|workload| READ_LENS.map(|read_len| (workload, read_len))).collect();

    // Two fifths of the time go to single calls, and about a fifth each to the streams, the reads and the threads.
    let time = Duration::from_secs(args.seconds.into());
    let steps = workloads.len() + streams.len() + reads.len() + 1;
    let bar = if quiet { ProgressBar::hidden() } else { ProgressBar::new(steps as u64) };
    let clock = machine::clock();
    let each_workload = time.mul_f64(0.4 / workloads.len() as f64);
    let each_stream = time.mul_f64(0.2 / streams.len() as f64);
    let each_read = time.mul_f64(0.17 / reads.len() as f64);
    let reads = reads.iter().map(|&(workload, read_len)| measure::reads(workload, read_len, clock.hertz, each_read));
    let measured = workloads.iter().map(|workload| measure::kernels(workload, clock.hertz, each_workload));
    let streams =
        streams.iter().map(|&(workload, checksum)| measure::stream(workload, checksum, clock.hertz, each_stream));
    let (cpu_family, cpu_model) = machine::cpu_model().unzip();
    let results = Results {
        format_version: FORMAT_VERSION,
        fastcobs_version: env!("CARGO_PKG_VERSION").to_owned(),
        cpu: machine::cpu_name(),
        cpu_family,
        cpu_model,
        forced_kernel: std::env::var("FASTCOBS_KERNEL").ok().filter(|name| !name.is_empty()),
        workloads: measured.inspect(|_| bar.inc(1)).collect::<Result<_>>()?,
        streams: streams.inspect(|_| bar.inc(1)).collect::<Result<_>>()?,
        reads: reads.inspect(|_| bar.inc(1)).collect::<Result<_>>()?,
        batches: measure::threads(&workloads, time.mul_f64(0.2))?,
        clock,
    };
    bar.finish_and_clear();
    print(if args.json { serde_json::to_string_pretty(&results)? + "\n" } else { wrap(&as_text(&results)) })?;
    if let Some(noise) = Figures::of(&results).noise() {
        say(format!("this result is {noise}"));
    }
    Ok(status.finish())
}

fn load(path: &Path, status: &mut Status) -> Result<Workload> {
    let mut source = Source::open(named(Some(path)))?;
    let format = if Format::by_extension(Some(path)) == Format::Hex { Format::Hex } else { Format::Pcap };
    source.unpack()?;
    let mut workload = Workload::new(&printable(&path.file_name().unwrap_or_default().to_string_lossy()));
    let mut splitter = format.splitter(MOST_BYTES, None);
    reading::for_each(&mut source, &mut *splitter, Pieces::Packets, status, |packets, _, _| {
        for packet in &packets.data {
            if workload.bytes.len() + packet.len() > MOST_BYTES || workload.lens.len() == MOST_PACKETS {
                return Ok(ControlFlow::Break(()));
            }
            workload.push(packet);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    ensure!(!workload.bytes.is_empty(), "{} has no bytes of packets to measure", source.name);
    Ok(workload)
}

fn figures(speed: &Speed) -> [String; 4] {
    let cycles = speed.cycles_per_byte.map_or("-".to_owned(), |cycles| format!("{cycles:.3}"));
    [
        format!("{:.2}", speed.gb_per_s),
        format!("{:.2}", speed.packets_per_s / 1e6),
        cycles,
        format!("{:.2}", speed.share_of_copy),
    ]
}

/// A row for each kernel of each result.
fn read_table(results: &[ReadResult]) -> String {
    let heads = ["workload", "kernel", "bytes a read", "decode GB/s", "Mpackets/s", "cycles/byte", "of copy"];
    let mut rows = vec![heads.map(String::from).to_vec()];
    for result in results {
        for kernel in &result.kernels {
            let names = [result.workload.clone(), kernel.name.clone(), result.read_len.to_string()];
            rows.push([&names[..], &figures(&kernel.decode)].concat());
        }
    }
    table(rows, 2)
}

/// A row for each kernel of each named result.
fn kernel_table<'a>(results: impl Iterator<Item = (String, &'a [KernelResult])>) -> String {
    let heads = [
        "workload",
        "kernel",
        "encode GB/s",
        "Mpackets/s",
        "cycles/byte",
        "of copy",
        "decode GB/s",
        "Mpackets/s",
        "cycles/byte",
        "of copy",
    ];
    let mut rows = vec![heads.map(String::from).to_vec()];
    for (name, kernels) in results {
        for kernel in kernels {
            rows.push(
                [&[name.clone(), kernel.name.clone()][..], &figures(&kernel.encode), &figures(&kernel.decode)].concat(),
            );
        }
    }
    table(rows, 2)
}

fn as_text(results: &Results) -> String {
    let calls = kernel_table(results.workloads.iter().map(|workload| (workload.name.clone(), &workload.kernels[..])));
    let streams = kernel_table(results.streams.iter().map(|stream| (stream.label(), &stream.kernels[..])));
    let reads = read_table(&results.reads);
    let (batches, mut scaling) = (
        &results.batches,
        vec![["threads", "encode GB/s", "against one", "decode GB/s", "against one"].map(String::from).to_vec()],
    );
    for run in &batches.runs {
        let (encode, decode, one) = (run.encode_gb_per_s, run.decode_gb_per_s, &batches.runs[0]);
        let figures = [encode, encode / one.encode_gb_per_s, decode, decode / one.decode_gb_per_s];
        let threads = results.forced().map_or(run.threads.to_string(), |kernel| format!("{} on {kernel}", run.threads));
        scaling.push([threads].into_iter().chain(figures.map(|figure| format!("{figure:.2}"))).collect());
    }
    let rate = results.clock.hertz.map(|hertz| format!(", at {:.2} GHz", hertz / 1e9)).unwrap_or_default();
    format!(
        "CPU: {}\nClock for cycles: {}{rate}\nEach kernel's output was checked against the reference.\n\nOne call a packet:\n{calls}\nWhole streams, on one thread:\n{streams}\nThe same streams in small reads:\n{reads}\nA batch of all the workloads, {} MiB, on {}:\n{}",
        results.machine(),
        results.clock.source,
        batches.bytes >> 20,
        batches.kernel,
        table(scaling, 0),
    )
}
