//! The one way in which an input, or one sender's, comes to its end.

use fastcobs_files::recording::End;

#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    /// The input itself says that this was all. Nothing else completes an open packet.
    Clean,
    /// A signal ended the reading.
    Stopped,
    /// It broke off, or was closed for a reason of the tool's own.
    Cut,
}

impl From<Ending> for End {
    fn from(ending: Ending) -> Self {
        match ending {
            Ending::Clean => Self::Closed,
            Ending::Stopped => Self::Stopped,
            Ending::Cut => Self::Cut,
        }
    }
}

impl From<End> for Ending {
    fn from(end: End) -> Self {
        match end {
            End::Closed => Self::Clean,
            End::Stopped => Self::Stopped,
            End::Cut => Self::Cut,
        }
    }
}

/// If this many bytes wait when a signal ends the reading, the sender may have been held back. Whatever then follows
/// them was sent before the signal, and is a loss.
pub(super) const HELD_BACK_BYTES: usize = 2 << 10;

pub(super) const MORE_WAS_WAITING: &str = "the run was stopped while more input was waiting";
