//! The kinds of line.

use crate::codec::Codec;
use crate::error::{Error, ErrorKind};

/// How frames are told apart on the line.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Line {
    /// The marker is a one and fifteen zeros, and an idle line repeats it. Bits are packed most significant first.
    /// It takes a codec of the COBS family with delimiter 0.
    Sync,
    /// As `Sync`, but an idle line stays at zero, and a one starts the next frame.
    Async,
    /// HDLC bit stuffing between flags, with ones on an idle line. Bits are packed least significant first.
    /// It takes a codec for [`Scheme::Ppp`](crate::Scheme::Ppp), and stuffs its frames by bits in place of octets.
    #[cfg(feature = "checksum")]
    Hdlc,
}

impl Line {
    /// The codec for the bytes between two markers or flags.
    pub(super) fn frame_codec(self, codec: Codec) -> Result<Codec, Error> {
        match self {
            Self::Sync | Self::Async if codec.stuffing.rules.is_cobs_family() && codec.delimiter() == 0 => Ok(codec),
            #[cfg(feature = "checksum")]
            Self::Hdlc if codec.scheme() == crate::Scheme::Ppp => {
                let mut codec = codec;
                codec.stuffing.rules = crate::scheme::Rules::Verbatim;
                Ok(codec)
            }
            _ => Err(Error::setting(ErrorKind::Unsupported)),
        }
    }

    pub(super) const fn has_markers(self) -> bool {
        matches!(self, Self::Sync | Self::Async)
    }
}
