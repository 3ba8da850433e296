//! What all charts share: the page, its colours and its text.

use std::io::Write;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::io::Sink;
use crate::status::printable;

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub const FONT: &str = "sans-serif";

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
pub const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(86, 180, 233),
    RGBColor(213, 94, 0),
    RGBColor(240, 228, 66),
];

/// Draws on a white page under a title.
pub fn page(size: (u32, u32), title: &str, draw: impl FnOnce(&Area<'_>) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        root.fill(&WHITE)?;
        draw(&root.margin(10, 10, 10, 10).titled(&label(title, 100), (FONT, 22))?)?;
        root.present()?;
    }
    Ok(svg)
}

/// The user's text, made fit to show in at most `most` characters. The back end escapes markup.
pub fn label(text: &str, most: usize) -> String {
    let text = printable(text);
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

pub fn save(mut sink: Sink, svg: &str) -> Result<()> {
    sink.write(|out| out.write_all(svg.as_bytes()))?;
    sink.commit().map(drop)
}
