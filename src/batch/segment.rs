//! What one thread decoded.

use alloc::vec::Vec;

use super::storage::Storage;
use crate::error::{Error, ErrorKind};
use crate::kernel::Span;

/// A span's length for a packet of 4 GiB or more. Only the last of a segment can be one.
const TO_THE_END: u32 = u32::MAX;

/// Packets, with gaps between them.
///
/// A packet lies as far from the one before as their frames do in the stream, where it can. Decoding then moves no
/// byte sideways, and a packet's place gives its offset. The alignment keeps two threads from writing lengths to one
/// cache line.
#[derive(Clone, Default)]
#[repr(align(128))]
pub(super) struct Segment {
    /// The packets. The gaps, and the room after `filled`, are initialised but have no meaning.
    pub data: Storage,
    /// Where the last packet ends.
    pub filled: usize,
    pub spans: Vec<Span>,
    shifts: Vec<Shift>,
    pub errors: Vec<Error>,
}

/// From packet `first` on, a frame's offset in the stream is its packet's place plus `by`, wrapping.
#[derive(Clone, Copy)]
struct Shift {
    first: usize,
    by: u64,
}

impl Segment {
    /// A segment that has this much is not added to, and one gets frames that start within `MOST_AT_ONCE` bytes. No
    /// scheme expands a frame eightfold, so every packet starts below 4 GiB.
    pub(super) const FULL: usize = 1 << 30;
    pub(super) const MOST_AT_ONCE: usize = 256 << 20;

    pub(super) fn clear(&mut self) {
        self.filled = 0;
        self.spans.clear();
        self.shifts.clear();
    }

    /// The bytes that it has allocated.
    pub(super) fn memory(&self) -> usize {
        self.data.len() + memory_of(&self.spans) + memory_of(&self.shifts) + memory_of(&self.errors)
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.data = Storage::Own(self.data[..self.filled].to_vec());
        self.spans.shrink_to_fit();
        self.shifts.shrink_to_fit();
        self.errors.shrink_to_fit();
    }

    /// Makes room for `more` bytes after the packets.
    #[inline]
    pub(super) fn make_room(&mut self, more: usize) {
        if self.data.len() - self.filled < more {
            // A new zeroed allocation costs nothing until it is written, where `resize` would touch every page.
            let mut data = alloc::vec![0; self.filled.saturating_add(more.max(self.filled))];
            data[..self.filled].copy_from_slice(&self.data[..self.filled]);
            self.data = Storage::Own(data);
        }
    }

    /// Says that for the packets from index `first` on, the place `start` stands for `offset`.
    #[inline(always)]
    pub(super) fn align(&mut self, first: usize, start: usize, offset: u64) {
        let by = offset.wrapping_sub(start as u64);
        if self.shifts.last().is_none_or(|shift| shift.by != by) {
            self.shifts.push(Shift { first, by });
        }
    }

    /// Notes what became of the frame at `offset`, which was decoded to `start`. `None` is idle fill.
    #[inline(always)]
    pub(super) fn note(&mut self, outcome: Option<Result<usize, ErrorKind>>, start: usize, offset: u64) {
        match outcome {
            Some(Ok(len)) => {
                self.align(self.spans.len(), start, offset);
                self.spans.push(Span { start: start as u32, len: u32::try_from(len).unwrap_or(TO_THE_END) });
                self.filled = start + len;
            }
            Some(Err(kind)) => self.errors.push(Error::damage(kind, offset)),
            None => {}
        }
    }

    #[inline]
    pub(super) fn packet(&self, span: Span) -> &[u8] {
        &self.data[span.start as usize..][..self.len_of(span)]
    }

    #[inline]
    pub(super) fn len_of(&self, span: Span) -> usize {
        if span.len == TO_THE_END { self.filled - span.start as usize } else { span.len as usize }
    }

    /// The bytes of the packets from index `first` on.
    pub(super) fn bytes_from(&self, first: usize) -> usize {
        let Some((&last, others)) = self.spans[first..].split_last() else { return 0 };
        others.iter().map(|span| span.len as usize).sum::<usize>() + self.len_of(last)
    }

    pub(super) fn offset(&self, index: usize) -> u64 {
        let shift = self.shifts[self.shifts.partition_point(|shift| shift.first <= index) - 1];
        shift.by.wrapping_add(self.spans[index].start.into())
    }

    pub(super) fn offsets(&self) -> impl Iterator<Item = u64> + Clone {
        let ends = self.shifts.iter().skip(1).map(|next| next.first).chain([self.spans.len()]);
        self.shifts.iter().zip(ends).flat_map(|(shift, end)| {
            self.spans[shift.first..end].iter().map(|span| shift.by.wrapping_add(span.start.into()))
        })
    }
}

/// The bytes that `items` has allocated.
pub(super) fn memory_of<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
