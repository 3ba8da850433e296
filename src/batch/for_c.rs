//! Batches in a caller's buffers, for the C library. This is no part of the crate's interface.

use super::segment::Segment;
use super::storage::Storage;
use crate::codec::Codec;
use crate::error::Error;
use crate::kernel::Chunk;

/// Where the packets of some frames lie in a caller's buffer, and the damage among them.
#[derive(Default)]
#[expect(missing_debug_implementations)]
pub struct Places(Segment);

impl Places {
    /// How many bytes of frames can surely be decoded to `room` bytes.
    pub fn most_frames(codec: &Codec, room: usize) -> usize {
        const SAMPLE: usize = 1024;
        let growth = codec.stuffing.rules.max_decoded_len(SAMPLE) / SAMPLE;
        (room.saturating_sub(Chunk::SLACK) / growth).min(Segment::MOST_AT_ONCE)
    }

    /// Decodes `frames`, which end with a delimiter, to `out`. Returns false if that had too little room.
    ///
    /// The reference to `out` is dropped before this returns.
    pub fn decode(&mut self, codec: &Codec, frames: &[u8], out: &'static mut [u8]) -> bool {
        self.0.clear();
        self.0.errors.clear();
        self.0.data = Storage::Lent(out);
        codec.decode_segment(frames, 0, &mut self.0);
        matches!(core::mem::take(&mut self.0.data), Storage::Lent(_))
    }

    /// The start and the length of each packet.
    #[inline]
    pub fn spans(&self) -> impl ExactSizeIterator<Item = (u32, u32)> {
        self.0.spans.iter().map(|span| (span.start, span.len))
    }

    /// Where the last packet ends.
    pub fn filled(&self) -> usize {
        self.0.filled
    }

    /// Where the frame of the packet at `index` starts.
    pub fn offset(&self, index: usize) -> Option<u64> {
        (index < self.0.spans.len()).then(|| self.0.offset(index))
    }

    /// The damaged frames, in order.
    pub fn errors(&self) -> &[Error] {
        &self.0.errors
    }

    /// The bytes that it has allocated.
    pub fn memory(&self) -> usize {
        self.0.memory()
    }
}
