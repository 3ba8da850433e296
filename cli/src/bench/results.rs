//! What `bench --json` writes and `compare` reads. Every later release must read every version of it.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

/// It goes up when a field changes its meaning or goes away, not when one is added.
pub const FORMAT_VERSION: u64 = 1;

/// No result comes near this size, so a larger file is something else.
const MOST_BYTES: u64 = 16 << 20;

#[derive(Serialize, Deserialize)]
pub struct Results {
    pub format_version: u64,
    pub fastcobs_version: String,
    pub cpu: String,
    pub clock: Clock,
    pub workloads: Vec<WorkloadResult>,
    pub batches: Batches,
    /// A result may lack them.
    #[serde(default)]
    pub streams: Vec<StreamResult>,
    #[serde(default)]
    pub reads: Vec<ReadResult>,
}

/// One workload's stream in reads of one length, each given to `receive_batch`, without a checksum.
#[derive(Serialize, Deserialize)]
pub struct ReadResult {
    pub workload: String,
    pub read_len: usize,
    /// The CRC-32 of the stream.
    pub fingerprint: String,
    /// One copy of all the packets.
    pub copy_gb_per_s: f64,
    /// The CPU's default kernel is the first.
    pub kernels: Vec<ReadSpeed>,
}

#[derive(Serialize, Deserialize)]
pub struct ReadSpeed {
    pub name: String,
    pub decode: Speed,
}

/// Batches of one workload on one thread, with one checksum.
#[derive(Serialize, Deserialize)]
pub struct StreamResult {
    pub workload: String,
    pub checksum: String,
    /// The CRC-32 of the stream. Two streams are the same if this and the checksum are.
    pub fingerprint: String,
    pub copy_gb_per_s: f64,
    /// The CPU's default kernel is the first.
    pub kernels: Vec<KernelResult>,
}

#[derive(Serialize, Deserialize)]
pub struct Clock {
    pub source: String,
    pub hertz: Option<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct WorkloadResult {
    pub name: String,
    pub packets: u64,
    pub bytes: u64,
    /// The CRC-32 of the packets' COBS stream. Two workloads are the same if this and the counts are.
    pub fingerprint: String,
    pub copy_gb_per_s: f64,
    /// The CPU's default kernel is the first.
    pub kernels: Vec<KernelResult>,
}

#[derive(Serialize, Deserialize)]
pub struct KernelResult {
    pub name: String,
    pub encode: Speed,
    pub decode: Speed,
}

#[derive(Serialize, Deserialize)]
pub struct Speed {
    pub gb_per_s: f64,
    pub packets_per_s: f64,
    pub cycles_per_byte: Option<f64>,
    pub share_of_copy: f64,
}

#[derive(Serialize, Deserialize)]
pub struct Batches {
    pub kernel: String,
    pub bytes: u64,
    pub runs: Vec<BatchRun>,
}

#[derive(Serialize, Deserialize)]
pub struct BatchRun {
    pub threads: usize,
    pub encode_gb_per_s: f64,
    pub decode_gb_per_s: f64,
}

impl Results {
    pub fn load(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(MOST_BYTES).read_to_end(&mut bytes)?;
        // A shell on Windows may have saved it as UTF-16, or with a byte-order mark.
        let text = crate::input::decode_text(&bytes);
        let not_ours = "it is not what `fastcobs bench --json` prints";
        let value: serde_json::Value = serde_json::from_str(text.trim_start_matches('\u{FEFF}')).context(not_ours)?;
        let version =
            value["format_version"].as_u64().with_context(|| format!("{not_ours}: it has no format_version"))?;
        ensure!(
            version == FORMAT_VERSION,
            "it has format version {version}, and this fastcobs reads version {FORMAT_VERSION}"
        );
        serde_json::from_value(value).context(not_ours)
    }

    /// The result for the same packets as `other`'s.
    pub fn find(&self, other: &WorkloadResult) -> Option<&WorkloadResult> {
        self.workloads.iter().find(|workload| workload.identity() == other.identity())
    }
}

impl StreamResult {
    pub fn label(&self) -> String {
        if self.checksum == "none" { self.workload.clone() } else { format!("{}, {}", self.workload, self.checksum) }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint && self.checksum == other.checksum
    }
}

impl WorkloadResult {
    fn identity(&self) -> (&str, u64, u64) {
        (&self.fingerprint, self.packets, self.bytes)
    }

    pub fn kernel(&self, name: &str) -> Option<&KernelResult> {
        self.kernels.iter().find(|kernel| kernel.name == name)
    }
}

impl Batches {
    pub fn run(&self, threads: usize) -> Option<&BatchRun> {
        self.runs.iter().find(|run| run.threads == threads)
    }
}

/// Each workload that any of the results has, once.
pub fn distinct_workloads(all: &[(String, Results)]) -> Vec<&WorkloadResult> {
    let mut seen = std::collections::BTreeSet::new();
    all.iter().flat_map(|(_, results)| &results.workloads).filter(|workload| seen.insert(workload.identity())).collect()
}
