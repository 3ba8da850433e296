//! A packet that the scheme cannot carry.

use std::fmt;

use fastcobs::{Error, ErrorKind};

#[derive(Debug)]
pub struct Refusal {
    pub(super) error: Error,
    /// Which packet of the output it would have been, from 1.
    pub(super) number: u64,
    pub(super) len: usize,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot encode packet {}, of length {}: ", self.number, self.len)?;
        match self.error.kind() {
            ErrorKind::TooShort => f.write_str(
                "it is too short for this scheme to carry, or for --checksum-skip or --checksum-at; \
                 ppp and hdlc have --short-frames",
            ),
            ErrorKind::TooLong => write!(
                f,
                "it does not fit {} bytes (--max-frame, or --mru for a class above 6 or a plain frame)",
                self.error.offset()
            ),
            ErrorKind::BadClass => f.write_str("a class above 14 needs --extended"),
            ErrorKind::WrongPrefix => {
                f.write_str("it does not start with its class's prefix, or as a plain PPP frame with FF")
            }
            kind => kind.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}
