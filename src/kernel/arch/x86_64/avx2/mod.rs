//! The `avx2` kernel.

mod frame;
#[cfg(feature = "alloc")]
mod group;
#[cfg(feature = "alloc")]
mod lanes;
#[cfg(feature = "alloc")]
mod stream;
#[cfg(feature = "checksum")]
mod sums;
mod vector;

pub(crate) use vector::Avx2;
