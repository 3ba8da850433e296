//! The shape of a sender that has queues.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::lane::Lane;
use super::line_buffer::StepwiseSender;
use super::queues::{Queues, Refused};
use crate::error::Error;
use crate::stream::Transmit;

/// Takes packets at any time, and gives the line a few bytes at a time, the most urgent first.
///
/// ```
/// use fastcobs::realtime::{Lane, Schedule, rfc2687};
///
/// let mut sender: Box<dyn Schedule> = Box::new(rfc2687::Sender::new(&Default::default())?);
/// sender.enqueue(Lane::Class(7), b"voice".to_vec())?;
/// assert_eq!(sender.pull(&mut [0; 4]), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub trait Schedule: Transmit {
    /// Queues a packet, or hands it back if its queue is full or the framing cannot carry it.
    fn enqueue(&mut self, lane: Lane, packet: Vec<u8>) -> Result<(), Refused>;

    /// Fills `out` with the next bytes of the line, and returns how many. Fewer than asked for means that no packet
    /// waits, and counts as a [`pause`](Transmit::pause).
    fn pull(&mut self, out: &mut [u8]) -> usize;

    /// [`send`](Transmit::send) in a lane: appends every packet that waits, and then this one.
    fn send_in(&mut self, lane: Lane, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error>;

    /// About the memory of the packets that wait and have not begun: their bytes, and 64 more for each.
    fn backlog(&self) -> usize;

    /// Hands back the packets that were queued and will not be sent. Only a
    /// [fall-back of PPP/COBS](super::ppp_cobs::Sender::push_plain) leaves any.
    fn take_unsent(&mut self) -> Vec<Refused> {
        Vec::new()
    }
}

impl<S: Schedule + ?Sized> Schedule for Box<S> {
    fn enqueue(&mut self, lane: Lane, packet: Vec<u8>) -> Result<(), Refused> {
        (**self).enqueue(lane, packet)
    }

    fn pull(&mut self, out: &mut [u8]) -> usize {
        (**self).pull(out)
    }

    fn send_in(&mut self, lane: Lane, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        (**self).send_in(lane, packet, wire)
    }

    fn backlog(&self) -> usize {
        (**self).backlog()
    }

    fn take_unsent(&mut self) -> Vec<Refused> {
        (**self).take_unsent()
    }
}

/// What the senders that can suspend have in common.
pub(super) trait SuspendingSender: StepwiseSender {
    fn queues(&mut self) -> &mut Queues;

    /// Refuses a packet that the lane cannot carry.
    fn check(&self, lane: Lane, packet: &[u8]) -> Result<(), Error>;

    fn queue(&mut self, lane: Lane, packet: Vec<u8>) -> Result<(), Refused> {
        let check = self.check(lane, &packet);
        self.queues().push(lane, packet, check)
    }

    fn send_now(&mut self, lane: Lane, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        self.check(lane, packet)?;
        self.drain(wire);
        self.queues().push(lane, packet.to_vec(), Ok(())).map_err(|refused| refused.error)?;
        self.drain(wire);
        Ok(())
    }
}
