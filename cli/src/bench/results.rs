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
    /// As CPUID has them on x86-64. On ARM they are the implementer and the part number. A result may lack them.
    pub cpu_family: Option<u32>,
    pub cpu_model: Option<u32>,
    /// What `FASTCOBS_KERNEL` named.
    pub forced_kernel: Option<String>,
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
    pub copy_spread: Option<f64>,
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
    pub copy_spread: Option<f64>,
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
    pub copy_spread: Option<f64>,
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
    /// How much longer the median round took than the best, as a share of the best. A result may lack all spreads.
    pub spread: Option<f64>,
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
    pub encode_spread: Option<f64>,
    pub decode_spread: Option<f64>,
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

    /// The kernel that was forced. A result without that field shows it by threads that did not use the default.
    pub fn forced(&self) -> Option<&str> {
        let default = self.workloads.first().and_then(|workload| workload.kernels.first());
        let is_other = default.is_some_and(|default| default.name != self.batches.kernel);
        self.forced_kernel.as_deref().or(is_other.then_some(&self.batches.kernel))
    }

    /// All that is known of the CPU, and the kernel if it was forced.
    pub fn machine(&self) -> String {
        let model = match self.cpu_family.zip(self.cpu_model) {
            Some((maker, part)) if self.cpu.ends_with("(aarch64)") => format!(" implementer {maker:#x} part {part:#x}"),
            Some((family, model)) => format!(" family {family} model {model}"),
            None => String::new(),
        };
        let forced = self.forced().map(|kernel| format!(" with {kernel} forced")).unwrap_or_default();
        format!("{}{model}{forced}", self.cpu)
    }
}

impl StreamResult {
    pub fn label(&self) -> String {
        if self.checksum == "none" { self.workload.clone() } else { format!("{}, {}", self.workload, self.checksum) }
    }
}
