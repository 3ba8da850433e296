//! The decoder's loop over many frames.

use super::choice::{LONGEST_PASS, PLAIN_AFTER_DAMAGE, USUAL_PASS};
use super::sink::{Item, Sink};
use super::state::Decoder;
use crate::kernel::{Needles, Output, STREAM_SLACK};

impl Decoder {
    /// The room with which a call takes `len` bytes of whole frames, by the fastest loop.
    #[inline(always)]
    pub(crate) fn room_for(&self, len: usize) -> usize {
        match self.stream_loop {
            Some(stream_loop) => len.saturating_mul(stream_loop.growth.into()).saturating_add(STREAM_SLACK),
            None => self.codec.stuffing.rules.max_decoded_len(len),
        }
    }

    /// The most bytes for which `room` is enough.
    #[inline(always)]
    pub(crate) fn fits_in(&self, room: usize) -> usize {
        let for_one_more = self.room_for(1) - self.room_for(0);
        let spare = room.saturating_sub(self.room_for(0));
        if for_one_more <= 1 { spare } else { spare / for_one_more }
    }

    /// Takes bytes from the front of `input`, until only `spare` are left, the range is done, or `sink` wants no more.
    /// The loops are faster for being allowed to read the spare bytes.
    ///
    /// The bytes end with a delimiter, and `out` has the [room for](Decoder::room_for) them. It ends with the open
    /// frame's bytes, if there are any.
    #[inline(always)]
    pub(crate) fn decode(&mut self, input: &mut &[u8], spare: usize, out: &mut Output<'_>, sink: &mut impl Sink) {
        while input.len() > spare && !self.is_done() && sink.wanted() > 0 {
            if !self.decode_by_vectors(input, input.len() - spare, out, sink) {
                let frames = &input[..input.len() - spare];
                *input = &input[out.locally(|out| self.decode_plainly(frames, out, sink))..];
            }
        }
    }

    /// Decodes a frame at a time, until a vector loop is worth another try. Returns the bytes that it took.
    #[inline(never)]
    fn decode_plainly(&mut self, frames: &[u8], out: &mut Output<'_>, sink: &mut impl Sink) -> usize {
        let (codec, offset) = (self.codec, self.position);
        // The loop for escapes cannot start between an escape and its second byte, but can right after that.
        let is_inside_pair = self.has_escape_loop() && self.is_decoding() && self.open.progress.missing > 0;
        if is_inside_pair && frames[0] != codec.delimiter() {
            self.push(&frames[..1], out);
            return 1;
        }
        let mut ends = codec.stuffing.kernel().hits(frames, Needles::one(codec.delimiter()));
        let in_range = usize::try_from(self.range_end.saturating_sub(offset)).unwrap_or(usize::MAX);
        // No frame is begun from here on. Without a vector loop, it looks at the traffic again after a pass.
        let mut stop = if self.has_vector_loop() { 1 } else { USUAL_PASS.min(in_range) };
        let after_damage_at = |start: usize| (start + PLAIN_AFTER_DAMAGE).min(in_range);
        let (mut start, mut count) = (0, 0);
        if !self.is_between_frames() {
            let end = ends.next().expect("a delimiter comes last");
            if !self.end_frame(&frames[..end], out, sink) {
                return 0;
            }
            // A vector loop leaves a frame open where it meets damage.
            stop = after_damage_at(0);
            start = end + 1;
            if start >= stop || sink.wanted() == 0 {
                return start;
            }
        }
        let first = start;
        out.locally(
            #[inline(always)]
            |out| {
                for end in ends {
                    let place = out.len();
                    if let Some(outcome) = codec.decode_frame(&frames[start..end], out) {
                        if outcome.is_err() {
                            stop = stop.max(after_damage_at(start));
                        }
                        let frame = offset.saturating_add(start as u64)..offset.saturating_add(end as u64 + 1);
                        if !sink.take(out.filled(), Item { outcome: outcome.map(|len| place..place + len), frame }) {
                            break;
                        }
                    }
                    // Packets that lie as far apart as their frames need no offset of their own in a batch.
                    if let Some(gap @ ..=16) = (place + end + 1 - start).checked_sub(out.len()) {
                        out.store([0; 16], gap);
                    }
                    (start, count) = (end + 1, count + 1);
                    if start >= stop || sink.wanted() == 0 {
                        break;
                    }
                }
            },
        );
        self.traffic.learn((start - first).min(LONGEST_PASS), count);
        self.skip_to(offset.saturating_add(start as u64));
        start
    }
}
