//! Bytes that arrive in pieces.
//!
//! Every framing in this crate has two shapes. A [`Transmit`] takes packets and gives bytes, and a [`Receive`] takes
//! bytes and gives packets or damage. Neither does any I/O; `Reader`, `Writer` and `TokioCodec` add it to any of
//! them. [`Sender`] and [`Receiver`] are the pair for streams with a delimiter byte.
//!
//! `Transmit` and batches need the feature `alloc`, `Reader` and `Writer` need `std`, and `TokioCodec` needs `tokio`.
//!
//! ```
//! use fastcobs::Codec;
//! use fastcobs::stream::{Receive, Receiver};
//!
//! let mut receiver = Receiver::new(Codec::default());
//! let mut packets = Vec::new();
//! for mut piece in [&[0x7F, 0x00, 0x03, 0x11][..], &[0x22, 0x00]] {
//!     while let Some(item) = receiver.receive(&mut piece) {
//!         match item {
//!             Ok(packet) => packets.push(packet.data.to_vec()),
//!             Err(damage) => assert_eq!(damage.offset(), 0),
//!         }
//!     }
//! }
//! assert!(receiver.finish().is_none());
//! assert_eq!(packets, [[0x11, 0x22]]);
//! ```

#[cfg(feature = "alloc")]
mod ahead;
mod assembler;
#[cfg(feature = "alloc")]
mod batches;
#[cfg(feature = "tokio")]
mod buffers;
mod frame_writer;
mod held;
#[cfg(feature = "std")]
mod io;
mod one_by_one;
mod receiver;
mod sender;
mod shapes;
#[cfg(feature = "alloc")]
mod sinks;
#[cfg(feature = "alloc")]
mod staging;
mod stats;
#[cfg(feature = "tokio")]
mod tokio;

pub(crate) use assembler::Assembler;
pub(crate) use frame_writer::FrameWriter;
pub(crate) use held::Held;
#[cfg(feature = "std")]
pub use io::{Reader, Writer};
pub use receiver::Receiver;
pub use sender::Sender;
#[cfg(feature = "alloc")]
pub use shapes::Transmit;
pub use shapes::{ByRef, Interruption, Packet, Receive};
pub use stats::Stats;
#[cfg(feature = "tokio")]
pub use tokio::{TokioBatchCodec, TokioCodec};
