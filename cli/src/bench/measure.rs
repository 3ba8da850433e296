//! Checks each kernel on a workload, and times it.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use fastcobs::stream::Receiver;
use fastcobs::{Batch, Checksum, Codec, Error, Kernel, reference};

use super::results::{BatchRun, Batches, KernelResult, ReadResult, ReadSpeed, Speed, StreamResult, WorkloadResult};
use super::timing::{Timing, copy, pass, race_for};
use super::traffic::Workload;

/// The size of the batch that the threads share.
const BATCH: usize = 64 << 20;

/// A failed call counts as no bytes, which the check then finds.
fn run(kernel: Kernel, decoding: bool, inputs: &[&[u8]], out: &mut [u8]) -> usize {
    let len = |result: Result<usize, Error>| result.unwrap_or(0);
    match decoding {
        true => pass(inputs, out, |frame, out| len(kernel.decode(frame, out))),
        false => pass(inputs, out, |packet, out| len(kernel.encode(packet, out))),
    }
}

/// Races every kernel, in both directions, against a copy of each packet.
pub fn kernels(workload: &Workload, hertz: Option<f64>, time: Duration) -> Result<WorkloadResult> {
    let packets: Vec<&[u8]> = workload.packets().collect();
    let mut wire = vec![0; packets.iter().map(|packet| fastcobs::max_encoded_len(packet.len()) + 1).sum()];
    let len = pass(&packets, &mut wire, |packet, out| reference::encode(packet, out).unwrap_or(0) + 1);
    let frames: Vec<&[u8]> = wire[..len - 1].split(|&byte| byte == 0).collect();
    let (kernels, mut out): (Vec<Kernel>, _) = (Kernel::available().collect(), vec![0; len + 256]);
    for &kernel in &kernels {
        for (decoding, inputs, expected) in [(false, &packets, &frames.concat()), (true, &frames, &workload.bytes)] {
            let len = run(kernel, decoding, inputs, &mut out);
            ensure!(
                out[..len] == *expected,
                "the {kernel} kernel gives wrong bytes for {}; please report this",
                workload.name
            );
        }
    }

    // A tiny capture is passed over several times, so that a turn outlasts the clock's own cost.
    let repeats = (256 << 10) / (len + 16 * packets.len()) + 1;
    let times = race_for(2 * kernels.len() + 1, 3, time, |entrant| {
        for _ in 0..repeats {
            match kernels.get(entrant / 2) {
                Some(&kernel) => run(kernel, entrant % 2 == 1, [&packets, &frames][entrant % 2], &mut out),
                None => pass(&packets, &mut out, copy),
            };
        }
    });
    Ok(WorkloadResult {
        name: workload.name.clone(),
        packets: packets.len() as u64,
        bytes: workload.bytes.len() as u64,
        fingerprint: fingerprint(&wire[..len]),
        copy_gb_per_s: (repeats * workload.bytes.len()) as f64 / times[2 * kernels.len()].seconds / 1e9,
        copy_spread: Some(times[2 * kernels.len()].spread),
        kernels: speeds(workload, repeats, &kernels, &times, hertz),
    })
}

/// Races every kernel's batches, in both directions, against one copy of all the packets.
pub fn stream(workload: &Workload, checksum: Checksum, hertz: Option<f64>, time: Duration) -> Result<StreamResult> {
    let packets: Vec<&[u8]> = workload.packets().collect();
    let kernels: Vec<Kernel> = Kernel::available().collect();
    let codec = |kernel: Kernel| Codec::default().with_checksum(checksum).with_kernel(kernel);
    // The last kernel is the scalar one, which goes a frame at a time.
    let mut frames = Vec::new();
    codec(kernels[kernels.len() - 1]).encode_batch(&packets, &mut frames)?;
    let (mut wire, mut batch, mut out) = (Vec::new(), Batch::new(), vec![0; workload.bytes.len()]);
    for &kernel in &kernels {
        wire.clear();
        batch.clear();
        codec(kernel).encode_batch(&packets, &mut wire)?;
        codec(kernel).decode_batch(&frames, &mut batch);
        let is_right = wire == frames && batch.iter().eq(workload.packets());
        ensure!(is_right, "the {kernel} kernel gives a wrong stream for {}; please report this", workload.name);
    }
    let times = race_for(2 * kernels.len() + 1, 3, time, |entrant| {
        wire.clear();
        batch.clear();
        match kernels.get(entrant / 2) {
            Some(&kernel) if entrant % 2 == 0 => _ = codec(kernel).encode_batch(&packets, &mut wire),
            Some(&kernel) => _ = codec(kernel).decode_batch(&frames, &mut batch),
            None => _ = pass(&[&workload.bytes], &mut out, copy),
        }
    });
    Ok(StreamResult {
        workload: workload.name.clone(),
        checksum: checksum.to_string(),
        fingerprint: fingerprint(&frames),
        copy_gb_per_s: workload.bytes.len() as f64 / times[2 * kernels.len()].seconds / 1e9,
        copy_spread: Some(times[2 * kernels.len()].spread),
        kernels: speeds(workload, 1, &kernels, &times, hertz),
    })
}

/// Races every kernel's receiver on reads of `read_len` bytes, against one copy of all the packets.
pub fn reads(workload: &Workload, read_len: usize, hertz: Option<f64>, time: Duration) -> Result<ReadResult> {
    let kernels: Vec<Kernel> = Kernel::available().collect();
    let mut wire = Vec::new();
    Codec::default().with_max_frame(usize::MAX).encode_iter(workload.packets(), &mut wire)?;
    let receiver = |&kernel: &Kernel| Receiver::new(Codec::default().with_max_frame(usize::MAX).with_kernel(kernel));
    let mut receivers: Vec<Receiver<'_>> = kernels.iter().map(receiver).collect();
    let (mut batch, mut out) = (Batch::new(), vec![0; workload.bytes.len()]);
    for (kernel, receiver) in kernels.iter().zip(&mut receivers) {
        batch.clear();
        wire.chunks(read_len).for_each(|read| receiver.receive_batch(read, &mut batch));
        let is_right = batch.iter().eq(workload.packets());
        ensure!(is_right, "the {kernel} kernel gives wrong packets for {}; please report this", workload.name);
    }
    let times = race_for(kernels.len() + 1, 3, time, |entrant| match receivers.get_mut(entrant) {
        Some(receiver) => wire.chunks(read_len).for_each(|read| {
            batch.clear();
            receiver.receive_batch(read, &mut batch);
        }),
        None => _ = pass(&[&workload.bytes], &mut out, copy),
    });
    let copy_time = times[kernels.len()];
    let result = |(kernel, &time): (&Kernel, &Timing)| ReadSpeed {
        name: kernel.to_string(),
        decode: speed(workload, 1, time, copy_time, hertz),
    };
    Ok(ReadResult {
        workload: workload.name.clone(),
        read_len,
        fingerprint: fingerprint(&wire),
        copy_gb_per_s: workload.bytes.len() as f64 / copy_time.seconds / 1e9,
        copy_spread: Some(copy_time.spread),
        kernels: kernels.iter().zip(&times).map(result).collect(),
    })
}

/// `times` has each kernel's encoding and decoding, and then the copy, each for `repeats` passes.
fn speeds(
    workload: &Workload,
    repeats: usize,
    kernels: &[Kernel],
    times: &[Timing],
    hertz: Option<f64>,
) -> Vec<KernelResult> {
    let speed = |time: Timing| speed(workload, repeats, time, times[2 * kernels.len()], hertz);
    let result = |(kernel, times): (&Kernel, &[Timing])| KernelResult {
        name: kernel.to_string(),
        encode: speed(times[0]),
        decode: speed(times[1]),
    };
    kernels.iter().zip(times.chunks(2)).map(result).collect()
}

fn speed(workload: &Workload, repeats: usize, timing: Timing, copy: Timing, hertz: Option<f64>) -> Speed {
    let time = timing.seconds;
    let bytes = (repeats * workload.bytes.len()) as f64;
    Speed {
        gb_per_s: bytes / time / 1e9,
        packets_per_s: (repeats * workload.lens.len()) as f64 / time,
        cycles_per_byte: hertz.map(|hertz| hertz * time / bytes),
        share_of_copy: copy.seconds / time,
        spread: Some(timing.spread),
    }
}

fn fingerprint(stream: &[u8]) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(stream);
    format!("{:08x}", crc.sum())
}

/// Times one batch of all the workloads on 1, 2, 4 and so on up to all of the CPU's threads.
pub fn threads(workloads: &[Workload], time: Duration) -> Result<Batches> {
    // Packets are mixed in turn, so that each thread gets some of every workload. Their slices take memory too.
    let (mut mixed, mut size) = (Workload::new("batch"), 0);
    let mut sources: Vec<_> = workloads.iter().map(|workload| (0, workload.packets().cycle())).collect();
    while size < BATCH + BATCH / 8 && mixed.bytes.len() < BATCH {
        let (taken, packets) = sources.iter_mut().min_by_key(|(taken, _)| *taken).context("there is no workload")?;
        let goal = *taken + (256 << 10);
        while let Some(packet) = (*taken < goal).then(|| packets.next()).flatten() {
            mixed.push(packet);
            *taken += packet.len() + 16;
            size += packet.len() + 16;
        }
    }
    let (codec, packets): (_, Vec<&[u8]>) = (Codec::default(), mixed.packets().collect());
    let most = std::thread::available_parallelism().map_or(1, usize::from);
    let counts: Vec<usize> = (0..).map(|power| 1 << power).take_while(|&count| count < most).chain([most]).collect();
    let (mut frames, mut wire, mut batch, mut runs) = (Vec::new(), Vec::new(), Batch::new(), Vec::new());
    codec.encode_batch(&packets, &mut frames)?;
    for &threads in &counts {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build()?;
        let mut round = |entrant: usize| {
            if entrant == 0 {
                wire.clear();
                _ = codec.par_encode_batch(&packets, &mut wire);
            } else {
                batch.clear();
                codec.par_decode_batch(&frames, &mut batch);
            }
        };
        let times = pool.install(|| race_for(2, 2, time / counts.len() as u32, &mut round));
        ensure!(
            wire == frames && batch.iter().eq(mixed.packets()),
            "{threads} threads give wrong bytes; please report this"
        );
        let speed = |time: Timing| mixed.bytes.len() as f64 / time.seconds / 1e9;
        runs.push(BatchRun {
            threads,
            encode_gb_per_s: speed(times[0]),
            decode_gb_per_s: speed(times[1]),
            encode_spread: Some(times[0].spread),
            decode_spread: Some(times[1].spread),
        });
    }
    Ok(Batches { kernel: Kernel::active().to_string(), bytes: mixed.bytes.len() as u64, runs })
}
