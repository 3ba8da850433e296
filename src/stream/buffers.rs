//! Packets out of tokio's buffers.

use bytes::{Bytes, BytesMut};

/// Memory that packets are cut from. It is used again if they have all been dropped by the time it is full.
#[derive(Debug, Default)]
pub(super) struct Block(BytesMut);

impl Block {
    /// One packet that is kept holds on to this much, so it is small.
    const SIZE: usize = 16 << 10;

    #[inline]
    pub(super) fn copy(&mut self, packet: &[u8]) -> Bytes {
        if packet.len() > self.0.capacity() {
            if packet.len() > Self::SIZE {
                return Bytes::copy_from_slice(packet);
            }
            self.0.reserve(Self::SIZE);
        }
        self.0.extend_from_slice(packet);
        self.0.split().freeze()
    }
}
