//! The `avx512` kernel, with VBMI2.

mod intrinsics;

#[cfg(feature = "checksum")]
mod crc;
mod frame;
#[cfg(feature = "alloc")]
mod lanes;
#[cfg(feature = "alloc")]
mod moves;
#[cfg(feature = "alloc")]
mod stream;
#[cfg(feature = "checksum")]
mod sums;
mod vector;

pub(crate) use vector::Avx512;
