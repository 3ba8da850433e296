//! The RFC 2687 receiver.

use super::classes::Classes;
use super::config::Config;
use super::splitter::Splitter;
use crate::error::{Error, ErrorKind};
use crate::stream::{Interruption, Packet, Receive, Stats};

/// Reassembles each class, and gives each packet with its class. The [module](super) has an example.
///
/// A plain PPP frame passes through without a class. A packet is never made across a gap that the sequence numbers
/// show; [`interrupt`](Receive::interrupt) tells it of those that they may not. Memory is bounded by the size limit
/// for each class, and for one frame and one finished packet.
#[derive(Debug)]
pub struct Receiver {
    splitter: Splitter,
    classes: Classes,
}

impl Receiver {
    /// A receiver at the start of its stream. Settings outside their limits are [`ErrorKind::Unsupported`].
    pub fn new(config: &Config) -> Result<Self, Error> {
        Ok(Self { splitter: Splitter::new(config)?, classes: Classes::new(config) })
    }

    /// Gives memory back until it keeps at most `bytes`, beside the open frame and the suspended packets.
    ///
    /// Its buffers never shrink by themselves, and each gets an equal share of `bytes`. No packet is lost, so it may be
    /// called at any time. It gives back the most after [`receive`](Receive::receive) has returned `None`. Like any
    /// other call, it ends the last [`packet`](Receive::packet).
    pub fn shrink_to(&mut self, bytes: usize) {
        let share = bytes / (1 + Classes::BUFFERS);
        self.splitter.shrink_to(share);
        self.classes.shrink_each_to(share);
    }

    /// Announces what waits, or else takes pieces until something does. No `input` stands for its end.
    fn next_item(&mut self, mut input: Option<&mut &[u8]>) -> Option<Result<(), Error>> {
        loop {
            if let Some(item) = self.classes.reports.announce() {
                return Some(item);
            }
            if !self.splitter.step(input.as_deref_mut(), |piece, offset| self.classes.take(piece, offset)) {
                return None;
            }
        }
    }

    /// [`Receiver::next_item`], after which the suspended packets are dropped as `kind`.
    fn next_item_or_drop_suspended(&mut self, input: Option<&mut &[u8]>, kind: ErrorKind) -> Option<Result<(), Error>> {
        self.next_item(input).or_else(|| {
            self.classes.drop_suspended(kind);
            self.classes.reports.announce()
        })
    }
}

impl Receive for Receiver {
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        self.next_item(Some(input))
    }

    fn advance_at_end(&mut self) -> Option<Result<(), Error>> {
        self.next_item_or_drop_suspended(None, ErrorKind::Unfinished)
    }

    fn interrupt(&mut self, cause: Interruption) -> Option<Result<Packet<&[u8]>, Error>> {
        let item = match cause {
            Interruption::Silence => self.next_item_or_drop_suspended(Some(&mut &[][..]), ErrorKind::Interrupted),
            Interruption::Outage => self.next_item_or_drop_suspended(None, ErrorKind::Interrupted),
        };
        Some(item?.map(|()| self.packet()))
    }

    fn packet(&self) -> Packet<&[u8]> {
        self.classes.reports.packet()
    }

    fn stats(&self) -> &Stats {
        &self.classes.reports.stats
    }
}
