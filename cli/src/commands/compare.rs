//! `fastcobs compare`.

use std::io::IsTerminal;

use anyhow::Result;

use crate::args::CompareArgs;
use crate::bench::entrants::{self, Entrant, cases};
use crate::bench::figures::{Case, Figure, Group, Job};
use crate::bench::summary;
use crate::io::{Sink, Source, print};
use crate::plot;
use crate::screen::{table, wrap};
use crate::status::{Outcome, printable, say};

pub fn run(args: &CompareArgs) -> Result<Outcome> {
    let all = entrants::load(&args.results)?;
    if let Some(path) = args.plot.plot.as_deref() {
        let same = args.results.iter().find(|result| same_file::is_same_file(result, path).unwrap_or(false));
        let chart = Sink::create(Some(path), args.plot.force, &Source::open(Some(same.unwrap_or(&args.results[0])))?)?;
        plot::save(chart, &plot::compare::draw(&all)?)?;
    }
    let mut text = String::new();
    for Entrant { label, results, .. } in &all {
        text += &printable(&format!("{label}: {}, fastcobs {}", results.machine(), results.fastcobs_version));
        text += "\n";
    }
    // Programs read the full table, and ask for it with no option.
    let is_chosen = args.summary || args.full;
    let on_terminal = std::io::stdout().is_terminal();
    if args.summary || !is_chosen && on_terminal {
        text += &format!("\n{}", summary::as_text(&all));
    }
    if args.full || !is_chosen && !on_terminal {
        text += &format!("\nGB/s:\n{}", table(rows(&all), 3));
    }
    print(wrap(&text))?;
    warn(&all);
    Ok(Outcome::Good)
}

fn warn(all: &[Entrant]) {
    let workloads = cases(all, &[Group::Calls]);
    for Entrant { label, figures, .. } in all {
        let lacking = workloads.iter().filter(|case| figures.find(case, "", Job::Copy).is_none());
        let lacking: Vec<&str> = lacking.map(|case| case.name.as_str()).collect();
        if !lacking.is_empty() {
            say(format!("the workloads differ: {label} did not measure the same packets as {}", lacking.join(", ")));
        }
        if let Some(noise) = figures.noise() {
            say(format!("{label} is {noise}"));
        }
    }
}

fn rows(all: &[Entrant]) -> Vec<Vec<String>> {
    let heads = ["workload", "kernel", ""].into_iter().chain(all.iter().map(|entrant| entrant.label.as_str()));
    let mut rows = vec![heads.map(printable).collect::<Vec<_>>()];
    for groups in [&[Group::Calls][..], &[Group::Streams, Group::Checksums], &[Group::Threads], &[Group::Reads]] {
        for case in cases(all, groups) {
            rows.extend(rows_of_case(all, case));
        }
    }
    rows
}

/// A row for each kernel and job that any entrant has.
fn rows_of_case(all: &[Entrant], case: &Case) -> Vec<Vec<String>> {
    // Threads run on one kernel. If that is each machine's default, the machines share a row.
    let shares_rows = case.group == Group::Threads && all.iter().all(|entrant| entrant.results.forced().is_none());
    let row_of = |figure: &Figure| (if shares_rows { String::new() } else { figure.kernel.clone() }, figure.job);
    let is_listed =
        |figure: &&Figure| figure.case.is_same(case) && (figure.job != Job::Copy || case.group == Group::Calls);
    let columns: Vec<Vec<&Figure>> =
        all.iter().map(|entrant| entrant.figures.iter().filter(is_listed).collect()).collect();

    let mut keys = Vec::new();
    for key in columns.iter().flatten().map(|figure| row_of(figure)) {
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    let row = |key: (String, Job)| {
        let cell = |column: &Vec<&Figure>| match column.iter().find(|figure| row_of(figure) == key) {
            Some(figure) => format!("{:.2}", figure.gb_per_s),
            None => "-".to_owned(),
        };
        [&case.label(), &key.0, key.1.name()].map(printable).into_iter().chain(columns.iter().map(cell)).collect()
    };
    keys.into_iter().map(row).collect()
}
