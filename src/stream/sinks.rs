//! The sinks between a receiver's decoder and the place where its caller wants many items.

use core::ops::ControlFlow;

use super::shapes::Packet;
use super::stats::Stats;
use crate::decoder::{Item, Run, Sink, Store};
use crate::error::Error;
use crate::kernel::Output;

/// Counts what `list` takes.
pub(super) struct Counting<'a, L> {
    pub list: &'a mut L,
    pub stats: &'a mut Stats,
}

impl<L: Sink> Sink for Counting<'_, L> {
    #[inline(always)]
    fn wanted(&self) -> usize {
        self.list.wanted()
    }

    #[inline(always)]
    fn take(&mut self, data: &[u8], item: Item) -> bool {
        let outcome = item.outcome.clone().map(|place| place.len());
        let is_taken = self.list.take(data, item);
        if is_taken {
            _ = self.stats.count(outcome, 0);
        }
        is_taken
    }

    #[inline(always)]
    fn take_run(&mut self, data: &[u8], run: Run<'_>) -> usize {
        let taken = &run.spans[..self.list.take_run(data, run)];
        let idle = if run.may_have_idle_fill { taken.iter().filter(|span| span.is_none()).count() } else { 0 };
        self.stats.count_packets(taken.len() - idle, taken.iter().map(|span| span.len).sum::<u32>() as usize);
        taken.len()
    }
}

/// Adds an item to `store`, with a copy of its packet from `data`. Says whether it fitted.
#[inline(always)]
pub(super) fn copy(data: &[u8], item: Item, store: &mut impl Store) -> bool {
    let packet = &data[item.outcome.clone().unwrap_or(0..0)];
    store.fill(
        packet.len(),
        #[inline(always)]
        |out, list| {
            let outcome = item.outcome.map(|_| out.len()..out.len() + packet.len());
            out.extend(packet).is_ok() && list.take(out.filled(), Item { outcome, frame: item.frame })
        },
    )
}

/// A caller's memory, and the function that it lists items with.
pub(super) struct CallersMemory<'a, F> {
    out: Output<'a>,
    callback: Callback<F>,
}

pub(super) struct Callback<F> {
    each: F,
    taken: usize,
    /// How many items it is likely to take. What is decoded after the last of them is wasted.
    expected_items: usize,
    has_refused: bool,
}

impl<'a, F> CallersMemory<'a, F> {
    #[inline]
    pub(super) fn new(out: Output<'a>, each: F, expected_items: usize) -> Self {
        Self { out, callback: Callback { each, taken: 0, expected_items, has_refused: false } }
    }

    /// How many items the same caller is likely to take next time.
    #[inline]
    pub(super) fn expected_next_time(&self) -> usize {
        let Callback { taken, expected_items, has_refused, .. } = self.callback;
        if has_refused { taken + 1 } else { expected_items.max(2 * taken) }
    }
}

impl<F: FnMut(Result<Packet<&[u8]>, Error>) -> ControlFlow<()>> Store for CallersMemory<'_, F> {
    type List = Callback<F>;

    #[inline(always)]
    fn room(&self) -> usize {
        self.out.room()
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.callback.has_refused
    }

    #[inline(always)]
    fn fill<T>(&mut self, _more: usize, fill: impl FnOnce(&mut Output<'_>, &mut Callback<F>) -> T) -> T {
        let (len, taken) = (self.out.len(), self.callback.taken);
        let result = fill(&mut self.out, &mut self.callback);
        // Idle fill must leave the room for a first packet.
        if self.callback.taken == taken {
            self.out.truncate(len);
        }
        result
    }
}

impl<F: FnMut(Result<Packet<&[u8]>, Error>) -> ControlFlow<()>> Sink for Callback<F> {
    /// Past the items that it expects, the passes grow with what it has taken.
    #[inline(always)]
    fn wanted(&self) -> usize {
        if self.has_refused { 0 } else { self.expected_items.abs_diff(self.taken).max(2) }
    }

    #[inline(always)]
    fn take(&mut self, data: &[u8], item: Item) -> bool {
        let item = match item.outcome {
            Ok(place) => Ok(Packet::new(&data[place], item.frame.start)),
            Err(kind) => Err(Error::damage(kind, item.frame.start)),
        };
        self.has_refused = (self.each)(item).is_break();
        self.taken += usize::from(!self.has_refused);
        !self.has_refused
    }
}
