//! One pass of a kernel's loop over many frames.

use super::choice::{self, LANES_FROM, LONGEST_PASS, USUAL_PASS};
use super::open::OpenFrame;
use super::pass::Pass;
use super::sink::Sink;
use super::state::Decoder;
use crate::error::ErrorKind;
use crate::kernel::{Frames, LaneLoop, Output, Reading, Stops, StreamLoop};
use crate::scheme::Progress;

impl Decoder {
    /// Takes some of the first `len` bytes of `input`. Returns false if the next frame is one for the plain loop.
    #[inline(always)]
    pub(crate) fn decode_by_vectors(
        &mut self,
        input: &mut &[u8],
        len: usize,
        out: &mut Output<'_>,
        sink: &mut impl Sink,
    ) -> bool {
        let (Some(stream_loop), true) = (self.stream_loop, self.has_vector_loop()) else { return false };
        // Every frame that ends within the range also starts in it.
        let in_range = self.range_end.saturating_sub(self.position).min(LONGEST_PASS as u64) as usize;
        let mut len = len.min(in_range);
        let can_go_on = match stream_loop.stops {
            Stops::Anywhere => true,
            Stops::OutsidePairs => self.open.progress.missing == 0,
            Stops::BetweenFrames => self.open.is_idle(),
        };
        if len == 0 || !self.is_decoding() || !can_go_on {
            return false;
        }
        if len >= LANES_FROM {
            match out.locally(|out| self.try_lanes(stream_loop, input, len, out, sink)) {
                Ok(()) => return true,
                Err(for_stream_loop) => len = for_stream_loop.min(USUAL_PASS),
            }
        }
        self.run_stream_loop(stream_loop, input, len, out, sink)
    }

    #[inline(always)]
    fn run_stream_loop(
        &mut self,
        stream_loop: StreamLoop,
        input: &mut &[u8],
        len: usize,
        out: &mut Output<'_>,
        sink: &mut impl Sink,
    ) -> bool {
        let base = out.len();
        let lead = self.layout.lead as usize;
        let mut start = if self.open.progress.started { base - self.open.len } else { base + lead };
        let mut frames = Frames::new();
        let reading = Reading {
            input,
            len,
            carry: self.open.progress.to_carry(),
            most: sink.wanted(),
            has_short_frames: self.traffic.has_short_frames(),
            layout: &self.layout,
        };
        let done = stream_loop.run(reading, out, &mut frames);
        let (ends, spans) = frames.lists();
        self.traffic.learn(done.read, ends.len());

        if let (Some(&last_end), Some(&last_span)) = (ends.last(), spans.last()) {
            let taken = self.pass(&mut frames, base, start).give_to(out, sink);
            if sink.wanted() == 0 || stream_loop.stops == Stops::BetweenFrames {
                self.stop_after(&frames.lists().0[..taken], input);
                return !done.is_cut || sink.wanted() == 0;
            }
            self.frame_start = self.position + u64::from(last_end) + 1;
            start = base + self.layout.stop_of(last_span) + 1 + lead;
        }
        self.position += done.read as u64;
        *input = &input[done.read..];

        // An output that ends before the packet starts means that the frame has had no byte yet.
        let len = out.len().checked_sub(start).filter(|len| lead + len > 0);
        self.open =
            OpenFrame { progress: Progress::from_carry(done.carry, len.is_some()), len: len.unwrap_or(0), fault: None };
        if self.open.len > self.limit {
            out.truncate(start);
            self.open.len = 0;
            self.open.fail(ErrorKind::TooLong);
        }
        !done.is_cut
    }

    /// Decodes whole frames by the lanes if they suit. Otherwise it returns how much the stream loop should take.
    #[inline(never)]
    fn try_lanes(
        &mut self,
        stream_loop: StreamLoop,
        input: &mut &[u8],
        len: usize,
        out: &mut Output<'_>,
        sink: &mut impl Sink,
    ) -> Result<(), usize> {
        let lanes = stream_loop.lanes().ok_or(len)?;
        let key = self.codec.delimiter();
        if !self.traffic.is_known() {
            return Err(LANES_FROM / 4);
        }
        let len = len.min(self.traffic.pass_len());
        let small_bytes = || choice::small_bytes(&input[..len], key);
        let lane_loop =
            choice::choose(self.position, len, self.traffic, lanes.leap_pays_from(), small_bytes).ok_or(len)?;
        if !self.open.is_idle() {
            return Err(self.codec.stuffing.kernel().find(&input[..len], key).map_or(len, |end| end + 1));
        }

        let base = out.len();
        let mut layout = self.layout;
        if lane_loop == LaneLoop::March {
            layout = layout.without_full_blocks();
        }
        let mut frames = Frames::new();
        lanes.list(&input[..len], key, self.traffic.has_tiny_frames(), sink.wanted(), layout, &mut frames);
        if len >= USUAL_PASS {
            frames.keep_equal_lanes();
        }
        let count = frames.lists().0.len();
        let read = frames.lists().0.last().map(|&end| end as usize + 1).ok_or(len)?;
        lanes.run(lane_loop, input, key, out, &mut frames);

        let mut pass = Pass { layout, input_of_lanes: Some(input), ..self.pass(&mut frames, base, base + 1) };
        let taken = pass.give_to(out, sink);
        let repeated = pass.repeated;
        self.traffic.learn(read, count);
        self.traffic.learn_repeats(self.position, read, repeated);
        self.stop_after(&frames.lists().0[..taken], input);
        Ok(())
    }

    #[inline(always)]
    fn pass<'a, const N: usize>(&'a self, frames: &'a mut Frames<N>, base: usize, first_place: usize) -> Pass<'a> {
        let has_misfit = frames.has_misfit;
        let (ends, spans) = frames.lists();
        Pass {
            codec: &self.codec,
            layout: self.layout,
            ends,
            position: self.position,
            spans,
            base,
            has_misfit,
            first_place,
            first_offset: self.frame_start,
            input_of_lanes: None,
            repeated: 0,
        }
    }

    /// Goes on after the last of these delimiters of `input`, or with none at the start of the open frame.
    #[inline(always)]
    fn stop_after(&mut self, ends: &[u32], input: &mut &[u8]) {
        let read = ends.last().map_or(0, |&end| end as usize + 1);
        self.restart_at(if read == 0 { self.frame_start } else { self.position + read as u64 });
        *input = &input[read..];
    }
}
