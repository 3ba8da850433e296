//! The arguments of the commands that measure: `overhead`, `bench` and `compare`.

use std::path::PathBuf;

use clap::Args;

use super::packets::PacketArgs;
use super::values;

#[derive(Args)]
#[command(after_help = "\
Examples:
  fastcobs overhead capture.pcap
  fastcobs overhead capture.pcap --ip --mtu 1500 --plot overhead.svg")]
pub struct OverheadArgs {
    #[command(flatten)]
    pub packets: PacketArgs,
    /// Measure a capture's IP packets, without their link headers and padding
    #[arg(long)]
    pub ip: bool,
    /// Also give the largest packet that is certain to fit a frame of N bytes
    #[arg(long, value_name = "N", value_parser = values::positive_size)]
    pub mtu: Option<usize>,
    /// Print JSON in place of a table
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub plot: PlotArgs,
}

#[derive(Args)]
pub struct PlotArgs {
    /// Also draw a chart
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Replace an existing chart
    #[arg(short, long, requires = "plot")]
    pub force: bool,
}

#[derive(Args)]
#[command(after_help = "\
Examples:
  fastcobs bench
  fastcobs bench monday.pcap tuesday.pcap --json > server.json")]
pub struct BenchArgs {
    /// Captures to measure, of which the first 16 MiB count [default: workloads that are the same on every machine]
    pub input: Vec<PathBuf>,
    /// Print a result for `fastcobs compare` in place of a table
    #[arg(long)]
    pub json: bool,
    /// About how long to measure
    #[arg(long, default_value_t = 10, value_parser = clap::value_parser!(u16).range(0..=3600))]
    pub seconds: u16,
}

#[derive(Args)]
#[command(after_help = "\
Example:
  fastcobs compare laptop.json server.json --plot cpus.svg")]
pub struct CompareArgs {
    /// What `fastcobs bench --json` printed
    #[arg(required = true, value_name = "RESULT.json")]
    pub results: Vec<PathBuf>,
    /// Print each machine's speed as a ratio to the first one's [default: on a terminal]
    #[arg(long)]
    pub summary: bool,
    /// Print every figure of every workload and kernel [default: to a file or a pipe]
    #[arg(long)]
    pub full: bool,
    #[command(flatten)]
    pub plot: PlotArgs,
}
