//! `fastcobs compare`.

use anyhow::{Context, Result};

use crate::args::CompareArgs;
use crate::bench::results::{KernelResult, Results, StreamResult, WorkloadResult, distinct_workloads};
use crate::io::{Sink, Source, print};
use crate::plot;
use crate::screen::{table, wrap};
use crate::status::{Outcome, printable, say};

pub fn run(args: &CompareArgs) -> Result<Outcome> {
    let mut all = Vec::new();
    for path in &args.results {
        let results = Results::load(path).with_context(|| format!("cannot read {}", path.display()))?;
        all.push((path.file_stem().unwrap_or_default().to_string_lossy().into_owned(), results));
    }
    if let Some(path) = args.plot.plot.as_deref() {
        let same = args.results.iter().find(|result| same_file::is_same_file(result, path).unwrap_or(false));
        let chart = Sink::create(Some(path), args.plot.force, &Source::open(Some(same.unwrap_or(&args.results[0])))?)?;
        plot::save(chart, &plot::compare::draw(&all)?)?;
    }
    let workloads = distinct_workloads(&all);
    for (label, results) in &all {
        let lacking: Vec<&str> = workloads
            .iter()
            .filter(|&&workload| results.find(workload).is_none())
            .map(|workload| workload.name.as_str())
            .collect();
        if !lacking.is_empty() {
            say(printable(&format!(
                "the workloads differ: {label} did not measure the same packets as {}",
                lacking.join(", ")
            )));
        }
    }
    let legend: String = all
        .iter()
        .map(|(label, results)| {
            printable(&format!("{label}: {}, fastcobs {}", results.cpu, results.fastcobs_version)) + "\n"
        })
        .collect();
    print(wrap(&format!("{legend}\nGB/s:\n{}", table(rows(&all, &workloads), 3)))).map(|()| Outcome::Good)
}

fn rows(all: &[(String, Results)], workloads: &[&WorkloadResult]) -> Vec<Vec<String>> {
    let heads = ["workload", "kernel", ""].into_iter().chain(all.iter().map(|(label, _)| label.as_str()));
    let mut rows = vec![heads.map(printable).collect::<Vec<_>>()];
    let mut row = |labels: [&str; 3], figure: &dyn Fn(&Results) -> Option<f64>| {
        let figures =
            all.iter().map(|(_, results)| figure(results).map_or("-".to_owned(), |figure| format!("{figure:.2}")));
        rows.push(labels.into_iter().map(printable).chain(figures).collect());
    };
    for &workload in workloads {
        row([&workload.name, "", "copy"], &|results| Some(results.find(workload)?.copy_gb_per_s));
        let mut names: Vec<&str> = Vec::new();
        for kernel in all.iter().filter_map(|(_, results)| results.find(workload)).flat_map(|found| &found.kernels) {
            if !names.contains(&kernel.name.as_str()) {
                names.push(&kernel.name);
                row([&workload.name, &kernel.name, "encode"], &|results| {
                    Some(results.find(workload)?.kernel(&kernel.name)?.encode.gb_per_s)
                });
                row([&workload.name, &kernel.name, "decode"], &|results| {
                    Some(results.find(workload)?.kernel(&kernel.name)?.decode.gb_per_s)
                });
            }
        }
    }
    let streams: Vec<&StreamResult> = all.iter().flat_map(|(_, results)| &results.streams).collect();
    for (index, stream) in streams.iter().enumerate() {
        for kernel in &stream.kernels {
            let has_kernel =
                |other: &StreamResult| find_kernel(std::slice::from_ref(other), stream, &kernel.name).is_some();
            if streams[..index].iter().any(|earlier| has_kernel(earlier)) {
                continue;
            }
            let label = format!("stream, {}", stream.label());
            row([&label, &kernel.name, "encode"], &|results| {
                Some(find_kernel(&results.streams, stream, &kernel.name)?.encode.gb_per_s)
            });
            row([&label, &kernel.name, "decode"], &|results| {
                Some(find_kernel(&results.streams, stream, &kernel.name)?.decode.gb_per_s)
            });
        }
    }
    let counts: std::collections::BTreeSet<usize> =
        all.iter().flat_map(|(_, results)| &results.batches.runs).map(|run| run.threads).collect();
    for count in counts {
        let label = format!("batch, {count} thread{}", if count == 1 { "" } else { "s" });
        row([&label, "", "encode"], &|results| Some(results.batches.run(count)?.encode_gb_per_s));
        row([&label, "", "decode"], &|results| Some(results.batches.run(count)?.decode_gb_per_s));
    }
    rows
}

/// A kernel's result on the same stream as `wanted`.
fn find_kernel<'a>(streams: &'a [StreamResult], wanted: &StreamResult, name: &str) -> Option<&'a KernelResult> {
    streams.iter().find(|stream| stream.is_same(wanted))?.kernels.iter().find(|kernel| kernel.name == name)
}
