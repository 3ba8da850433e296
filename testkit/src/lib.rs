//! What the tests, benchmarks and fuzz targets share.

pub mod batches;
pub mod checks;
pub mod checksums;
pub mod counting;
pub mod embedded;
pub mod framings;
pub mod fuzz;
pub mod kernels;
pub mod model;
pub mod packets;
pub mod race;
pub mod realtime;
pub mod receiving;
#[path = "../../cli/src/bench/timing.rs"]
pub mod timing;
#[path = "../../cli/src/bench/traffic.rs"]
pub mod traffic;
pub mod workloads;
