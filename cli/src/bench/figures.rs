//! A result as one flat list of figures, which the tables, the chart and the warning about noise all read.

use super::results::{KernelResult, Results, Speed};

/// A figure whose spread is above this is too noisy to compare.
const MOST_SPREAD: f64 = 0.5;

/// What was measured.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Group {
    Calls,
    Streams,
    Reads,
    Checksums,
    Threads,
}

impl Group {
    /// Those that measure one core.
    pub const OF_ONE_CORE: [Self; 4] = [Self::Calls, Self::Streams, Self::Reads, Self::Checksums];
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    Copy,
    Encode,
    Decode,
}

impl Job {
    pub fn name(self) -> &'static str {
        match self {
            Self::Copy => "copy",
            Self::Encode => "encode",
            Self::Decode => "decode",
        }
    }
}

/// The work that some figures were taken on.
#[derive(Clone)]
pub struct Case {
    pub group: Group,
    /// Its name within its group.
    pub name: String,
    /// It is the same for the same packets and settings, whatever their file was called.
    identity: String,
}

impl Case {
    pub fn is_same(&self, other: &Self) -> bool {
        self.group == other.group && self.identity == other.identity
    }

    /// Its name among all groups.
    pub fn label(&self) -> String {
        match self.group {
            Group::Calls => self.name.clone(),
            Group::Streams | Group::Checksums => format!("stream, {}", self.name),
            Group::Reads => format!("reads, {}", self.name),
            Group::Threads => format!("batch, {}", self.name),
        }
    }
}

pub struct Figure {
    pub case: Case,
    /// It is empty for a copy.
    pub kernel: String,
    pub job: Job,
    pub gb_per_s: f64,
    pub spread: Option<f64>,
}

impl Figure {
    pub fn is_noisy(&self) -> bool {
        self.spread.is_some_and(|spread| spread > MOST_SPREAD)
    }
}

pub struct Figures(Vec<Figure>);

impl Figures {
    pub fn of(results: &Results) -> Self {
        let mut figures = Self(Vec::new());
        for calls in &results.workloads {
            let identity = format!("{} {} {}", calls.fingerprint, calls.packets, calls.bytes);
            let case = Case { group: Group::Calls, name: calls.name.clone(), identity };
            figures.add(&case, "", Job::Copy, calls.copy_gb_per_s, calls.copy_spread);
            figures.add_kernels(&case, &calls.kernels);
        }
        for stream in &results.streams {
            let group = if stream.checksum == "none" { Group::Streams } else { Group::Checksums };
            let case =
                Case { group, name: stream.label(), identity: format!("{} {}", stream.fingerprint, stream.checksum) };
            figures.add(&case, "", Job::Copy, stream.copy_gb_per_s, stream.copy_spread);
            figures.add_kernels(&case, &stream.kernels);
        }
        for reads in &results.reads {
            let name = format!("{}, {} bytes", reads.workload, reads.read_len);
            let case =
                Case { group: Group::Reads, name, identity: format!("{} {}", reads.fingerprint, reads.read_len) };
            figures.add(&case, "", Job::Copy, reads.copy_gb_per_s, reads.copy_spread);
            for kernel in &reads.kernels {
                figures.add_speed(&case, &kernel.name, Job::Decode, &kernel.decode);
            }
        }
        let kernel = &results.batches.kernel;
        for run in &results.batches.runs {
            let name = format!("{} thread{}", run.threads, if run.threads == 1 { "" } else { "s" });
            let case = Case { group: Group::Threads, name, identity: format!("{:020}", run.threads) };
            figures.add(&case, kernel, Job::Encode, run.encode_gb_per_s, run.encode_spread);
            figures.add(&case, kernel, Job::Decode, run.decode_gb_per_s, run.decode_spread);
        }
        figures
    }

    fn add_kernels(&mut self, case: &Case, kernels: &[KernelResult]) {
        for kernel in kernels {
            self.add_speed(case, &kernel.name, Job::Encode, &kernel.encode);
            self.add_speed(case, &kernel.name, Job::Decode, &kernel.decode);
        }
    }

    fn add_speed(&mut self, case: &Case, kernel: &str, job: Job, speed: &Speed) {
        self.add(case, kernel, job, speed.gb_per_s, speed.spread);
    }

    fn add(&mut self, case: &Case, kernel: &str, job: Job, gb_per_s: f64, spread: Option<f64>) {
        self.0.push(Figure { case: case.clone(), kernel: kernel.to_owned(), job, gb_per_s, spread });
    }

    pub fn iter(&self) -> impl Iterator<Item = &Figure> {
        self.0.iter()
    }

    pub fn find(&self, case: &Case, kernel: &str, job: Job) -> Option<&Figure> {
        self.iter().find(|figure| figure.job == job && figure.kernel == kernel && figure.case.is_same(case))
    }

    /// What to say if a figure is too noisy to compare.
    pub fn noise(&self) -> Option<String> {
        let noisy: Vec<(&Figure, f64)> = self
            .iter()
            .filter(|figure| figure.is_noisy())
            .filter_map(|figure| Some((figure, figure.spread?)))
            .collect();
        let (worst, spread) = noisy.iter().max_by(|one, other| one.1.total_cmp(&other.1))?;
        let place = [&worst.case.label(), &worst.kernel, worst.job.name()];
        Some(format!(
            "too noisy to compare in {} of {} figures: at worst, a typical round took {:.1} times as long as the best \
             ({}); measure on an idle machine, or with more --seconds",
            noisy.len(),
            self.0.len(),
            1.0 + spread,
            place.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(", "),
        ))
    }
}

/// Each case of some groups that any of the results has, once.
pub fn distinct_cases<'a>(all: impl Iterator<Item = &'a Figures>, groups: &[Group]) -> Vec<&'a Case> {
    let mut seen = std::collections::BTreeSet::new();
    let cases = all.flat_map(Figures::iter).map(|figure| &figure.case).filter(|case| groups.contains(&case.group));
    let mut cases: Vec<&Case> = cases.filter(|case| seen.insert((case.group, &case.identity))).collect();
    if groups == [Group::Threads] {
        cases.sort_by_key(|case| &case.identity);
    }
    cases
}
