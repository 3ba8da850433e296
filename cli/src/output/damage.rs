//! A frame that could not be delivered.

use std::fmt;
use std::net::SocketAddr;

use fastcobs::{Error, ErrorKind};

pub struct Damage {
    pub kind: ErrorKind,
    pub offset: u64,
    pub peer: Option<SocketAddr>,
    /// With `--show-damage`.
    pub head: Option<Head>,
}

/// The first bytes of a frame, as they were on the line.
#[derive(Clone, Default)]
pub struct Head {
    pub bytes: Vec<u8>,
    /// Whether the frame goes on after them.
    pub has_more: bool,
}

impl From<Error> for Damage {
    fn from(error: Error) -> Self {
        Self { kind: error.kind(), offset: error.offset(), peer: None, head: None }
    }
}

impl fmt::Display for Damage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(peer) = self.peer {
            write!(f, "{peer}: ")?;
        }
        write!(f, "damaged frame at offset {}: {}", self.offset, self.kind)
    }
}
