//! Text that fits the user's terminal. Output that goes anywhere else is left as wide as it is.

use std::io::IsTerminal;

use tabled::builder::Builder;
use tabled::settings::object::Columns;
use tabled::settings::{Alignment, Style};

use crate::output::text::Look;

/// The width of a terminal that does not tell its own, as a serial console does not.
const USUAL_WIDTH: usize = 80;

/// In a table that does not fit, the most characters of a name.
const LONGEST_NAME: usize = 24;

fn terminal_width() -> usize {
    terminal_size::terminal_size().map_or(USUAL_WIDTH, |(width, _)| width.0.into())
}

/// The width of standard output, if it has one.
fn width() -> Option<usize> {
    std::io::stdout().is_terminal().then(terminal_width)
}

/// How `--to text` looks. See <https://no-color.org>.
pub fn look(on_terminal: bool) -> Look {
    let wants_no_colour = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let has_no_colour = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    Look { columns: on_terminal.then(terminal_width), colour: on_terminal && !wants_no_colour && !has_no_colour }
}

/// Breaks the lines that are too long at spaces.
pub fn wrap(text: &str) -> String {
    let Some(width) = width() else { return text.to_owned() };
    let mut wrapped = String::new();
    for mut line in text.lines() {
        while let Some((end, letter)) = line.char_indices().nth(width)
            && let Some(space) = line[..end + letter.len_utf8()].rfind(' ')
        {
            wrapped.extend([&line[..space], "\n"]);
            line = &line[space + 1..];
        }
        wrapped.extend([line, "\n"]);
    }
    wrapped
}

/// Rows as aligned text. The columns after the first `labels` hold numbers. If the terminal is too narrow, they are
/// shared evenly among as few tables as fit, each with the labels.
pub fn table(mut rows: Vec<Vec<String>>, labels: usize) -> String {
    let fits = |text: &str| width().is_none_or(|width| text.lines().all(|line| line.chars().count() <= width));
    let mut text = aligned(rows.clone(), labels);
    let figures = rows.first().map_or(0, Vec::len).saturating_sub(labels);
    for parts in 1..=figures {
        if fits(&text) {
            break;
        }
        rows.iter_mut().flatten().for_each(shorten);
        text = stacked(&rows, labels, figures.div_ceil(parts));
    }
    text
}

/// Takes out the middle, since names that are alike mostly differ at one of their ends.
fn shorten(name: &mut String) {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() > LONGEST_NAME {
        let (start, end) = (&letters[..LONGEST_NAME / 2 - 1], &letters[letters.len() - LONGEST_NAME / 2..]);
        *name = start.iter().chain(&['…']).chain(end).collect();
    }
}

/// One table for each `count` columns of figures.
fn stacked(rows: &[Vec<String>], labels: usize, count: usize) -> String {
    let part = |first: usize| {
        let cells = |row: &Vec<String>| row[..labels].iter().chain(row[first..].iter().take(count)).cloned().collect();
        aligned(rows.iter().map(cells).collect(), labels)
    };
    (labels..rows[0].len()).step_by(count).map(part).collect::<Vec<_>>().join("\n")
}

fn aligned(rows: Vec<Vec<String>>, labels: usize) -> String {
    let table =
        Builder::from(rows).build().with(Style::blank()).modify(Columns::new(labels..), Alignment::right()).to_string();
    table.lines().map(|line| format!("{}\n", line[1..].trim_end())).collect()
}
