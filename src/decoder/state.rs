//! What a decoder keeps from one read to the next.

use core::ops::Range;

#[cfg(feature = "alloc")]
use super::choice::Traffic;
use super::open::OpenFrame;
use crate::codec::Codec;
#[cfg(feature = "alloc")]
use crate::kernel::{Layout, Stops, StreamLoop};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Decoder {
    pub codec: Codec,
    pub open: OpenFrame,
    /// The most room that one frame can use.
    pub limit: usize,
    /// Whether that is less than the codec needs for an empty packet.
    pub has_less_room_than_limit: bool,
    /// The offset of the next byte, and of the open frame's first.
    pub(super) position: u64,
    pub(super) frame_start: u64,
    /// No frame that starts here or later is decoded.
    pub(super) range_end: u64,
    /// Whether the open frame started before the range.
    pub(super) started_before_range: bool,
    /// The kernel's loop for this scheme, if it has one.
    #[cfg(feature = "alloc")]
    pub(super) stream_loop: Option<StreamLoop>,
    #[cfg(feature = "alloc")]
    pub(super) layout: Layout,
    #[cfg(feature = "alloc")]
    pub(super) traffic: Traffic,
}

impl Decoder {
    /// A decoder whose first frame starts at `offset`.
    #[inline]
    pub(crate) fn new(codec: Codec, offset: u64) -> Self {
        let codec = codec.with_kernel(codec.stuffing.kernel());
        Self {
            codec,
            open: OpenFrame::default(),
            limit: codec.buffer_limit(),
            has_less_room_than_limit: false,
            position: offset,
            frame_start: offset,
            range_end: u64::MAX,
            started_before_range: false,
            #[cfg(feature = "alloc")]
            stream_loop: codec.stuffing.stream_loop().filter(|_| codec.is_supported()),
            #[cfg(feature = "alloc")]
            layout: codec.layout(),
            #[cfg(feature = "alloc")]
            traffic: Traffic::default(),
        }
    }

    /// Says that no frame gets more than `room`.
    pub(crate) fn set_room(&mut self, room: usize) {
        self.has_less_room_than_limit = room < self.limit;
        self.limit = self.limit.min(room);
    }

    /// Starts anew, one byte before `range`. That byte shows whether a frame starts right at it.
    pub(crate) fn set_range(&mut self, range: Range<u64>) {
        self.restart_at(range.start);
        self.position = range.start.saturating_sub(1);
        self.range_end = range.end;
        self.started_before_range = range.start > 0;
    }

    /// Goes on with a frame that starts at `offset`. After a delimiter, that is all there is to the state.
    #[inline(always)]
    pub(crate) fn restart_at(&mut self, offset: u64) {
        self.open = OpenFrame::default();
        self.position = offset;
        self.frame_start = offset;
    }

    /// The offset of the next byte.
    #[inline(always)]
    pub(crate) fn position(&self) -> u64 {
        self.position
    }

    /// Whether the open frame's bytes count, and are not skipped.
    #[inline(always)]
    pub(crate) fn is_decoding(&self) -> bool {
        !self.started_before_range && self.open.fault.is_none()
    }

    /// Whether every frame that starts in its range has been given.
    #[inline(always)]
    pub(crate) fn is_done(&self) -> bool {
        self.frame_start >= self.range_end
    }
}

#[cfg(feature = "alloc")]
impl Decoder {
    /// Passes over whole frames. It is between frames, and stays so.
    #[inline(always)]
    pub(crate) fn skip_to(&mut self, offset: u64) {
        self.position = offset;
        self.frame_start = offset;
    }

    /// Whether the next byte starts a frame that is in the range.
    #[inline(always)]
    pub(crate) fn is_between_frames(&self) -> bool {
        self.frame_start == self.position && !self.started_before_range && !self.is_done()
    }

    /// Whether the kernel has a loop for this scheme that suits the traffic.
    #[inline(always)]
    pub(crate) fn has_vector_loop(&self) -> bool {
        self.stream_loop.as_ref().is_some_and(|known| known.suits_long_frames || self.traffic.has_short_frames())
    }

    /// Whether it has a vector loop for escapes. That one beats the plain loop even on a part of one frame.
    #[inline(always)]
    pub(crate) fn has_escape_loop(&self) -> bool {
        self.stream_loop.as_ref().is_some_and(|known| known.stops == Stops::OutsidePairs)
    }

    /// Whether the last frames were at most this long in the mean, or nothing is known of them.
    #[inline(always)]
    pub(crate) fn has_frames_within(&self, len: usize) -> bool {
        self.traffic.has_frames_within(len)
    }
}
