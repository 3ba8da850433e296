//! The instruction sets of 64-bit ARM.

#[cfg(feature = "checksum")]
pub(crate) mod crc;
pub(crate) mod neon;
