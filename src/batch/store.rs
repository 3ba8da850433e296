//! Where decoded packets are kept.

use alloc::vec::Vec;
use core::fmt;

use super::iter::BatchIter;
use super::segment::{Segment, memory_of};
use crate::error::Error;

/// Decoded packets with their offsets, and the damage that was found among them.
///
/// It takes about as much memory as the frames that it was decoded from, plus 8 bytes for each packet and up to 64
/// for each damage. [`Batch::clear`] keeps the memory, so a batch that is reused allocates nothing, and
/// [`Batch::shrink_to`] gives it back. Two batches are equal if their packets and their damage are.
///
/// ```
/// let mut batch = fastcobs::Batch::new();
/// fastcobs::Codec::default().decode_batch(&[0x02, 0x11, 0x00, 0x00, 0x03, 0x22, 0x33, 0x00], &mut batch);
/// for packet in &batch {
///     println!("{packet:02X?}");
/// }
/// assert!(batch.offsets().eq([0, 4]));
/// ```
#[derive(Clone, Default)]
pub struct Batch {
    /// Those from `used` on are empty, and wait to be reused.
    segments: Vec<Segment>,
    used: usize,
    errors: Vec<Error>,
}

impl Batch {
    /// An empty batch. It allocates nothing yet.
    pub const fn new() -> Self {
        Self { segments: Vec::new(), used: 0, errors: Vec::new() }
    }

    /// Forgets the packets and the damage, and keeps the memory.
    pub fn clear(&mut self) {
        self.segments.iter_mut().for_each(Segment::clear);
        self.used = 0;
        self.errors.clear();
    }

    /// If the batch has more than `bytes` of memory, gives back all that its packets and damage do not need.
    ///
    /// Call it after [`Batch::clear`], so that one burst does not set the size of a batch that is reused.
    pub fn shrink_to(&mut self, bytes: usize) {
        let in_segments: usize = self.segments.iter().map(Segment::memory).sum();
        if memory_of(&self.segments) + in_segments + memory_of(&self.errors) > bytes {
            self.segments.truncate(self.used);
            self.segments.shrink_to_fit();
            self.segments.iter_mut().for_each(Segment::shrink_to_fit);
            self.errors.shrink_to_fit();
        }
    }

    /// The number of good packets.
    pub fn len(&self) -> usize {
        self.segments.iter().map(|segment| segment.spans.len()).sum()
    }

    /// Whether there is no good packet.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes of all the good packets together.
    pub fn bytes(&self) -> usize {
        self.bytes_from(0)
    }

    /// The good packet at `index`.
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let (segment, index) = self.find(index)?;
        Some(segment.packet(segment.spans[index]))
    }

    /// The good packets, in order.
    pub fn iter(&self) -> BatchIter<'_> {
        BatchIter::new(&self.segments)
    }

    /// Where the frame of the good packet at `index` starts, counted as for [`Batch::errors`].
    pub fn offset(&self, index: usize) -> Option<u64> {
        let (segment, index) = self.find(index)?;
        Some(segment.offset(index))
    }

    /// [`Batch::offset`] for each good packet, in order.
    pub fn offsets(&self) -> impl Iterator<Item = u64> + Clone {
        self.segments.iter().flat_map(Segment::offsets)
    }

    /// Each damaged frame, in order, with its offset in the bytes that it was decoded from. From a receiver, offsets
    /// count from the start of the stream.
    pub fn errors(&self) -> &[Error] {
        &self.errors
    }

    pub(super) fn segments(&self) -> &[Segment] {
        &self.segments
    }

    /// The bytes of the good packets from `index` on.
    pub(crate) fn bytes_from(&self, mut index: usize) -> usize {
        let mut bytes = 0;
        for segment in &self.segments {
            let skipped = index.min(segment.spans.len());
            bytes += segment.bytes_from(skipped);
            index -= skipped;
        }
        bytes
    }

    /// Adds a packet whose frame starts at `offset`.
    pub(crate) fn push(&mut self, packet: &[u8], offset: u64) {
        self.fill(1, |segments| {
            let segment = &mut segments[0];
            segment.make_room(packet.len());
            let start = segment.filled;
            segment.data[start..start + packet.len()].copy_from_slice(packet);
            segment.note(Some(Ok(packet.len())), start, offset);
        });
    }

    pub(crate) fn push_damage(&mut self, damage: Error) {
        self.errors.push(damage);
    }

    /// Lets `decode` add to `count` segments, of which the first is the last one in use unless that is full.
    pub(super) fn fill(&mut self, count: usize, decode: impl FnOnce(&mut [Segment])) {
        let has_room = self.segments[..self.used].last().is_some_and(|last| last.filled < Segment::FULL);
        let first = self.used - usize::from(has_room);
        self.used = first + count;
        if self.segments.len() < self.used {
            self.segments.resize_with(self.used, Segment::default);
        }
        let segments = &mut self.segments[first..self.used];
        decode(segments);
        segments.iter_mut().for_each(|segment| self.errors.append(&mut segment.errors));
    }

    /// The segment that has the packet at `index`, and the index there.
    fn find(&self, mut index: usize) -> Option<(&Segment, usize)> {
        for segment in &self.segments {
            if index < segment.spans.len() {
                return Some((segment, index));
            }
            index -= segment.spans.len();
        }
        None
    }
}

impl<'a> IntoIterator for &'a Batch {
    type Item = &'a [u8];
    type IntoIter = BatchIter<'a>;

    fn into_iter(self) -> BatchIter<'a> {
        self.iter()
    }
}

impl PartialEq for Batch {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter()) && self.errors == other.errors
    }
}

impl Eq for Batch {}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("packets", &self.len()).field("errors", &self.errors).finish()
    }
}
