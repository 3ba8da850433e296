//! What a command does for the senders of a listener.

use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;

use super::ending::Ending;
use crate::status::Status;

/// What a listener allows its senders.
#[derive(Clone, Copy)]
pub struct Limits {
    pub senders: usize,
    /// How long a sender may be silent, unless that is for ever.
    pub silence: Option<Duration>,
}

/// An error ends the whole run, so it is never for what one sender did.
pub trait Service {
    /// What is kept for each sender.
    type Sender;

    fn join(&mut self, peer: SocketAddr) -> Result<Self::Sender>;

    /// Takes the next bytes of a connection. Breaking off closes it, without a call to [`Service::leave`].
    fn piece(
        &mut self,
        sender: &mut Self::Sender,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<ControlFlow<()>>;

    fn datagram(
        &mut self,
        sender: &mut Self::Sender,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<()>;

    fn leave(&mut self, sender: Self::Sender, ending: Ending, time: Duration, status: &mut Status) -> Result<()>;

    /// Passes on all output so far. `paused` says that no sender has had anything for a moment.
    fn flush(&mut self, paused: bool, status: &mut Status) -> Result<()>;
}
