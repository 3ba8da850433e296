//! Where a decoder's packets and damage go.

use core::ops::Range;

use crate::error::ErrorKind;
#[cfg(feature = "alloc")]
use crate::kernel::{Output, Span};

/// A packet, or damage.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    /// The packet's place in the output.
    pub outcome: Result<Range<usize>, ErrorKind>,
    /// The offsets in the stream of its frame's first byte, and of the byte after its delimiter.
    pub frame: Range<u64>,
}

/// Takes items in the order of the stream.
pub(crate) trait Sink: Sized {
    /// About how many more items it takes. At 0 the decoder stops, right after the last one that it took.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn wanted(&self) -> usize {
        usize::MAX
    }

    /// `data` is the output so far. If it returns false, it wants no more, and the decoder's position goes back to
    /// the start of the item's frame.
    fn take(&mut self, data: &[u8], item: Item) -> bool;

    /// Takes many packets, and returns how many of the run's frames that was.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn take_run(&mut self, data: &[u8], run: Run<'_>) -> usize {
        run.give_each(data, self)
    }
}

/// It takes the item of one frame.
impl Sink for Option<Item> {
    #[cfg(feature = "alloc")]
    #[inline(always)]
    fn wanted(&self) -> usize {
        usize::from(self.is_none())
    }

    #[inline(always)]
    fn take(&mut self, _data: &[u8], item: Item) -> bool {
        *self = Some(item);
        true
    }
}

/// Memory for packets, and the sink that lists them.
#[cfg(feature = "alloc")]
pub(crate) trait Store {
    type List: Sink;

    /// How many more bytes it can take.
    fn room(&self) -> usize;

    /// Whether its list has refused an item.
    fn is_full(&self) -> bool;

    /// Makes room for `more` bytes if it can grow, and lets `fill` add to it.
    fn fill<T>(&mut self, more: usize, fill: impl FnOnce(&mut Output<'_>, &mut Self::List) -> T) -> T;
}

/// Frames in a row, which are good packets or idle fill.
#[cfg(feature = "alloc")]
#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    /// Each packet's place, counted from `base` in the output. Idle fill has [`Span::NONE`].
    pub spans: &'a [Span],
    pub base: usize,
    /// The delimiter before each frame and the one after the last, counted from `position` in the stream.
    pub ends: &'a [u32],
    pub position: u64,
    pub may_have_idle_fill: bool,
    /// Whether a packet can be longer than its frame.
    pub may_grow: bool,
}

#[cfg(feature = "alloc")]
impl Run<'_> {
    /// Where the frame at `index` starts in the stream.
    #[inline(always)]
    pub(crate) fn offset(&self, index: usize) -> u64 {
        self.position + u64::from(self.ends[index]) + 1
    }

    /// [`Sink::take_run`] a packet at a time.
    #[inline(always)]
    pub(crate) fn give_each(self, data: &[u8], sink: &mut impl Sink) -> usize {
        for (index, (span, ends)) in self.spans.iter().zip(self.ends.windows(2)).enumerate() {
            let start = self.base + span.start as usize;
            let frame = self.position + u64::from(ends[0]) + 1..self.position + u64::from(ends[1]) + 1;
            let item = Item { outcome: Ok(start..start + span.len as usize), frame };
            if sink.wanted() == 0 || !(span.is_none() || sink.take(data, item)) {
                return index;
            }
        }
        self.spans.len()
    }
}
