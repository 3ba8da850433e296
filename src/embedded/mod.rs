//! The small forms, for firmware: a few hundred bytes of flash, no allocation, and cheap one byte at a time.
//!
//! A link's scheme, CRC and delimiter are a type, its [`Framing`], so a program links only what it names. The frames,
//! the packets and the kinds of damage are those of a [`Codec`](crate::Codec) with the same settings. Nothing here
//! needs a feature.
//!
//! | To do this | Use |
//! | --- | --- |
//! | Receive, into a buffer of its own | [`Decoder`] |
//! | Build a frame in a slice, from a packet in pieces | [`SliceEncoder`] |
//! | Send a packet through a small buffer, or a byte at a time | [`PausingEncoder`] |
//!
//! ```
//! use fastcobs::embedded::{Cobs, Decoder, Fcs16, PausingEncoder};
//!
//! type Link = Cobs<Fcs16>;
//!
//! let mut decoder = Decoder::<Link, 64>::new();
//! for byte in PausingEncoder::<Link, _>::new(b"21.5 C")? {
//!     if let Some(item) = decoder.push(byte) {
//!         assert_eq!(item?, b"21.5 C");
//!     }
//! }
//! # Ok::<(), fastcobs::ErrorKind>(())
//! ```

// Each module imports only from those above it.
mod crc;

mod sums;

mod rules;

mod framing;

mod forward;

mod decoder;

mod slice_encoder;

mod pausing_encoder;

#[cfg(feature = "embedded-io")]
mod io;

pub use crc::{Crc, Crc8, Crc16, Crc24, Crc32, Crc32c, Crc64, Fcs16, NoCrc, Swapped};
pub use decoder::Decoder;
pub use framing::{Cobs, CobsR, Framing, Ppp, Rcobs, Rzcobs, Slip, Zpe, max_wire_len};
#[cfg(feature = "embedded-io")]
pub use io::WriteError;
pub use pausing_encoder::PausingEncoder;
pub use slice_encoder::SliceEncoder;
pub use sums::{
    Adler32, Fletcher16, Fletcher16Mod256, Stm32, Sum8, Sum8Inverted, Sum8Negated, Sum16, Sum16Inverted, Sum16Negated,
    Xor8,
};

/// The small forms give the kind alone as their error, since an offset would cost flash.
impl core::error::Error for crate::error::ErrorKind {}
