//! Running a benchmark's races, and printing their figures.

use std::time::Duration;

/// The seconds that `run(entrant)` takes, for each of `entrants`: the second-best of at least 15 rounds.
pub fn race(entrants: usize, run: impl FnMut(usize)) -> Vec<f64> {
    crate::timing::race_for(entrants, 15, Duration::from_secs(1), run).iter().map(|timing| timing.seconds).collect()
}

/// A table of figures that prints each row as it comes, and then each column's geometric mean and minimum.
pub struct Table {
    rows: Vec<Vec<f64>>,
    widths: Vec<usize>,
}

impl Table {
    pub fn new(title: &str, columns: &[impl AsRef<str>]) -> Self {
        let widths: Vec<usize> = columns.iter().map(|column| column.as_ref().len().max(6) + 2).collect();
        print!("\n{title}\n{:16}", "");
        columns.iter().zip(&widths).for_each(|(column, width)| print!("{:>width$}", column.as_ref()));
        println!();
        Self { rows: Vec::new(), widths }
    }

    pub fn row(&mut self, name: &str, figures: Vec<f64>, remark: &str) {
        self.print(name, &figures, remark);
        self.rows.push(figures);
    }

    /// The geometric mean of a column.
    pub fn mean(&self, column: usize) -> f64 {
        (self.rows.iter().map(|row| row[column].ln()).sum::<f64>() / self.rows.len() as f64).exp()
    }

    pub fn finish(self) {
        let least = |column: usize| self.rows.iter().map(|row| row[column]).fold(f64::MAX, f64::min);
        let columns = 0..self.widths.len();
        self.print("geometric mean", &columns.clone().map(|column| self.mean(column)).collect::<Vec<_>>(), "");
        self.print("least", &columns.map(least).collect::<Vec<_>>(), "");
    }

    fn print(&self, name: &str, figures: &[f64], remark: &str) {
        print!("{name:16}");
        figures.iter().zip(&self.widths).for_each(|(figure, width)| print!("{figure:>width$.2}"));
        println!("{}", format!("  {remark}").trim_end());
    }
}
