//! What a kernel takes and returns.
// Only the kernels of x86-64 leap and gather.
#![cfg_attr(not(all(target_arch = "x86_64", target_feature = "sse2")), allow(dead_code, unused_imports))]

#[cfg(feature = "checksum")]
mod folding;
mod frame;
#[cfg(feature = "alloc")]
mod group;
#[cfg(feature = "alloc")]
mod stream;
mod table;
#[cfg(feature = "checksum")]
mod totals;

#[cfg(feature = "checksum")]
pub(crate) use folding::{CrcParameters, Folding};
#[cfg(any(feature = "alloc", feature = "checksum"))]
pub(crate) use frame::Span;
pub(crate) use frame::{Decoded, Encoded, FULL, Needles};
#[cfg(feature = "alloc")]
pub(crate) use group::{Group, Stage, Staged};
#[cfg(feature = "alloc")]
pub(crate) use stream::*;
#[cfg(feature = "checksum")]
pub(crate) use table::CrcTable;
pub(crate) use table::Table;
#[cfg(feature = "alloc")]
pub(crate) use table::{GroupTable, LeapTable, SchemeTable, StreamFn, StreamTable};
#[cfg(feature = "checksum")]
pub(crate) use totals::{SumTable, Total};
