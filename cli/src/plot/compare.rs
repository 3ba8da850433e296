//! Benchmark results as bars: every kernel of one result, or the default kernel of each of several.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::page::{Area, COLOURS, FONT, label, page};
use crate::bench::results::{Results, WorkloadResult, distinct_workloads};

const BAR: i32 = 14;
const NAME_WIDTH: i32 = 160;
const PANEL_WIDTH: i32 = 380;

/// One colour of bars: a kernel of some results, or with none their plain copy.
struct Series<'a> {
    name: String,
    results: &'a Results,
    kernel: Option<&'a str>,
    colour: RGBColor,
}

impl Series<'_> {
    fn speed(&self, workload: &WorkloadResult, decoding: bool) -> Option<f64> {
        let found = self.results.find(workload)?;
        let Some(name) = self.kernel else { return Some(found.copy_gb_per_s) };
        found.kernel(name).map(|kernel| if decoding { kernel.decode.gb_per_s } else { kernel.encode.gb_per_s })
    }
}

fn series(all: &[(String, Results)]) -> Vec<Series<'_>> {
    let (mut series, alone) = (Vec::new(), all.len() == 1);
    for (label, results) in all {
        if alone {
            series.push(Series {
                name: "a plain copy".to_owned(),
                results,
                kernel: None,
                colour: RGBColor(170, 170, 170),
            });
        }
        for kernel in results.workloads.iter().take(1).flat_map(|workload| &workload.kernels).take(if alone {
            COLOURS.len()
        } else {
            1
        }) {
            let name = if alone { kernel.name.clone() } else { format!("{label}: {}, {}", results.cpu, kernel.name) };
            let colour = COLOURS[(series.len() - usize::from(alone)) % COLOURS.len()];
            series.push(Series { name, results, kernel: Some(&kernel.name), colour });
        }
    }
    series
}

pub fn draw(all: &[(String, Results)]) -> Result<String> {
    let (series, workloads) = (series(all), distinct_workloads(all));
    let title = match all {
        [(_, results)] => format!("COBS on {}, in GB/s", results.cpu),
        _ => "COBS on each CPU's default kernel, in GB/s".to_owned(),
    };
    let (group, top) = (BAR * (series.len() as i32 + 1), 20 * series.len() as i32 + 45);
    let size = ((NAME_WIDTH + 2 * PANEL_WIDTH + 20) as u32, (top + group * workloads.len() as i32 + 45) as u32);
    let speeds = workloads.iter().flat_map(|workload| {
        series.iter().flat_map(|series| [false, true].map(|decoding| series.speed(workload, decoding)))
    });
    let scale = f64::from(PANEL_WIDTH - 60) / speeds.flatten().fold(f64::MIN_POSITIVE, f64::max);
    page(size, &title, |area| {
        for (row, series) in (0..).zip(&series) {
            bar(area, (NAME_WIDTH, 10 + 20 * row), BAR, series.colour, &label(&series.name, 90))?;
        }
        for (left, heading, decoding) in [(NAME_WIDTH, "Encode", false), (NAME_WIDTH + PANEL_WIDTH, "Decode", true)] {
            text(area, heading, (left, top - 14), 18)?;
            for (y, &workload) in (top..).step_by(group as usize).zip(&workloads) {
                if !decoding {
                    text(area, &label(&workload.name, 20), (0, y + (group - BAR) / 2), 15)?;
                }
                for (y, series) in (y..).step_by(BAR as usize).zip(&series) {
                    let speed = series.speed(workload, decoding);
                    let figure = speed.map_or("not measured".to_owned(), |speed| format!("{speed:.1}"));
                    bar(area, (left, y), (speed.unwrap_or(0.0).max(0.0) * scale) as i32, series.colour, &figure)?;
                }
            }
        }
        Ok(())
    })
}

fn bar(area: &Area<'_>, (x, y): (i32, i32), len: i32, colour: RGBColor, caption: &str) -> Result<()> {
    area.draw(&Rectangle::new([(x, y), (x + len, y + BAR - 2)], colour.filled()))?;
    text(area, caption, (x + len + 5, y + BAR / 2), 14)
}

fn text(area: &Area<'_>, text: &str, at: (i32, i32), size: u32) -> Result<()> {
    Ok(area.draw_text(text, &TextStyle::from((FONT, size)).pos(Pos::new(HPos::Left, VPos::Center)), at)?)
}
