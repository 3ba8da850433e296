//! Each machine in two rows: the first one's speed, and the others' as ratios to it.

use super::entrants::Entrant;
use super::figures::{Figure, Group, Job};
use crate::screen::table;
use crate::status::printable;

pub fn as_text(all: &[Entrant]) -> String {
    let first = &all[0];
    let heads = ["result", "kernel", "", "calls", "streams", "small reads", "checksums"];
    let mut rows = vec![heads.map(String::from).to_vec()];
    for job in [Job::Encode, Job::Decode] {
        for (index, entrant) in all.iter().enumerate() {
            let cell =
                |group: Group| if index == 0 { speed(first, group, job) } else { ratio(entrant, first, group, job) };
            let labels = [entrant.label.as_str(), entrant.kernel(), job.name()].map(printable);
            rows.push(labels.into_iter().chain(Group::OF_ONE_CORE.map(cell)).collect());
        }
    }
    let is_noisy = rows[1..].iter().any(|row| row[3..].iter().any(|cell| cell.starts_with('~')));
    let others = if all.len() > 1 { ", and the others as ratios to it; more is faster" } else { "" };
    format!(
        "One core of {} in GB/s{others}:\n{}\nFigures are geometric means.{}\n{}--full lists every workload and kernel.\n",
        printable(&first.label),
        table(rows, 3),
        if all.len() > 1 { " A ratio covers the workloads that both measured." } else { "" },
        if is_noisy { "~ marks one that has a noisy part.\n" } else { "" },
    )
}

/// The figures that stand for an entrant.
fn figures(entrant: &Entrant, group: Group, job: Job) -> impl Iterator<Item = &Figure> {
    let is_wanted = move |figure: &&Figure| figure.case.group == group && figure.job == job;
    entrant.figures.iter().filter(is_wanted).filter(|figure| figure.kernel == entrant.kernel())
}

fn speed(entrant: &Entrant, group: Group, job: Job) -> String {
    mean(figures(entrant, group, job).map(|figure| (figure.gb_per_s, figure.is_noisy())), " GB/s")
}

fn ratio(entrant: &Entrant, first: &Entrant, group: Group, job: Job) -> String {
    let ratios = figures(entrant, group, job).filter_map(|figure| {
        let base = first.figures.find(&figure.case, first.kernel(), job)?;
        Some((figure.gb_per_s / base.gb_per_s, figure.is_noisy() || base.is_noisy()))
    });
    mean(ratios, "×")
}

/// The geometric mean of some values, each of which may be noisy.
fn mean(values: impl Iterator<Item = (f64, bool)>, unit: &str) -> String {
    let (values, are_noisy): (Vec<f64>, Vec<bool>) = values.unzip();
    let mean = (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp();
    let mark = if are_noisy.contains(&true) { "~" } else { "" };
    if mean.is_finite() { format!("{mark}{mean:.2}{unit}") } else { "-".to_owned() }
}
