//! The ways in which a packet can be sent.

use crate::codec::Codec;
use crate::error::{Error, ErrorKind};

/// The first byte of a plain PPP frame, its address. Neither framing starts a frame of its own with it.
pub(super) const PPP_ADDRESS: u8 = 0xFF;

/// Which queue a packet waits in. A greater one is more urgent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Lane {
    /// A class.
    Class(u16),
    /// A plain PPP frame, such as one of LCP. It starts with `FF`, and goes before every class.
    Plain,
}

/// Checks that a receiver would take `packet` for a plain PPP frame.
pub(super) fn check_plain(codec: &Codec, packet: &[u8]) -> Result<(), Error> {
    codec.admit(packet.len())?;
    if packet.first() == Some(&PPP_ADDRESS) { Ok(()) } else { Err(Error::at(ErrorKind::WrongPrefix, 0)) }
}
