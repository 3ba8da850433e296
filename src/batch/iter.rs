//! The iterator over a batch.

use core::fmt;
use core::iter::FusedIterator;

use super::segment::Segment;
use crate::kernel::Span;

/// The good packets of a [`Batch`](crate::Batch), in order.
#[derive(Clone)]
pub struct BatchIter<'a> {
    front: Packets<'a>,
    middle: &'a [Segment],
    back: Packets<'a>,
}

/// What is left of one segment.
#[derive(Clone, Copy)]
struct Packets<'a> {
    segment: &'a Segment,
    spans: &'a [Span],
}

impl<'a> Packets<'a> {
    #[inline(always)]
    fn of(segment: &'a Segment) -> Self {
        Self { segment, spans: segment.spans() }
    }

    /// Moves the packets to the result.
    #[inline(always)]
    fn take(&mut self) -> Self {
        Self { segment: self.segment, spans: core::mem::take(&mut self.spans) }
    }
}

impl<'a> BatchIter<'a> {
    #[inline(always)]
    pub(super) fn new(earlier: &'a [Segment], last: &'a Segment) -> Self {
        let mut back = Packets::of(last);
        let front = if earlier.is_empty() { back.take() } else { Packets { spans: &[], ..back } };
        Self { front, middle: earlier, back }
    }
}

impl<'a> Iterator for BatchIter<'a> {
    type Item = &'a [u8];

    #[inline(always)]
    fn next(&mut self) -> Option<&'a [u8]> {
        loop {
            if let Some(&span) = self.front.spans.split_off_first() {
                return Some(self.front.segment.packet(span));
            }
            self.front = match self.middle.split_off_first() {
                Some(segment) => Packets::of(segment),
                None if self.back.spans.is_empty() => return None,
                None => self.back.take(),
            };
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let in_middle: usize = self.middle.iter().map(|segment| segment.spans().len()).sum();
        let left = self.front.spans.len() + in_middle + self.back.spans.len();
        (left, Some(left))
    }
}

impl<'a> DoubleEndedIterator for BatchIter<'a> {
    #[inline]
    fn next_back(&mut self) -> Option<&'a [u8]> {
        loop {
            if let Some(&span) = self.back.spans.split_off_last() {
                return Some(self.back.segment.packet(span));
            }
            self.back = match self.middle.split_off_last() {
                Some(segment) => Packets::of(segment),
                None if self.front.spans.is_empty() => return None,
                None => self.front.take(),
            };
        }
    }
}

impl ExactSizeIterator for BatchIter<'_> {}

impl FusedIterator for BatchIter<'_> {}

impl fmt::Debug for BatchIter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("BatchIter").field("left", &self.len()).finish()
    }
}
