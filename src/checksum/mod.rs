//! Checksums, which go with the packet and inside the frame.

// Each module imports only from those above it.
mod algorithm;

mod digest;

mod trailer;

#[cfg(all(feature = "checksum", feature = "std"))]
mod parameters;

#[cfg(feature = "checksum")]
mod catalogue;

#[cfg(all(feature = "checksum", feature = "std"))]
mod custom;

#[cfg(feature = "checksum")]
mod sums;

#[cfg(feature = "checksum")]
mod stm32;

mod value;

#[cfg(feature = "checksum")]
mod names;

#[cfg(feature = "checksum")]
mod parse;

pub(crate) use digest::Digest;
#[cfg(feature = "checksum")]
pub use parse::ParseChecksumError;
pub(crate) use trailer::Trailer;
pub use value::Checksum;
