//! The instruction sets: vector operations and hooks, and no loops over packets.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub(super) mod aarch64;
#[allow(dead_code, reason = "a target that always has a shuffle takes only its way to link")]
pub(super) mod portable;
#[cfg(feature = "checksum")]
pub(super) mod portable_sums;
#[allow(dead_code, reason = "some targets have no shuffle")]
pub(super) mod shuffling;
#[cfg(feature = "alloc")]
#[allow(dead_code, reason = "some targets have no shuffle")]
mod shuffling_group;
#[cfg(feature = "alloc")]
#[allow(dead_code, reason = "some targets have no shuffle")]
mod shuffling_leap;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod x86_64;
