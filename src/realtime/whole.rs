//! Queues for a framing that cannot suspend.

use alloc::vec::Vec;

use super::lane::Lane;
use super::line_buffer::{LineBuffer, StepwiseSender};
use super::queues::{Queues, Refused};
use super::schedule::Schedule;
use crate::error::Error;
use crate::stream::Transmit;

/// Makes a [`Schedule`] of any sender, so that it can be paced. An urgent packet goes before those that wait, but a
/// frame that has begun must end. Lanes only order the queues, and are not on the line.
///
/// ```
/// use fastcobs::realtime::{Lane, Schedule, Whole};
///
/// let mut sender = Whole::new(fastcobs::stream::Sender::new(fastcobs::Codec::default()), 64)?;
/// sender.enqueue(Lane::Class(0), vec![0x11])?;
/// sender.enqueue(Lane::Class(1), vec![0x22])?;
/// let mut line = [0; 6];
/// sender.pull(&mut line);
/// assert_eq!(line, [0x02, 0x22, 0x00, 0x02, 0x11, 0x00]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Whole<T> {
    sender: T,
    queues: Queues,
    line: LineBuffer,
}

impl<T: Transmit + Clone> Whole<T> {
    /// At most `queue_len` packets wait in each lane. Zero is [`Unsupported`](crate::ErrorKind::Unsupported).
    pub fn new(sender: T, queue_len: usize) -> Result<Self, Error> {
        Ok(Self { sender, queues: Queues::new(queue_len)?, line: LineBuffer::default() })
    }

    /// A sender tells what it refuses only when it sends, so a copy of it tries the packet.
    fn check(&self, packet: &[u8]) -> Result<(), Error> {
        self.sender.clone().send(packet, &mut Vec::new())
    }
}

impl<T: Transmit> StepwiseSender for Whole<T> {
    fn line(&mut self) -> &mut LineBuffer {
        &mut self.line
    }

    fn step(&mut self, _wanted: usize) -> bool {
        let Some((_, packet)) = self.queues.pop() else { return false };
        let result = self.sender.send(&packet, &mut self.line.bytes);
        debug_assert!(result.is_ok(), "it was checked when it was queued");
        true
    }

    fn go_idle(&mut self) {
        self.sender.pause(&mut self.line.bytes);
    }
}

/// `send` gives out every packet that waits, this one included.
impl<T: Transmit + Clone> Transmit for Whole<T> {
    fn send(&mut self, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        if self.queues.top().is_some() || !self.line.bytes.is_empty() {
            self.check(packet)?;
            self.drain(wire);
        }
        self.sender.send(packet, wire)
    }

    fn flush(&mut self, wire: &mut Vec<u8>) {
        self.drain(wire);
        self.sender.flush(wire);
    }

    fn pause(&mut self, wire: &mut Vec<u8>) {
        self.drain(wire);
        self.sender.pause(wire);
    }
}

impl<T: Transmit + Clone> Schedule for Whole<T> {
    fn enqueue(&mut self, lane: Lane, packet: Vec<u8>) -> Result<(), Refused> {
        // The check encodes the packet, which is too dear for a caller who retries until there is room.
        let check = if self.queues.is_full(lane) { Ok(()) } else { self.check(&packet) };
        self.queues.push(lane, packet, check)
    }

    fn pull(&mut self, out: &mut [u8]) -> usize {
        self.fill(out)
    }

    fn backlog(&self) -> usize {
        self.queues.backlog()
    }

    fn send_in(&mut self, _lane: Lane, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        self.send(packet, wire)
    }
}
