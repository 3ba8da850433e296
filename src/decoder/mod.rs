//! The one decoder of streams with a delimiter byte.
//!
//! It can stop at any byte, and its state is a few words. It writes packets to an [`Output`](crate::kernel::Output),
//! and tells a [`Sink`] of each packet and each damage, in the order of the stream. Batches, receivers and everything
//! built on them differ only in those two.

// Each module imports only from those above it.
mod open;

mod sink;

#[cfg(feature = "alloc")]
mod choice;

#[cfg(feature = "alloc")]
mod pass;

mod state;

mod plain;

#[cfg(feature = "alloc")]
mod vectors;

#[cfg(feature = "alloc")]
mod decode;

pub(crate) use open::OpenFrame;
pub(crate) use sink::Item;
#[cfg(feature = "alloc")]
pub(crate) use sink::{Run, Sink, Store};
pub(crate) use state::Decoder;
