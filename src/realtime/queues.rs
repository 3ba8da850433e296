//! The packets that wait to be sent.

use alloc::collections::{BTreeMap, VecDeque};
use alloc::vec::Vec;
use core::fmt;

use super::lane::Lane;
use crate::error::{Error, ErrorKind};

/// A packet that a sender did not take, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refused {
    /// The packet, as it was handed in.
    pub packet: Vec<u8>,
    /// The reason. After [`ErrorKind::QueueFull`], the packet can be handed in again later.
    pub error: Error,
}

impl fmt::Display for Refused {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "a packet of {} bytes was refused: {}", self.packet.len(), self.error)
    }
}

impl core::error::Error for Refused {}

/// What a waiting packet takes in memory beside its bytes.
const PACKET_COST: usize = 64;

#[derive(Clone, Debug)]
pub(super) struct Queues {
    /// None is empty.
    lanes: BTreeMap<Lane, VecDeque<Vec<u8>>>,
    limit: usize,
    backlog: usize,
}

impl Queues {
    pub(super) fn new(limit: usize) -> Result<Self, Error> {
        (limit > 0)
            .then(|| Self { lanes: BTreeMap::new(), limit, backlog: 0 })
            .ok_or(Error::setting(ErrorKind::Unsupported))
    }

    pub(super) fn backlog(&self) -> usize {
        self.backlog
    }

    pub(super) fn is_full(&self, lane: Lane) -> bool {
        self.lanes.get(&lane).is_some_and(|queue| queue.len() >= self.limit)
    }

    /// Queues a packet if it passed the sender's `check` and there is room.
    pub(super) fn push(&mut self, lane: Lane, packet: Vec<u8>, check: Result<(), Error>) -> Result<(), Refused> {
        let full = self.is_full(lane);
        if let Some(error) = check.err().or(full.then_some(Error::setting(ErrorKind::QueueFull))) {
            return Err(Refused { packet, error });
        }
        self.backlog += packet.len() + PACKET_COST;
        self.lanes.entry(lane).or_default().push_back(packet);
        Ok(())
    }

    /// The lanes that have a packet, the most urgent first.
    pub(super) fn waiting(&self) -> impl Iterator<Item = Lane> {
        self.lanes.keys().rev().copied()
    }

    /// The most urgent lane that has a packet.
    pub(super) fn top(&self) -> Option<Lane> {
        self.waiting().next()
    }

    /// Takes the first packet of [`Queues::top`].
    pub(super) fn pop(&mut self) -> Option<(Lane, Vec<u8>)> {
        let lane = self.top()?;
        Some((lane, self.pop_from(lane)?))
    }

    pub(super) fn pop_from(&mut self, lane: Lane) -> Option<Vec<u8>> {
        let queue = self.lanes.get_mut(&lane)?;
        let packet = queue.pop_front()?;
        if queue.is_empty() {
            self.lanes.remove(&lane);
        }
        self.backlog -= packet.len() + PACKET_COST;
        Some(packet)
    }
}
