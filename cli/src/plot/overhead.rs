//! The COBS paper's figures: a histogram of overhead for each scheme (6 and 7), and best, mean and worst case (5).

use std::collections::BTreeMap;

use anyhow::Result;
use fastcobs::overhead::{Method, Report, Tally};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::page::{Area, COLOURS, FONT, page};

/// The packet that figure 5 is about.
const PACKET_LEN: usize = 1500;

/// The unit that a method's overhead is given in, and its bits.
pub fn unit(method: Method) -> (&'static str, i64) {
    if method == Method::Hdlc { ("bits", 1) } else { ("bytes", 8) }
}

pub fn draw(report: &Report, name: &str) -> Result<String> {
    let name = std::path::Path::new(name).file_name().map_or(name.into(), |name| name.to_string_lossy());
    page((1100, 900), &format!("Overhead on {name}: {} packets, {} bytes", report.packets(), report.bytes()), |area| {
        let panels = area.split_evenly((Method::ALL.len() / 2 + 1, 2));
        // As in the paper, all histograms have one scale, of at least 30 bytes on either side.
        let extremes = Method::ALL.iter().flat_map(|&method| report.tally(method).histogram().map(|(bits, _)| bits));
        let (low, high) = extremes.fold((-240, 240), |(low, high): (i64, i64), bits| (low.min(bits), high.max(bits)));
        for ((&method, panel), colour) in Method::ALL.iter().zip(&panels).zip(COLOURS) {
            histogram(panel, report, method, (low, high), colour)?;
        }
        ranges(&panels[Method::ALL.len()])
    })
}

fn histogram(
    area: &Area<'_>,
    report: &Report,
    method: Method,
    (low, high): (i64, i64),
    colour: RGBColor,
) -> Result<()> {
    let (tally, (unit, bits_in_unit)) = (report.tally(method), unit(method));
    // A bar is one unit wide, or as many as it takes to be seen.
    let width = ((high - low) / bits_in_unit / 160 + 1) * bits_in_unit;
    let mut bars: BTreeMap<i64, u64> = BTreeMap::new();
    tally.histogram().for_each(|(bits, packets)| *bars.entry(bits.div_euclid(width) * width).or_default() += packets);
    let floor = 10f64.powf((50.0 / report.packets().max(1) as f64).log10().floor()).min(0.1);
    let x = |bits: i64| bits as f64 / bits_in_unit as f64;
    let clamped = [low, high].iter().any(|bits| bits.abs() == Tally::HISTOGRAM_BITS);
    let mut chart = ChartBuilder::on(area)
        .caption(format!("{}: {} {unit} in all", method.name(), tally.total_bits() / bits_in_unit), (FONT, 18))
        .margin(10)
        .x_label_area_size(40)
        .y_label_area_size(75)
        .build_cartesian_2d(x(low - 2 * width)..x(high + 2 * width), (floor..100.0).log_scale())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .label_style((FONT, 14))
        .x_desc(format!("{unit} added to one packet{}", if clamped { "; more counts at the edge" } else { "" }))
        .y_desc("packets")
        .x_label_formatter(&|value| format!("{value:.0}"))
        .y_label_formatter(&|value| format!("{value:.*}%", (-value.log10()).round().max(0.0) as usize))
        .draw()?;
    chart.draw_series(bars.iter().map(|(&start, &packets)| {
        let top = 100.0 * packets as f64 / report.packets() as f64;
        Rectangle::new([(x(start) - 0.5, floor), (x(start + width) - 0.5, top)], colour.filled())
    }))?;
    Ok(())
}

fn ranges(area: &Area<'_>) -> Result<()> {
    let (len, rows) = (PACKET_LEN as f64, Method::ALL.len() as f64);
    let mut chart = ChartBuilder::on(area)
        .caption(format!("Best, mean and worst case for {PACKET_LEN} bytes, in theory"), (FONT, 18))
        .margin(10)
        .margin_left(40)
        .x_label_area_size(40)
        .build_cartesian_2d(-0.55 * len..1.05 * len, 0.0..rows)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .label_style((FONT, 14))
        .x_desc("bytes added; the dot is the mean on random data")
        .x_label_formatter(&|value| format!("{value:.0}"))
        .draw()?;
    for ((row, &method), colour) in Method::ALL.iter().enumerate().zip(COLOURS) {
        let [best, worst] =
            [method.best_case_bits(PACKET_LEN), method.worst_case_bits(PACKET_LEN)].map(|bits| bits as f64 / 8.0);
        let (mean, y) = (method.expected_share() * len, rows - row as f64 - 0.75);
        let text = format!("{}: best {best}, mean {mean:.1}, worst {worst}", method.name());
        let style = TextStyle::from((FONT, 14)).pos(Pos::new(HPos::Left, VPos::Center));
        chart.draw_series([Rectangle::new([(best, y - 0.13), (worst.max(best + 8.0), y + 0.13)], colour.filled())])?;
        chart.draw_series([Circle::new((mean, y), 2, BLACK.filled())])?;
        chart.draw_series([Text::new(text, (0.0, y + 0.4), style)])?;
    }
    Ok(())
}
