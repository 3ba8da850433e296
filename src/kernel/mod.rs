//! The vector loops and the choice between them. All unsafe code of the crate is here.
//!
//! `generic` has each algorithm once, and declares the hooks that it needs. `arch` has the vectors and those hooks.
//! `dispatch` compiles the one with the other into a table for each kernel, and [`Kernel`] makes a table safe to
//! call. A loop only notices trouble; plain code names it.
#![allow(unsafe_code)]

// Each module imports only from those above it.
mod types;

mod output;

#[cfg(feature = "alloc")]
mod wire;

mod vector;

mod scalar;

mod generic;

mod arch;

mod compile;

mod dispatch;

#[cfg(all(feature = "alloc", target_arch = "x86_64", target_feature = "sse2"))]
mod detours;

mod handle;

mod hits;

#[cfg(feature = "alloc")]
mod streams;

#[cfg(feature = "alloc")]
mod loops;

#[cfg(feature = "checksum")]
mod crcs;

#[cfg(feature = "checksum")]
mod sums;

#[cfg(feature = "rayon")]
mod parts;

#[cfg(all(test, feature = "alloc"))]
mod in_place_tests;

#[cfg(all(test, feature = "alloc"))]
mod output_tests;

#[cfg(all(test, feature = "rayon"))]
mod parts_tests;

#[cfg(feature = "checksum")]
pub(crate) use crcs::Folder;
pub(crate) use dispatch::HAS_VECTORS;
pub use handle::Kernel;
pub(crate) use handle::{decode, encode};
#[cfg(feature = "alloc")]
pub(crate) use loops::{LaneLoop, SchemeLoops, Stops, StreamLoop};
pub(crate) use output::{Output, xor};
#[cfg(feature = "rayon")]
pub(crate) use parts::{Part, Spare, append_parts};
pub(crate) use scalar::diagnose::{check, refuse_delimiter};
#[cfg(feature = "alloc")]
pub(crate) use streams::Streams;
#[cfg(feature = "rayon")]
pub(crate) use types::FULL;
pub(crate) use types::Needles;
#[cfg(feature = "alloc")]
pub(crate) use types::{Carry, Frames, Group, Layout, Reading, STREAM_SLACK, Span, Stage, Staged};
#[cfg(feature = "checksum")]
pub(crate) use types::{CrcParameters, Folding, Total};
#[cfg(feature = "alloc")]
pub(crate) use wire::Wire;
