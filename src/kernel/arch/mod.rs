//! The instruction sets: vector operations and hooks, and no loops over packets.

#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub(super) mod aarch64;
#[cfg(feature = "checksum")]
pub(super) mod portable_sums;
// Each target uses one or both of these two.
#[allow(dead_code)]
pub(super) mod portable;
#[allow(dead_code)]
pub(super) mod shuffling;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod x86_64;

/// The best instruction set that every CPU of the target has. It is that of the kernel named `portable`.
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
pub(super) type Baseline = shuffling::Shuffling<aarch64::neon::Neon>;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
pub(super) type Baseline = shuffling::Shuffling<core::arch::wasm32::v128>;
#[cfg(not(any(
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
)))]
pub(super) type Baseline = portable::Portable;
