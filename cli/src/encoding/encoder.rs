//! What `encode` hands its packets to.

use anyhow::Result;

use super::refusal::Refusal;
use crate::input::Packets;
use crate::io::Sink;
use crate::status::Status;

/// Decides on a packet that the scheme cannot carry. An error ends the run; otherwise the packet is left out.
pub type OnRefusal<'a> = &'a dyn Fn(Refusal, &mut Status) -> Result<()>;

pub trait Encoder {
    fn encode(&mut self, packets: &Packets<'_>, status: &mut Status, on_refusal: OnRefusal<'_>) -> Result<()>;

    /// Passes the output on. `paused` says that the input has nothing more for now, so the line will be idle.
    fn flush(&mut self, paused: bool, status: &mut Status) -> Result<()>;

    /// Writes all that is left, and gives the output back.
    fn finish(self: Box<Self>, status: &mut Status) -> Result<Sink>;
}
