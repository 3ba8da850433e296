//! From the frames that a vector loop has decoded to items: their lengths, their checksums, and their order.

use core::ops::Range;

use super::sink::{Item, Run, Sink};
use crate::codec::Codec;
use crate::error::ErrorKind;
use crate::kernel::{Layout, Output, Span};
use crate::scheme::Rules;

/// From this many frames on, it pays to check them together.
const TOGETHER_FROM: usize = 5;

/// From this many spare delimiters in a row, it pays to check the frames before them and after them apart.
const LONG_IDLE_FILL: usize = 4;

/// What one call of a vector loop left.
pub(super) struct Pass<'a> {
    pub codec: &'a Codec,
    pub layout: Layout,
    /// The index of each frame's delimiter in the pass's input, which starts at `position` of the stream.
    pub ends: &'a [u32],
    pub position: u64,
    /// Each packet's place, counted from `base` in the output. A length that is too short has wrapped around.
    pub spans: &'a mut [Span],
    pub base: usize,
    /// Whether any frame but the first has a length that the layout does not expect.
    pub has_misfit: bool,
    /// Where the first frame starts in the output and in the stream. Earlier passes may have begun it.
    pub first_place: usize,
    pub first_offset: u64,
    /// The input, if the lanes decoded it. They only ever say that a frame is good, so a misfit is decoded again.
    pub input_of_lanes: Option<&'a [u8]>,
    /// The bytes that were.
    pub repeated: usize,
}

impl Pass<'_> {
    /// Gives `sink` the frames until it wants no more, and returns how many that were.
    #[inline(always)]
    pub(super) fn give_to(&mut self, out: &mut Output<'_>, sink: &mut impl Sink) -> usize {
        let count = self.ends.len();
        let alone = if count < TOGETHER_FROM { count } else { 1 };
        for index in 0..alone {
            if !self.give_one(index, out, sink) {
                return index;
            }
        }
        if alone == count { count } else { self.give_together(out, sink) }
    }

    /// The frames from the second on.
    #[inline(never)]
    fn give_together(&mut self, out: &mut Output<'_>, sink: &mut impl Sink) -> usize {
        let count = self.ends.len();
        let mut next = 1;
        while next < count && sink.wanted() > 0 {
            let (misfit, has_idle_fill) = if self.has_misfit { self.next_misfit(next) } else { (count, false) };
            next = self.give_by_checksum(next..misfit, has_idle_fill, out.filled_mut(), sink);
            if next < misfit || misfit == count || sink.wanted() == 0 {
                break;
            }
            let idle_fill = self.spans[next..].iter().take_while(|span| span.len == self.layout.idle_len()).count();
            if idle_fill == 0 && !self.give_one(misfit, out, sink) {
                break;
            }
            next += idle_fill.max(1);
        }
        next
    }

    /// The first frame from `from` on that needs a closer look, and whether there is idle fill before it.
    ///
    /// A few spare delimiters are only marked. Long idle fill counts as a misfit, and the caller passes over it at once.
    fn next_misfit(&mut self, from: usize) -> (usize, bool) {
        let layout = self.layout;
        let first = from + self.spans[from..].iter().take_while(|span| layout.fits(span.len)).count();
        let mut idle_in_a_row = 0;
        for (index, span) in self.spans.iter_mut().enumerate().skip(first) {
            let is_idle_fill = span.len == layout.idle_len();
            idle_in_a_row = (idle_in_a_row + 1) * usize::from(is_idle_fill);
            if idle_in_a_row >= LONG_IDLE_FILL || !(is_idle_fill | layout.fits(span.len)) {
                return (index, index > first);
            }
            *span = core::hint::select_unpredictable(is_idle_fill, Span::NONE, *span);
        }
        (self.spans.len(), self.spans.len() > first)
    }

    /// Checks the checksums of frames that are right in every other way. Returns the first frame that was not taken.
    fn give_by_checksum(
        &self,
        frames: Range<usize>,
        may_have_idle_fill: bool,
        data: &mut [u8],
        sink: &mut impl Sink,
    ) -> usize {
        let mut next = frames.start;
        let spans = &self.spans[frames.clone()];
        self.codec.move_checksums_to_ends(&mut data[self.base..], spans);
        self.codec.find_bad_checksums(&data[self.base..], spans, |index| {
            let bad = frames.start + index;
            if sink.wanted() > 0 {
                next += sink.take_run(data, self.run(next..bad, may_have_idle_fill));
                let damage = Item { outcome: Err(ErrorKind::BadChecksum), frame: self.frame(bad) };
                next += usize::from(next == bad && sink.wanted() > 0 && sink.take(data, damage));
            }
        });
        if sink.wanted() > 0 {
            next += sink.take_run(data, self.run(next..frames.end, may_have_idle_fill));
        }
        next
    }

    /// Says whether the frame was idle fill or was taken.
    #[inline(always)]
    fn give_one(&mut self, index: usize, out: &mut Output<'_>, sink: &mut impl Sink) -> bool {
        if sink.wanted() == 0 {
            return false;
        }
        let span = self.spans[index];
        let start = if index == 0 { self.first_place } else { self.base + span.start as usize };
        let outcome = if let Some(input) = self.input_of_lanes {
            self.decode_again(index, input, &mut out.filled_mut()[start..])
        } else {
            let stop = self.base + self.layout.stop_of(span);
            // Idle fill stops before it starts.
            let decoded =
                out.filled_mut().get_mut(start..stop).filter(|decoded| self.layout.lead > 0 || !decoded.is_empty());
            decoded.map(
                #[inline(always)]
                |decoded| self.codec.verify_within_limit(decoded),
            )
        };
        let Some(outcome) = outcome else { return true };
        sink.take(out.filled(), Item { outcome: outcome.map(|len| start..start + len), frame: self.frame(index) })
    }

    #[inline(never)]
    fn decode_again(&mut self, index: usize, input: &[u8], room: &mut [u8]) -> Option<Result<usize, ErrorKind>> {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before] as usize + 1);
        let frame = &input[start..self.ends[index] as usize];
        self.repeated += frame.len();
        self.codec.decode_frame(frame, &mut Output::new(&mut room[..frame.len()]))
    }

    #[inline(always)]
    fn frame(&self, index: usize) -> Range<u64> {
        let after = |index: usize| self.position + u64::from(self.ends[index]) + 1;
        index.checked_sub(1).map_or(self.first_offset, after)..after(index)
    }

    /// `frames` do not include the first.
    #[inline(always)]
    fn run(&self, frames: Range<usize>, may_have_idle_fill: bool) -> Run<'_> {
        Run {
            spans: &self.spans[frames.clone()],
            base: self.base,
            ends: &self.ends[frames.start - 1..frames.end],
            position: self.position,
            may_have_idle_fill,
            may_grow: matches!(self.codec.stuffing.rules, Rules::Reverse(_)),
        }
    }
}
