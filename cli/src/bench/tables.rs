//! One machine's result as tables for people.

use super::results::{KernelResult, ReadResult, Results, Speed};
use crate::screen::table;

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

pub fn as_text(results: &Results) -> String {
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
