//! One file for each command, and what they share.

pub mod bench;
pub mod compare;
pub mod decode;
mod decoder;
pub mod detect;
pub mod encode;
pub mod generate;
pub mod overhead;
mod reading;

use tabled::builder::Builder;
use tabled::settings::object::Columns;
use tabled::settings::{Alignment, Style};

/// Rows as aligned text. The columns after the first `labels` hold numbers.
fn table(rows: Vec<Vec<String>>, labels: usize) -> String {
    let table =
        Builder::from(rows).build().with(Style::blank()).modify(Columns::new(labels..), Alignment::right()).to_string();
    table.lines().map(|line| format!("{}\n", line[1..].trim_end())).collect()
}
