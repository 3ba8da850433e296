//! Consistent Overhead Byte Stuffing, vectorised.
//!
//! COBS removes one byte value from a *packet*, at a cost of at most one byte in 254. The result is a *frame*, and
//! that value can then serve as the delimiter between the frames of a *stream*. *Damage* is a frame that could not
//! be delivered; it never costs the frames around it.
//!
//! ```
//! let frame = fastcobs::encode_to_vec(&[0x11, 0x22, 0x00, 0x33]);
//! assert_eq!(frame, [0x03, 0x11, 0x22, 0x02, 0x33]);
//! assert_eq!(fastcobs::decode_to_vec(&frame)?, [0x11, 0x22, 0x00, 0x33]);
//! # Ok::<(), fastcobs::Error>(())
//! ```
//!
//! | To do this | Use |
//! | --- | --- |
//! | One packet, without allocating | [`encode`], [`decode`], [`max_encoded_len`] |
//! | Another scheme or delimiter, a checksum, a size limit | [`Codec`] |
//! | Many packets at once, on one thread or several | [`Codec::encode_batch`], [`Codec::decode_all`], [`Batch`] |
//! | Bytes that arrive in pieces; `std::io`; tokio | [`stream`] |
//! | Firmware: little flash, a byte at a time | [`embedded`] |
//! | Framing that ignores byte boundaries; HDLC | [`bits`] |
//! | Suspending a long packet for an urgent one | [`realtime`] |
//! | What each scheme costs | [`overhead`] |
//!
//! # Features
//!
//! With no feature the crate is `no_std` and never allocates. It then has all that works on slices and fixed buffers.
//!
//! | Feature | Default | Turns on | Adds |
//! | --- | --- | --- | --- |
//! | `alloc` | Yes | | The `Vec` forms, [`Batch`], [`stream::Transmit`], and receivers that grow their own buffer |
//! | `std` | Yes | `alloc` | The choice of [`Kernel`] at run time, [`stream::Reader`] and [`stream::Writer`], [`overhead`] |
//! | `checksum` | Yes | | CRCs and sums for a [`Codec`], PPP and HDLC. With `alloc`, also [`realtime`] |
//! | `rayon` | | `std` | The `par_` forms of batches |
//! | `tokio` | | `std` | `stream::TokioCodec` and `stream::TokioBatchCodec`, for `tokio-util` 0.7 |
//! | `embedded-io` | | | Reading and writing for the forms in [`embedded`], with `embedded-io` 0.7 |
//! | `embedded-io-async` | | `embedded-io` | The same with `async` |
//! | `defmt` | | | `defmt::Format` for the errors |
//!
//! `cargo doc` shows only the items of the features that are on. This shows them all, and marks each with its features:
//!
//! ```sh
//! RUSTDOCFLAGS="--cfg docsrs" cargo +nightly doc --open --no-deps --all-features -p fastcobs
//! ```
#![no_std]
#![cfg_attr(docsrs, feature(doc_cfg))]
#![warn(missing_docs, missing_debug_implementations)]
// The tables above link to items of every feature.
#![cfg_attr(not(all(feature = "std", feature = "checksum")), allow(rustdoc::broken_intra_doc_links))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// Each module imports only from those above it.
mod error;

pub mod reference;

mod kernel;

mod scheme;

mod checksum;

mod codec;

mod decoder;

#[cfg(feature = "alloc")]
mod batch;

pub mod stream;

pub mod bits;

pub mod embedded;

#[cfg(all(feature = "alloc", feature = "checksum"))]
pub mod realtime;

#[cfg(feature = "std")]
pub mod overhead;

#[cfg(feature = "alloc")]
pub use batch::{Batch, BatchIter};
pub use checksum::Checksum;
#[cfg(feature = "checksum")]
pub use checksum::ParseChecksumError;
pub use codec::{Codec, Setting};
pub use error::{Error, ErrorKind};
pub use kernel::Kernel;
pub use scheme::plain::{
    decode, decode_in_place, decode_uninit, encode, encode_in_place, encode_uninit, encoded_len, max_encoded_len,
};
#[cfg(feature = "alloc")]
pub use scheme::plain::{decode_to_vec, encode_to_vec};
pub use scheme::{ParseSchemeError, Scheme};

/// Runs the code in the README and in `docs/` as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/streams.md")]
#[doc = include_str!("../docs/checksums.md")]
#[doc = include_str!("../docs/firmware.md")]
#[doc = include_str!("../docs/interop.md")]
#[doc = include_str!("../docs/realtime.md")]
#[doc = include_str!("../docs/schemes.md")]
mod manual {}
