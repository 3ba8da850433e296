//! The instruction sets of x86-64.

pub(crate) mod avx2;
pub(crate) mod avx512;
#[cfg(feature = "_avx512-model")]
pub(crate) mod avx512_model;
#[cfg(feature = "checksum")]
pub(crate) mod clmul;
#[cfg(feature = "alloc")]
pub(crate) mod cores;
pub(crate) mod ssse3;
