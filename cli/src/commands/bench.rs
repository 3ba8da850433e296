//! `fastcobs bench`.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use anyhow::{Result, ensure};
use fastcobs::Checksum;
use indicatif::ProgressBar;

use super::leftover::SplitterOutput;
use super::splitting;
use crate::args::BenchArgs;
use crate::bench::figures::Figures;
use crate::bench::results::{FORMAT_VERSION, Results};
use crate::bench::traffic::{self, Workload};
use crate::bench::{machine, measure, tables};
use crate::input::Format;
use crate::io::{Source, named, print};
use crate::screen::wrap;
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
    print(if args.json { serde_json::to_string_pretty(&results)? + "\n" } else { wrap(&tables::as_text(&results)) })?;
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
    splitting::for_each(&mut source, &mut *splitter, SplitterOutput::Packets, status, |packets, _, _| {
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
