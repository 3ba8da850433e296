//! Decodes a stream a frame at a time, which suits every scheme and any amount of damage.

use super::segment::Segment;
use crate::codec::Codec;
use crate::kernel::{Needles, Output};

impl Codec {
    /// `frames` end with a delimiter and start at `offset` of their stream, and `segment` has room for them.
    pub(super) fn decode_one_by_one(&self, frames: &[u8], offset: u64, segment: &mut Segment) {
        let base = segment.filled;
        let mut start = 0;
        for end in self.stuffing.kernel().hits(frames, Needles::one(self.delimiter())) {
            if end > start {
                // Only a scheme that expands its frames pushes a packet past its frame's own place.
                let place = segment.filled.max(base + start);
                let outcome = self.decode_frame(&frames[start..end], &mut Output::new(&mut segment.data[place..]));
                segment.note(outcome, place, offset.saturating_add(start as u64));
            }
            start = end + 1;
        }
    }
}
