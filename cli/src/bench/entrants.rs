//! The saved results that are compared, each under a label of its own.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::figures::{Case, Figures, Group, distinct_cases};
use super::results::Results;

pub struct Entrant {
    pub label: String,
    pub results: Results,
    pub figures: Figures,
}

impl Entrant {
    /// The kernel that stands for this machine: its default, or the one that was forced.
    pub fn kernel(&self) -> &str {
        &self.results.batches.kernel
    }
}

pub fn load(paths: &[PathBuf]) -> Result<Vec<Entrant>> {
    let load = |(path, label): (&PathBuf, String)| {
        let results = Results::load(path).with_context(|| format!("cannot read {}", path.display()))?;
        Ok(Entrant { label, figures: Figures::of(&results), results })
    };
    paths.iter().zip(labels(paths)).map(load).collect()
}

/// Each case of some groups that any entrant has, once.
pub fn cases<'a>(all: &'a [Entrant], groups: &[Group]) -> Vec<&'a Case> {
    distinct_cases(all.iter().map(|entrant| &entrant.figures), groups)
}

/// Each file's stem. Equal stems get their folders, and if they are still equal, their places in the list.
fn labels(paths: &[PathBuf]) -> Vec<String> {
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let stems: Vec<String> = paths.iter().map(|path| stem(path)).collect();
    let with_folders = replace_equal(&stems, |index| {
        let folder = paths[index].parent().and_then(Path::file_name);
        folder.map_or(stems[index].clone(), |folder| format!("{}/{}", folder.to_string_lossy(), stems[index]))
    });
    replace_equal(&with_folders, |index| format!("{}#{}", stems[index], index + 1))
}

fn replace_equal(labels: &[String], longer: impl Fn(usize) -> String) -> Vec<String> {
    let is_alone = |label: &String| labels.iter().filter(|&other| other == label).count() == 1;
    labels
        .iter()
        .enumerate()
        .map(|(index, label)| if is_alone(label) { label.clone() } else { longer(index) })
        .collect()
}
