//! The `avx512` kernel, with VBMI2.
//!
//! Its files take their instructions from `intrinsics`, so that the tests can compile them again over a model.

use core::arch::x86_64 as intrinsics;

#[cfg(feature = "checksum")]
mod crc;
mod frame;
#[cfg(feature = "alloc")]
mod stream;
mod vector;

pub(crate) use vector::Avx512;
