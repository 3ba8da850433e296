//! Decodes a batch on the caller's rayon pool.

use alloc::vec::Vec;

use rayon::prelude::*;

use super::segment::Segment;
use super::store::Batch;
use crate::codec::Codec;

/// The fewest bytes that are worth a thread. `cargo bench --bench batch -- --threshold` measures them.
const PER_THREAD: usize = 512 << 10;

impl Codec {
    /// [`Codec::decode_batch`] on the caller's rayon pool, with the same packets, offsets and errors.
    ///
    /// A batch of less than 1 MiB stays on the calling thread.
    /// [`Codec::par_encode_batch`] has an example.
    pub fn par_decode_batch(&self, wire: &[u8], batch: &mut Batch) -> usize {
        let whole = self.whole_frames(wire);
        let threads = threads(whole.len());
        if threads == 1 {
            return self.decode_batch(whole, batch);
        }
        let count = whole.len().div_ceil(Segment::MOST_AT_ONCE).next_multiple_of(threads);
        let mut first = Some(core::mem::take(batch.open_segment()));
        let with_segment = |part| (part, first.take().unwrap_or_else(|| batch.spare_segment()));
        let jobs: Vec<((usize, &[u8]), Segment)> = self.parts(whole, count).map(with_segment).collect();
        // On its thread's stack, a segment shares no cache line with another.
        let decoded = jobs.into_par_iter().with_max_len(1).map(|((start, part), mut segment)| {
            self.decode_segment(part, start as u64, &mut segment);
            segment
        });
        let mut segments = decoded.collect::<Vec<_>>().into_iter();
        *batch.open_segment() = segments.next().unwrap_or_default();
        segments.for_each(|segment| batch.push_segment(segment));
        whole.len()
    }
}

/// Small input does not even start the global pool.
fn threads(bytes: usize) -> usize {
    if bytes < 2 * PER_THREAD { 1 } else { rayon::current_num_threads().min(bytes / PER_THREAD) }
}
