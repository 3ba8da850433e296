//! The arguments and results of the loops that decode many frames.

use core::mem::MaybeUninit;
use core::ops::Range;

use super::frame::{FULL, Span};

/// The room that an output needs beyond the input's length. A loop is also fastest if it may read so much further.
pub(crate) const STREAM_SLACK: usize = 256;

/// The most frames that one call lists. A stream loop stops soon after 64.
pub(crate) const STREAM_FRAMES: usize = 256 + 64;
pub(crate) const LANE_FRAMES: usize = 2048;

/// The bytes that a mask of rzCOBS stands for, and so the most that one byte of a frame decodes to.
pub(crate) const RZCOBS_GROUP: usize = 7;

/// How many parts of a chunk are decoded side by side.
pub(crate) const LANES: usize = 8;

/// All that a stream loop needs to go on where it stopped.
#[derive(Clone, Copy)]
pub(crate) struct Carry {
    /// The data bytes before the next code.
    pub left: u8,
    /// Whether the last code was that of a full block, so that the next stands for no zero.
    pub after_full: bool,
}

/// What a stream loop is to decode.
pub(crate) struct Reading<'a> {
    /// The loop takes the first `len` bytes, and may read the others.
    pub input: &'a [u8],
    pub len: usize,
    pub carry: Carry,
    /// The loop stops soon after this many frames.
    pub most: usize,
    /// A hint, which changes no result.
    pub has_short_frames: bool,
    pub layout: &'a Layout,
}

/// One call of a stream loop.
pub(crate) struct StreamJob<'a> {
    pub reading: Reading<'a>,
    pub out: &'a mut [MaybeUninit<u8>],
    pub frames: &'a mut Frames<STREAM_FRAMES>,
    /// Whether it stopped before something that the plain loop must name.
    pub is_cut: bool,
}

/// The frames that a loop found. The first `count` entries of both lists are initialised.
pub(crate) struct Frames<const N: usize> {
    /// The index of each delimiter in the input.
    pub(in crate::kernel) ends: [MaybeUninit<u32>; N],
    /// The place of each packet in the output.
    pub(in crate::kernel) spans: [MaybeUninit<Span>; N],
    pub(in crate::kernel) count: usize,
    /// Whether any but the first is idle fill, is a suspect, or has a length that the layout does not expect.
    pub has_misfit: bool,
}

impl<const N: usize> Frames<N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        let (ends, spans) = ([const { MaybeUninit::uninit() }; N], [const { MaybeUninit::uninit() }; N]);
        Self { ends, spans, count: 0, has_misfit: false }
    }

    /// Drops the last frames, so that of a few long ones each lane gets as many.
    #[inline]
    pub(crate) fn keep_equal_lanes(&mut self) {
        if self.count > LANES {
            self.count -= self.count % LANES;
        }
    }

    #[inline(always)]
    pub(crate) fn lists(&mut self) -> (&[u32], &mut [Span]) {
        use core::slice::{from_raw_parts, from_raw_parts_mut};
        let Self { ends, spans, count, .. } = self;
        // SAFETY: the first `count` entries of both lists are initialised.
        unsafe { (from_raw_parts(ends.as_ptr().cast(), *count), from_raw_parts_mut(spans.as_mut_ptr().cast(), *count)) }
    }
}

/// Where a packet lies between two delimiters of the output, and which lengths to expect.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layout {
    /// The bytes before a packet and after it.
    pub lead: u32,
    pub trailer: u32,
    /// The shortest and the longest packet that the codec takes. Both are below 2 GiB.
    pub shortest: u32,
    pub longest: u32,
}

impl Layout {
    #[inline(always)]
    pub(crate) fn fits(self, packet_len: u32) -> bool {
        (self.shortest <= packet_len) & (packet_len <= self.longest)
    }

    /// The length, wrapped around, that idle fill seems to have.
    #[inline(always)]
    pub(crate) fn idle_len(self) -> u32 {
        (self.lead + self.trailer).wrapping_neg()
    }

    /// The place of the delimiter after a packet.
    #[inline(always)]
    pub(crate) fn stop_of(self, packet: Span) -> usize {
        packet.start.wrapping_add(packet.len).wrapping_add(self.trailer) as usize
    }

    /// The same, with frames too short for a byte to follow a full block.
    #[inline]
    pub(crate) fn without_full_blocks(self) -> Self {
        Self { longest: self.longest.min(FULL as u32 - self.trailer), ..self }
    }
}

/// Whole frames of a COBS stream, and where they end. No unsafe code trusts `ends`.
#[derive(Clone, Copy)]
pub(crate) struct Chunk<'a> {
    /// The stream from the chunk's first byte on. What follows the chunk is only fetched into the cache.
    pub stream: &'a [u8],
    /// The index of each delimiter, in order.
    pub ends: &'a [u32],
    pub key: u8,
}

impl Chunk<'_> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.start_of(self.ends.len())
    }

    #[inline]
    pub(crate) fn start_of(&self, frame: usize) -> usize {
        frame.checked_sub(1).map_or(0, |before| self.ends[before] as usize + 1)
    }

    /// The frame that has the byte at `at`, or that ends there.
    #[inline]
    pub(crate) fn frame_at(&self, at: usize) -> usize {
        self.ends.partition_point(|&end| (end as usize) < at)
    }

    /// Parts of about equal length, which cover the chunk. Each is whole frames or empty.
    #[inline(always)]
    pub(crate) fn lanes(&self) -> [Range<usize>; LANES] {
        let len = self.len();
        let mut lanes = [const { 0..0 }; LANES];
        let mut start = 0;
        for (index, lane) in lanes.iter_mut().enumerate() {
            let share_end = len * (index + 1) / LANES;
            let end = self.start_of(self.frame_at(share_end)).min(len).max(start);
            *lane = start..end;
            start = end;
        }
        lanes[LANES - 1].end = len;
        lanes
    }
}

/// The spans of a chunk. A frame that must be decoded again gets a length that no layout expects.
pub(crate) struct Suspects<'a> {
    pub spans: &'a mut [Span],
    pub any: bool,
}

impl Suspects<'_> {
    #[inline]
    pub(crate) fn add(&mut self, frame: usize) {
        self.spans[frame].len = 1 << 31;
        self.any = true;
    }
}
