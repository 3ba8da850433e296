//! What a receiver has found and not yet announced. One frame can reveal several losses and complete a packet.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use crate::error::{Error, ErrorKind};
use crate::stream::{Packet, Stats};

#[derive(Debug, Default)]
pub(super) struct Reports {
    damage: VecDeque<(ErrorKind, u64)>,
    data: Vec<u8>,
    offset: u64,
    class: Option<u16>,
    /// Whether `data` waits to be announced, and whether it was the last thing announced.
    packet_waits: bool,
    packet_is_announced: bool,
    pub stats: Stats,
}

impl Reports {
    pub(super) fn damage(&mut self, kind: ErrorKind, offset: u64) {
        self.damage.push_back((kind, offset));
    }

    /// Keeps a packet, to be announced after the damage.
    pub(super) fn deliver(&mut self, data: &[u8], offset: u64, class: Option<u16>) {
        self.data.clear();
        self.data.reserve_exact(data.len());
        self.data.extend_from_slice(data);
        (self.offset, self.class, self.packet_waits) = (offset, class, true);
    }

    pub(super) fn announce(&mut self) -> Option<Result<(), Error>> {
        self.packet_is_announced = false;
        if let Some((kind, offset)) = self.damage.pop_front() {
            return Some(self.stats.count(Err(kind), offset));
        }
        self.packet_is_announced = core::mem::take(&mut self.packet_waits);
        self.packet_is_announced.then(|| self.stats.count(Ok(self.data.len()), self.offset))
    }

    /// Ends the packet that was announced, and cuts its buffer to `bytes`. What has yet to be announced stays.
    pub(super) fn shrink_to(&mut self, bytes: usize) {
        if !self.packet_waits {
            self.data.clear();
        }
        self.data.shrink_to(bytes);
        self.damage.shrink_to_fit();
    }

    pub(super) fn packet(&self) -> Packet<&[u8]> {
        Packet { data: if self.packet_is_announced { &self.data } else { &[] }, offset: self.offset, class: self.class }
    }
}

/// Appends `bytes` to a packet that is being reassembled, never holding memory for more than `limit` bytes.
pub(super) fn extend_within(data: &mut Vec<u8>, bytes: &[u8], limit: usize) -> Result<(), ErrorKind> {
    if bytes.len() > limit.saturating_sub(data.len()) {
        return Err(ErrorKind::TooLong);
    }
    if bytes.len() > data.capacity() - data.len() {
        data.reserve_exact(bytes.len().max(data.len()).min(limit - data.len()));
    }
    data.extend_from_slice(bytes);
    Ok(())
}
