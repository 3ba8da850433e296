//! The `avx512` kernel's own files, compiled again over a plain model of its instructions. With it, the tests run
//! that kernel's logic on any x86-64 CPU.
#![allow(clippy::duplicate_mod)]

mod intrinsics;

#[path = "../avx512/crc.rs"]
mod crc;
#[path = "../avx512/frame.rs"]
mod frame;
#[path = "../avx512/lanes.rs"]
mod lanes;
#[path = "../avx512/moves.rs"]
mod moves;
#[path = "../avx512/stream.rs"]
mod stream;
#[path = "../avx512/sums.rs"]
mod sums;
#[path = "../avx512/vector.rs"]
mod vector;

#[cfg(test)]
mod tests;

pub(crate) use intrinsics::__m512i as Vector512;
pub(crate) use vector::Avx512;
