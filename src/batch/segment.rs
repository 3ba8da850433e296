//! What one thread decoded.

use alloc::vec::Vec;

use crate::decoder::{Item, Run, Sink};
use crate::error::Error;
use crate::kernel::{Output, Span, Wire};

/// The library's own tests shift every limit on size right by this, so that kilobytes reach the paths behind them.
pub(crate) const SHRINK: u32 = if cfg!(test) { 14 } else { 0 };

/// A span's length for a packet of 4 GiB or more. Only the last of a segment can be one.
pub(super) const HUGE: u32 = u32::MAX >> SHRINK;

/// Packets, with gaps between them.
#[derive(Clone, Default)]
pub(super) struct Segment {
    pub data: Vec<u8>,
    pub list: List,
}

/// The places and the offsets of packets, and the damage among them.
///
/// Most packets lie as far from the one before as their frames do in the stream, so a packet's place gives its offset.
#[derive(Clone, Default)]
pub(crate) struct List {
    spans: Vec<Span>,
    pub(super) shifts: Vec<Shift>,
    pub(super) errors: Vec<Error>,
    /// For each damage, how many of these packets came before it.
    pub(super) breaks: Vec<usize>,
    huge_len: usize,
}

/// From packet `first` on, a frame's offset in the stream is its packet's place plus `by`, wrapping.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub first: usize,
    pub by: u64,
}

impl Segment {
    /// A segment that has this much is not added to, and one gets frames that start within `MOST_AT_ONCE` bytes. No
    /// scheme expands a frame eightfold, so every packet starts below 4 GiB.
    pub(super) const FULL: usize = (1 << 30) >> SHRINK;
    pub(super) const MOST_AT_ONCE: usize = (256 << 20) >> SHRINK;

    pub(super) const fn new() -> Self {
        Self {
            data: Vec::new(),
            list: List { spans: Vec::new(), shifts: Vec::new(), errors: Vec::new(), breaks: Vec::new(), huge_len: 0 },
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.data.clear();
        self.list.spans.clear();
        self.list.shifts.clear();
        self.list.errors.clear();
        self.list.breaks.clear();
    }

    /// The bytes that it has allocated.
    pub(super) fn memory(&self) -> usize {
        let List { spans, shifts, errors, breaks, .. } = &self.list;
        memory_of(&self.data) + memory_of(breaks) + memory_of(spans) + memory_of(shifts) + memory_of(errors)
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.data.shrink_to_fit();
        self.list.spans.shrink_to_fit();
        self.list.shifts.shrink_to_fit();
        self.list.errors.shrink_to_fit();
        self.list.breaks.shrink_to_fit();
    }

    /// Makes room for `more` bytes, and lets `fill` add packets and damage.
    #[inline(always)]
    pub(super) fn fill<T>(&mut self, more: usize, fill: impl FnOnce(&mut Output<'_>, &mut List) -> T) -> T {
        let Self { data, list } = self;
        let (len, packets) = (data.len(), list.spans.len());
        let result = data.with_room(
            more,
            #[inline(always)]
            |out| fill(out, list),
        );
        // Endless idle fill must take no memory.
        if list.spans.len() == packets {
            data.truncate(len);
        }
        result
    }

    #[inline]
    pub(super) fn spans(&self) -> &[Span] {
        &self.list.spans
    }

    #[inline]
    pub(super) fn packet(&self, span: Span) -> &[u8] {
        &self.data[span.start as usize..][..self.len_of(span)]
    }

    #[inline]
    pub(super) fn len_of(&self, span: Span) -> usize {
        if span.len == HUGE { self.list.huge_len } else { span.len as usize }
    }

    /// The bytes of its packets.
    pub(super) fn bytes(&self) -> usize {
        let Some((&last, others)) = self.spans().split_last() else { return 0 };
        others.iter().map(|span| span.len as usize).sum::<usize>() + self.len_of(last)
    }

    pub(super) fn offset(&self, index: usize) -> u64 {
        let List { spans, shifts, .. } = &self.list;
        let shift = shifts[shifts.partition_point(|shift| shift.first <= index) - 1];
        shift.by.wrapping_add(spans[index].start.into())
    }

    pub(super) fn offsets(&self) -> impl Iterator<Item = u64> + Clone {
        let List { spans, shifts, .. } = &self.list;
        let ends = shifts.iter().skip(1).map(|next| next.first).chain([spans.len()]);
        shifts.iter().zip(ends).flat_map(|(shift, end)| {
            spans[shift.first..end].iter().map(|span| shift.by.wrapping_add(span.start.into()))
        })
    }
}

impl List {
    /// Says that from the next packet on, the place `start` stands for `offset`.
    #[inline(always)]
    fn align(&mut self, start: usize, offset: u64) {
        let by = offset.wrapping_sub(start as u64);
        if self.shifts.last().is_none_or(|shift| shift.by != by) {
            self.shifts.push(Shift { first: self.spans.len(), by });
        }
    }
}

impl Sink for List {
    #[inline(always)]
    fn take(&mut self, _data: &[u8], item: Item) -> bool {
        match item.outcome {
            Ok(place) => {
                self.align(place.start, item.frame.start);
                let len = place.len().min(HUGE as usize) as u32;
                if len == HUGE {
                    self.huge_len = place.len();
                }
                self.spans.push(Span { start: place.start as u32, len });
            }
            Err(kind) => {
                self.errors.push(Error::damage(kind, item.frame.start));
                self.breaks.push(self.spans.len());
            }
        }
        true
    }

    #[inline(always)]
    fn take_run(&mut self, data: &[u8], run: Run<'_>) -> usize {
        let is_packet = |span: &Span| !span.is_none();
        let (Some(first), Some(last)) = (run.spans.iter().position(is_packet), run.spans.iter().rposition(is_packet))
        else {
            return run.spans.len();
        };
        let base = run.base as u32;
        // Unless packets can grow, none moves up against its frame. So if the last has not moved down, none has.
        let packets_apart = run.spans[last].start - run.spans[first].start;
        if !run.may_grow && u64::from(packets_apart) == run.offset(last) - run.offset(first) {
            self.align(run.base + run.spans[first].start as usize, run.offset(first));
        } else if run.may_have_idle_fill {
            return run.give_each(data, self);
        } else {
            // A shift for every packet costs less than a branch on whether it needs one.
            let places = run.spans.iter().zip(run.ends).zip(self.spans.len()..);
            self.shifts.extend(places.map(|((span, &end_before), first)| {
                let offset = run.position + u64::from(end_before) + 1;
                Shift { first, by: offset.wrapping_sub((base + span.start).into()) }
            }));
        }
        let placed = |span: Span| Span { start: base + span.start, len: span.len };
        if run.may_have_idle_fill {
            self.spans.extend(run.spans.iter().copied().filter(is_packet).map(placed));
        } else {
            self.spans.extend(run.spans.iter().copied().map(placed));
        }
        run.spans.len()
    }
}

/// The bytes that `items` has allocated.
pub(super) fn memory_of<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
