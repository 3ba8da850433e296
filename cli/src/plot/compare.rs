//! Benchmark results as bars: every kernel of one result, or one kernel of each of several.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::page::{Area, COLOURS, FONT, label, page};
use crate::bench::entrants::{Entrant, cases};
use crate::bench::figures::{Case, Figure, Group, Job};

const BAR: i32 = 14;
const HEADING: i32 = 50;
const NAME_WIDTH: i32 = 200;
const PANEL_WIDTH: i32 = 380;
const GREY: RGBColor = RGBColor(170, 170, 170);

/// One colour of bars: a kernel of an entrant, or with none its plain copy.
struct Series<'a> {
    name: String,
    entrant: &'a Entrant,
    kernel: Option<&'a str>,
    colour: RGBColor,
}

impl Series<'_> {
    fn figure(&self, case: &Case, job: Job) -> Option<&Figure> {
        match self.kernel {
            Some(kernel) => self.entrant.figures.find(case, kernel, job),
            None => self.entrant.figures.find(case, "", Job::Copy),
        }
    }
}

fn series(all: &[Entrant]) -> Vec<Series<'_>> {
    let mut series = Vec::new();
    if let [entrant] = all {
        series.push(Series { name: "a plain copy".to_owned(), entrant, kernel: None, colour: GREY });
        let kernels = entrant.results.workloads.iter().take(1).flat_map(|workload| &workload.kernels);
        for (kernel, colour) in kernels.zip(COLOURS) {
            series.push(Series { name: kernel.name.clone(), entrant, kernel: Some(&kernel.name), colour });
        }
        return series;
    }
    for (entrant, colour) in all.iter().zip(COLOURS.into_iter().cycle()) {
        let name = format!("{}, {}: {}", label(&entrant.label, 30), entrant.kernel(), entrant.results.machine());
        series.push(Series { name, entrant, kernel: Some(entrant.kernel()), colour });
    }
    series
}

fn heading(group: Group) -> &'static str {
    match group {
        Group::Calls => "One call a packet",
        Group::Streams => "Whole streams",
        Group::Reads => "Streams in small reads",
        Group::Checksums => "Whole streams, with a checksum on each packet",
        Group::Threads => "Threads",
    }
}

pub fn draw(all: &[Entrant]) -> Result<String> {
    let series = series(all);
    let title = match all {
        [entrant] => format!("COBS on {}", entrant.results.machine()),
        _ => "COBS on each machine".to_owned(),
    };
    let mut sections = Group::OF_ONE_CORE.map(|group| (group, cases(all, &[group]))).to_vec();
    sections.retain(|(_, cases)| !cases.is_empty());
    let top = 20 * series.len() as i32 + 35;
    let height = |cases: &[&Case]| HEADING + BAR * (series.len() as i32 + 1) * cases.len() as i32;
    let bottom = top + sections.iter().map(|(_, cases)| height(cases)).sum::<i32>();
    page(((NAME_WIDTH + 2 * PANEL_WIDTH + 20) as u32, (bottom + 45) as u32), &title, |area| {
        let explanation = "GB/s of packets on one core; longer is faster. Each section has its own scale.";
        text(area, explanation, (0, 14), 15)?;
        for (row, series) in (0..).zip(&series) {
            bar(area, (0, 30 + 20 * row), BAR, series.colour, &label(&series.name, 130))?;
        }
        let mut y = top;
        for (group, cases) in &sections {
            section(area, y, *group, cases, &series)?;
            y += height(cases);
        }
        Ok(())
    })
}

fn section(area: &Area<'_>, top: i32, group: Group, cases: &[&Case], series: &[Series<'_>]) -> Result<()> {
    let panels = [(NAME_WIDTH, "Encode", Job::Encode), (NAME_WIDTH + PANEL_WIDTH, "Decode", Job::Decode)];
    // Reads are only decoded.
    let panels = if group == Group::Reads { &panels[1..] } else { &panels[..] };
    let mut fastest = f64::MIN_POSITIVE;
    for case in cases {
        let figures = series.iter().flat_map(|series| panels.iter().filter_map(|panel| series.figure(case, panel.2)));
        fastest = figures.map(|figure| figure.gb_per_s).fold(fastest, f64::max);
    }
    let scale = f64::from(PANEL_WIDTH - 100) / fastest;

    text(area, heading(group), (0, top + 12), 19)?;
    for &(left, name, _) in panels {
        text(area, name, (left, top + HEADING - 12), 16)?;
    }
    let step = BAR * (series.len() as i32 + 1);
    for (y, case) in (top + HEADING..).step_by(step as usize).zip(cases) {
        text(area, &label(&case.name, 28), (0, y + (step - BAR) / 2), 15)?;
        for (y, series) in (y..).step_by(BAR as usize).zip(series) {
            for &(left, _, job) in panels {
                let figure = series.figure(case, job);
                let len = figure.map_or(0.0, |figure| figure.gb_per_s.max(0.0) * scale);
                bar(area, (left, y), len as i32, series.colour, &caption(figure))?;
            }
        }
    }
    Ok(())
}

fn caption(figure: Option<&Figure>) -> String {
    match figure {
        Some(figure) => format!("{:.1}{}", figure.gb_per_s, if figure.is_noisy() { " (noisy)" } else { "" }),
        None => "not measured".to_owned(),
    }
}

fn bar(area: &Area<'_>, (x, y): (i32, i32), len: i32, colour: RGBColor, caption: &str) -> Result<()> {
    area.draw(&Rectangle::new([(x, y), (x + len, y + BAR - 2)], colour.filled()))?;
    text(area, caption, (x + len + 5, y + BAR / 2), 14)
}

fn text(area: &Area<'_>, text: &str, at: (i32, i32), size: u32) -> Result<()> {
    Ok(area.draw_text(text, &TextStyle::from((FONT, size)).pos(Pos::new(HPos::Left, VPos::Center)), at)?)
}
