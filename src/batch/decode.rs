//! From a stream to a batch.

use super::segment::Segment;
use super::store::Batch;
use crate::codec::Codec;
use crate::decoder::Decoder;

impl Codec {
    /// Adds the frames of `wire` to `batch`, and returns how many bytes that took: all up to the last delimiter.
    ///
    /// A damaged frame goes to [`Batch::errors`] with its offset in `wire`, and every other frame is delivered.
    /// Nothing bounds or reports the rest. [`Codec::decode_all`] does for a whole stream, and
    /// [`Receiver::receive_batch`](crate::stream::Receiver::receive_batch) for one that arrives in pieces.
    ///
    /// ```
    /// let mut batch = fastcobs::Batch::new();
    /// let wire = [0x02, 0x11, 0x00, 0x05, 0xAA, 0x00, 0x02, 0x22, 0x00, 0x03, 0x33];
    /// assert_eq!(fastcobs::Codec::default().decode_batch(&wire, &mut batch), 9);
    /// assert_eq!(batch.iter().collect::<Vec<_>>(), [[0x11], [0x22]]);
    /// assert_eq!(batch.errors()[0].offset(), 3);
    /// ```
    pub fn decode_batch(&self, wire: &[u8], batch: &mut Batch) -> usize {
        let whole = self.whole_frames(wire);
        let count = whole.len().div_ceil(Segment::MOST_AT_ONCE);
        for (start, part) in self.parts(whole, count) {
            self.decode_segment(part, start as u64, batch.open_segment());
        }
        whole.len()
    }

    #[inline]
    pub(crate) fn whole_frames<'a>(&self, wire: &'a [u8]) -> &'a [u8] {
        &wire[..memchr::memrchr(self.delimiter(), wire).map_or(0, |last| last + 1)]
    }

    /// Cuts whole frames into `count` parts, each with its start. A part has the frames that start in its share.
    pub(super) fn parts<'a>(&self, whole: &'a [u8], count: usize) -> impl Iterator<Item = (usize, &'a [u8])> {
        let share = whole.len().div_ceil(count.max(1));
        let mut start = 0;
        (1..=count).map(move |number| {
            let last_byte = share.saturating_mul(number).min(whole.len()).max(start) - 1;
            let delimiter = memchr::memchr(self.delimiter(), &whole[last_byte..]);
            let end = delimiter.map_or(whole.len(), |at| last_byte + at + 1);
            let part = (start, &whole[start..end]);
            start = end;
            part
        })
    }

    /// Decodes `frames`, which end with a delimiter and start at `offset` of their stream.
    pub(super) fn decode_segment(&self, mut frames: &[u8], offset: u64, segment: &mut Segment) {
        let mut decoder = Decoder::new(*self, offset);
        segment.fill(decoder.room_for(frames.len()), |out, list| decoder.decode(&mut frames, 0, out, list));
        assert!(frames.is_empty(), "whole frames had the room that they need");
    }
}
