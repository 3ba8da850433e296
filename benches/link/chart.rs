//! Draws speed against the length of a read.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;

/// GB/s for each of `LINES`.
pub type Speeds = [f64; 3];

/// Their colours are Okabe and Ito's, which colour-blind readers can tell apart.
const LINES: [(&str, RGBColor); 3] = [
    ("fastcobs, in batches", RGBColor(0, 114, 178)),
    ("fastcobs, a packet at a time", RGBColor(86, 180, 233)),
    ("The fastest other crate", RGBColor(213, 94, 0)),
];

const FONT: &str = "sans-serif";

pub struct Panel {
    pub title: &'static str,
    /// The speeds for each length of read, from the shortest.
    pub points: Vec<(usize, Speeds)>,
}

/// Draws the panels side by side, on one scale.
pub fn draw(path: &str, panels: &[Panel]) -> Result<(), Box<dyn Error>> {
    let page = SVGBackend::new(path, (880, 340)).into_drawing_area();
    page.fill(&WHITE)?;
    let speeds = panels.iter().flat_map(|panel| &panel.points).flat_map(|&(_, speeds)| speeds);
    let top = 1.05 * speeds.fold(0.0, f64::max);
    for (index, (panel, area)) in panels.iter().zip(page.split_evenly((1, panels.len()))).enumerate() {
        draw_panel(panel, &area, top, index == 0)?;
    }
    Ok(page.present()?)
}

fn draw_panel(
    panel: &Panel,
    area: &DrawingArea<SVGBackend<'_>, Shift>,
    top: f64,
    has_legend: bool,
) -> Result<(), Box<dyn Error>> {
    let reads: Vec<f64> = panel.points.iter().map(|&(read_len, _)| read_len as f64).collect();
    let x_axis = (0.8 * reads[0]..1.5 * reads[reads.len() - 1]).log_scale().with_key_points(reads);
    let mut chart = ChartBuilder::on(area)
        .caption(panel.title, (FONT, 22))
        .margin(12)
        .x_label_area_size(44)
        .y_label_area_size(44)
        .build_cartesian_2d(x_axis, 0.0..top)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .y_labels(7)
        .x_label_formatter(&|bytes| format!("{bytes:.0}"))
        .y_label_formatter(&|speed| format!("{speed:.0}"))
        .x_desc("Bytes a read")
        .y_desc("GB/s")
        .label_style((FONT, 16))
        .draw()?;
    for (line, (name, colour)) in LINES.into_iter().enumerate() {
        let points = panel.points.iter().map(|&(read_len, speeds)| (read_len as f64, speeds[line]));
        chart.draw_series(points.clone().map(|point| Circle::new(point, 4, colour.filled())))?;
        chart
            .draw_series([PathElement::new(points.collect::<Vec<_>>(), colour.stroke_width(3))])?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3)));
    }
    if has_legend {
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperLeft).label_font((FONT, 16)).draw()?;
    }
    Ok(())
}
