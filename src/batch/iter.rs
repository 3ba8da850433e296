//! The iterator over a batch.

use core::fmt;
use core::iter::FusedIterator;

use super::segment::Segment;

/// The good packets of a [`Batch`](crate::Batch), in order.
#[derive(Clone)]
pub struct BatchIter<'a> {
    segments: &'a [Segment],
    /// How many packets are gone from the start of the first segment, and from the end of the last.
    front: usize,
    back: usize,
    left: usize,
}

impl<'a> BatchIter<'a> {
    pub(super) fn new(segments: &'a [Segment]) -> Self {
        Self { segments, front: 0, back: 0, left: segments.iter().map(|segment| segment.spans.len()).sum() }
    }
}

impl<'a> Iterator for BatchIter<'a> {
    type Item = &'a [u8];

    #[inline]
    fn next(&mut self) -> Option<&'a [u8]> {
        self.left = self.left.checked_sub(1)?;
        loop {
            let (segment, later) = self.segments.split_first()?;
            if let Some(&span) = segment.spans.get(self.front) {
                self.front += 1;
                return Some(segment.packet(span));
            }
            self.segments = later;
            self.front = 0;
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl<'a> DoubleEndedIterator for BatchIter<'a> {
    #[inline]
    fn next_back(&mut self) -> Option<&'a [u8]> {
        self.left = self.left.checked_sub(1)?;
        loop {
            let (segment, earlier) = self.segments.split_last()?;
            if let Some(&span) = segment.spans.iter().nth_back(self.back) {
                self.back += 1;
                return Some(segment.packet(span));
            }
            self.segments = earlier;
            self.back = 0;
        }
    }
}

impl ExactSizeIterator for BatchIter<'_> {}

impl FusedIterator for BatchIter<'_> {}

impl fmt::Debug for BatchIter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BatchIter").field("left", &self.left).finish()
    }
}
