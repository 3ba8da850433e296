//! Each algorithm once, over the vectors of any instruction set. Each declares the hooks that it needs.
// Only x86-64 has the instructions for some of them.
#![cfg_attr(not(all(target_arch = "x86_64", target_feature = "sse2")), allow(dead_code))]

#[cfg(feature = "alloc")]
pub(super) mod cobs_r;
#[cfg(feature = "checksum")]
pub(super) mod crc;
pub(super) mod decode;
#[cfg(feature = "alloc")]
pub(super) mod delimiters;
pub(super) mod encode;
#[cfg(feature = "alloc")]
pub(super) mod escapes;
#[cfg(feature = "alloc")]
pub(super) mod gather;
#[cfg(feature = "alloc")]
pub(super) mod in_place;
#[cfg(feature = "alloc")]
pub(super) mod lanes;
#[cfg(feature = "alloc")]
pub(super) mod moves;
#[cfg(feature = "alloc")]
pub(super) mod packets;
#[cfg(feature = "alloc")]
pub(super) mod rzcobs;
pub(super) mod scan;
pub(super) mod shuffle;
#[cfg(feature = "alloc")]
pub(super) mod stream;
#[cfg(feature = "checksum")]
pub(super) mod sums;
pub(super) mod unlink;
pub(super) mod window;
