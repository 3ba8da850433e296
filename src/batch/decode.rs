//! From a stream to a batch.

use super::chunks::ChunkDecoder;
use super::segment::Segment;
use super::store::Batch;
use crate::codec::Codec;
use crate::kernel::Chunk;
use crate::scheme::Rules;

/// Fewer bytes than this do not repay the set-up of a chunk.
const SHORTEST_FOR_CHUNKS: usize = 1024;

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
        self.decode_batch_at(wire, 0, batch)
    }

    /// [`Codec::decode_batch`] for bytes that start at `offset` of their stream.
    pub(crate) fn decode_batch_at(&self, wire: &[u8], offset: u64, batch: &mut Batch) -> usize {
        let whole = self.whole_frames(wire);
        let count = whole.len().div_ceil(Segment::MOST_AT_ONCE);
        batch.fill(count.max(1), |segments| {
            for (segment, (start, part)) in segments.iter_mut().zip(self.parts(whole, count)) {
                self.decode_segment(part, offset.saturating_add(start as u64), segment);
            }
        });
        whole.len()
    }

    pub(super) fn whole_frames<'a>(&self, wire: &'a [u8]) -> &'a [u8] {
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
    pub(super) fn decode_segment(&self, frames: &[u8], offset: u64, segment: &mut Segment) {
        let kernel = self.stuffing.kernel();
        let codec = self.with_kernel(kernel);
        let suits_chunks = (SHORTEST_FOR_CHUNKS..ChunkDecoder::TOO_LONG).contains(&frames.len());
        match kernel.streams().filter(|_| suits_chunks && codec.stuffing.rules == Rules::Cobs) {
            Some(streams) => {
                segment.make_room(frames.len() + Chunk::SLACK);
                ChunkDecoder::new(codec, streams, segment).decode(frames, offset);
            }
            None => {
                segment.make_room(codec.stuffing.rules.max_decoded_len(frames.len()));
                codec.decode_one_by_one(frames, offset, segment);
            }
        }
    }
}
