//! The workloads of the benchmarks: generated, the grid, or a folder of captures.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;
use pcap_file::pcap::PcapParser;

use crate::traffic::{self, Workload};

/// The grid's packet sizes.
pub const SIZES: [usize; 5] = [16, 64, 256, 1500, 65_536];

/// The grid's shares of zeros: a name, and the chance in 65,536.
pub const DENSITIES: [(&str, usize); 5] = [("0", 0), ("1/256", 256), ("6%", 3_932), ("25%", 16_384), ("100%", 65_536)];

/// One cell of the grid: 2 MiB, so that the branch predictor cannot learn it.
pub fn cell(size: usize, (label, zeros): (&str, usize)) -> Workload {
    Workload::generate(&format!("{size} B, {label}"), 2 << 20, |rng| rng.bytes(size, zeros))
}

/// What a benchmark's command line asks for: `--grid`, a folder of pcap files, or by default generated traffic. The
/// small frames of mixed lengths come first in both of those.
pub fn from_args() -> Vec<Workload> {
    if flag("--grid") {
        return SIZES.into_iter().flat_map(|size| DENSITIES.map(|density| cell(size, density))).collect();
    }
    match std::env::args().skip(1).find(|arg| !arg.starts_with('-')) {
        Some(folder) => {
            let captures = captures(Path::new(&folder)).unwrap_or_else(|error| {
                eprintln!("{folder}: {error}");
                std::process::exit(2)
            });
            traffic::small_frames(2 << 20).into_iter().chain(captures).collect()
        }
        None => generated(2 << 20),
    }
}

/// All the generated workloads, of `size` bytes each.
pub fn generated(size: usize) -> Vec<Workload> {
    traffic::small_frames(size).into_iter().chain(traffic::built_in(size)).collect()
}

/// The packets of `workload`, repeated or cut short to about `size` bytes.
pub fn resized(workload: &Workload, size: usize) -> Workload {
    let mut packets = workload.packets().cycle();
    Workload::generate(&workload.name, size, |_| packets.next().expect("a workload has bytes").to_vec())
}

/// Whether the command line has this flag.
pub fn flag(name: &str) -> bool {
    std::env::args().any(|arg| arg == name)
}

/// Every `.pcap` and `.pcap.gz` file in `folder`, by name.
pub fn captures(folder: &Path) -> Result<Vec<Workload>, Box<dyn std::error::Error>> {
    let mut workloads = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let mut file = Vec::new();
        let stem = if let Some(stem) = name.strip_suffix(".pcap.gz") {
            MultiGzDecoder::new(File::open(&path)?).read_to_end(&mut file)?;
            stem
        } else if let Some(stem) = name.strip_suffix(".pcap") {
            File::open(&path)?.read_to_end(&mut file)?;
            stem
        } else {
            eprintln!("left out {name}: not a .pcap or .pcap.gz file");
            continue;
        };
        let mut workload = Workload::new(stem);
        let (mut rest, parser) = PcapParser::new(&file)?;
        while !rest.is_empty() {
            let (after, packet) = parser.next_raw_packet(rest)?;
            workload.push(&packet.data);
            rest = after;
        }
        workloads.push(workload);
    }
    if workloads.is_empty() {
        return Err("no .pcap or .pcap.gz file here".into());
    }
    workloads.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(workloads)
}
