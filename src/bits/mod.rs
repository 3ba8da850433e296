//! Framing that ignores byte boundaries: the COBS paper's markers (section III.E), and HDLC.
//!
//! The line's bits are packed into bytes, and a frame may start at any bit. After a bit is flipped, lost or added,
//! a receiver loses at most the two frames next to it. Only a checksum keeps it from delivering a changed packet.
//! An offset names the byte that holds a frame's first bit.
//!
//! HDLC needs the feature `checksum`, and `Receiver::new` needs `alloc`. Both are on by default.
//!
//! ```
//! use fastcobs::Codec;
//! use fastcobs::bits::{Line, Receiver, Sender};
//! use fastcobs::stream::{Receive, Transmit};
//!
//! let (mut sender, mut wire) = (Sender::new(Codec::default(), Line::Sync)?, Vec::new());
//! sender.send(&[0x11], &mut wire)?;
//! sender.flush(&mut wire);
//! assert_eq!(wire, [0x80, 0x00, 0x02, 0x11, 0x80, 0x00]);
//!
//! let mut receiver = Receiver::new(Codec::default(), Line::Sync)?;
//! assert_eq!(receiver.receive(&mut &wire[..]).unwrap()?.data, [0x11]);
//! # Ok::<(), fastcobs::Error>(())
//! ```

#[cfg(any(feature = "checksum", feature = "std"))]
pub(crate) mod bit_stuffing;
#[cfg(feature = "checksum")]
mod hdlc;
mod line;
mod markers;
mod packer;
mod receiver;
mod scan;
mod sender;

pub use line::Line;
pub use receiver::Receiver;
pub use sender::Sender;
