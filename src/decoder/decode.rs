//! The decoder's loop over many frames.

use super::sink::Sink;
use super::state::Decoder;
use crate::kernel::{Needles, Output};

impl Decoder {
    /// The room with which a call takes `len` bytes of whole frames, by the fastest loop.
    #[inline(always)]
    pub(crate) fn room_for(&self, len: usize) -> usize {
        if self.stream_loop.is_some() {
            return len.saturating_add(crate::kernel::STREAM_SLACK);
        }
        self.codec.stuffing.rules.max_decoded_len(len)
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

    /// Decodes a frame at a time, and only one if there is a vector loop to go back to. Returns the bytes that it took.
    #[inline(never)]
    fn decode_plainly(&mut self, frames: &[u8], out: &mut Output<'_>, sink: &mut impl Sink) -> usize {
        let mut start = 0;
        for end in self.codec.stuffing.kernel().hits(frames, Needles::one(self.codec.delimiter())) {
            let place = out.len();
            if !self.end_frame(&frames[start..end], out, sink) {
                return start;
            }
            // Packets that lie as far apart as their frames need no offset of their own in a batch.
            if let Some(gap @ ..=16) = (place + end + 1 - start).checked_sub(out.len()) {
                out.store([0; 16], gap);
            }
            start = end + 1;
            if self.has_vector_loop() || self.is_done() || sink.wanted() == 0 {
                break;
            }
        }
        assert!(start > 0, "a delimiter comes last");
        start
    }

    #[inline(always)]
    pub(crate) fn has_vector_loop(&self) -> bool {
        self.stream_loop.is_some()
    }
}
