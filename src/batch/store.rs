//! Where decoded packets are kept.

use alloc::vec::Vec;
use core::fmt;

use super::in_order::InOrder;
use super::iter::BatchIter;
use super::segment::{List, Segment, memory_of};
use crate::decoder::Store;
use crate::error::Error;
use crate::kernel::Output;

/// Decoded packets with their offsets, and the damage that was found among them.
///
/// It takes about as much memory as the frames that it was decoded from, plus 8 bytes for each packet and up to 80
/// for each damage. A packet with a full block or an escape takes 16 more. [`Batch::clear`] keeps the memory, so a
/// batch that is reused allocates nothing, and [`Batch::shrink_to`] gives it back.
///
/// Two batches are equal if their packets and their damage are.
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
    /// Most batches have only the last segment. It has the damage of all.
    earlier: Vec<Segment>,
    last: Segment,
    /// These are empty, and wait to be reused.
    spare: Vec<Segment>,
}

impl Batch {
    /// An empty batch. It allocates nothing yet.
    pub const fn new() -> Self {
        Self { earlier: Vec::new(), last: Segment::new(), spare: Vec::new() }
    }

    /// Forgets the packets and the damage, and keeps the memory.
    #[inline]
    pub fn clear(&mut self) {
        if !self.earlier.is_empty() {
            self.spare_all_but_first();
        }
        self.last.clear();
    }

    /// If the batch has more than `bytes` of memory, gives back all that its packets and damage do not need.
    ///
    /// Call it after [`Batch::clear`], so that one burst does not set the size of a batch that is reused.
    pub fn shrink_to(&mut self, bytes: usize) {
        let in_segments: usize = self.segments().chain(&self.spare).map(Segment::memory).sum();
        if memory_of(&self.earlier) + memory_of(&self.spare) + in_segments > bytes {
            self.spare = Vec::new();
            self.earlier.shrink_to_fit();
            self.earlier.iter_mut().for_each(Segment::shrink_to_fit);
            self.last.shrink_to_fit();
        }
    }

    /// The number of good packets.
    #[inline]
    pub fn len(&self) -> usize {
        self.iter().len()
    }

    /// Whether there is no good packet.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The bytes of all the good packets together.
    pub fn bytes(&self) -> usize {
        self.segments().map(Segment::bytes).sum()
    }

    /// The good packet at `index`.
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let (segment, index) = self.find(index)?;
        Some(segment.packet(segment.spans()[index]))
    }

    /// The good packets, in order.
    #[inline]
    pub fn iter(&self) -> BatchIter<'_> {
        BatchIter::new(&self.earlier, &self.last)
    }

    /// Where the frame of the good packet at `index` starts, counted as for [`Batch::errors`].
    pub fn offset(&self, index: usize) -> Option<u64> {
        let (segment, index) = self.find(index)?;
        Some(segment.offset(index))
    }

    /// [`Batch::offset`] for each good packet, in order.
    pub fn offsets(&self) -> impl Iterator<Item = u64> + Clone {
        self.segments().flat_map(Segment::offsets)
    }

    /// Each damaged frame, in order, with its offset in the bytes that it was decoded from. From a receiver, offsets
    /// count from the start of the stream.
    #[inline]
    pub fn errors(&self) -> &[Error] {
        &self.last.list.errors
    }

    /// Each packet with its offset, and each damage.
    #[inline]
    pub(crate) fn in_order(&self) -> InOrder<'_> {
        InOrder::new(&self.earlier, &self.last)
    }

    pub(super) fn segments(&self) -> impl Iterator<Item = &Segment> + Clone {
        self.earlier.iter().chain([&self.last])
    }

    /// The segment to add to.
    #[inline(always)]
    pub(super) fn open_segment(&mut self) -> &mut Segment {
        if self.last.data.len() >= Segment::FULL {
            let next = self.spare_segment();
            self.push_segment(next);
        }
        &mut self.last
    }

    /// An empty segment, with memory if the batch has any to spare.
    pub(super) fn spare_segment(&mut self) -> Segment {
        self.spare.pop().unwrap_or_default()
    }

    #[cold]
    pub(super) fn push_segment(&mut self, mut segment: Segment) {
        self.last.list.errors.append(&mut segment.list.errors);
        core::mem::swap(&mut self.last.list.errors, &mut segment.list.errors);
        self.earlier.push(core::mem::replace(&mut self.last, segment));
    }

    /// The segments will be used again in the same order.
    #[cold]
    fn spare_all_but_first(&mut self) {
        while let Some(mut earlier) = self.earlier.pop() {
            core::mem::swap(&mut self.last.list.errors, &mut earlier.list.errors);
            self.last.clear();
            self.spare.push(core::mem::replace(&mut self.last, earlier));
        }
    }

    /// The segment that has the packet at `index`, and the index there.
    fn find(&self, mut index: usize) -> Option<(&Segment, usize)> {
        for segment in self.segments() {
            if index < segment.spans().len() {
                return Some((segment, index));
            }
            index -= segment.spans().len();
        }
        None
    }
}

impl Store for Batch {
    type List = List;

    #[inline(always)]
    fn room(&self) -> usize {
        usize::MAX
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        false
    }

    #[inline(always)]
    fn fill<T>(&mut self, more: usize, fill: impl FnOnce(&mut Output<'_>, &mut List) -> T) -> T {
        self.open_segment().fill(more, fill)
    }
}

impl<'a> IntoIterator for &'a Batch {
    type Item = &'a [u8];
    type IntoIter = BatchIter<'a>;

    #[inline]
    fn into_iter(self) -> BatchIter<'a> {
        self.iter()
    }
}

impl PartialEq for Batch {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter()) && self.errors() == other.errors()
    }
}

impl Eq for Batch {}

impl fmt::Debug for Batch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Batch").field("packets", &self.len()).field("errors", &self.errors()).finish()
    }
}
