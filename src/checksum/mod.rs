//! Checksums, which go after the packet and inside the frame.

// Each module imports only from those above it.
mod digest;

mod trailer;

mod algorithm;

#[cfg(feature = "checksum")]
mod catalogue;

mod value;

#[cfg(feature = "checksum")]
mod names;

pub(crate) use digest::Digest;
pub(crate) use trailer::Trailer;
pub use value::Checksum;
