//! The safe calls on a kernel's loops that decode many frames.

use super::handle::Kernel;
use super::output::Output;
use super::types::*;

/// A loop that decodes a stream. Holding one proves that this CPU can run it.
#[derive(Clone, Copy)]
pub(crate) struct StreamLoop {
    run: StreamFn,
    /// The key, or the control map.
    setting: u32,
    pub stops: Stops,
    /// The most bytes of output for one of input.
    pub growth: u8,
    /// Whether it also beats a frame at a time where frames are long.
    pub suits_long_frames: bool,
    lanes: Option<Lanes>,
}

/// Where a stream loop can stop, and go on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stops {
    Anywhere,
    /// Not between an escape and its second byte.
    OutsidePairs,
    BetweenFrames,
}

/// The loops of PPP, SLIP or rzCOBS. Holding one proves that this CPU can run them.
#[derive(Clone, Copy)]
pub(crate) struct SchemeLoops {
    table: &'static SchemeTable,
    setting: u32,
}

/// The loops for many whole frames of plain COBS. Holding one proves that this CPU can run them.
#[derive(Clone, Copy)]
pub(crate) struct Lanes(&'static StreamTable);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LaneLoop {
    /// Its cost grows with the number of codes. It does not notice full blocks.
    March,
    /// Its cost does not, and a frame with a full block is a suspect.
    Leap,
}

/// How far a stream loop came.
pub(crate) struct Stopped {
    pub read: usize,
    pub carry: Carry,
    /// Whether the next byte is one that the plain loop must name.
    pub is_cut: bool,
}

impl Kernel {
    /// The stream loop for COBS that is XORed with `key`, if this kernel has one.
    #[inline]
    pub(crate) fn cobs_loop(self, key: u8) -> Option<StreamLoop> {
        let table = self.table().stream.as_ref()?;
        let stream_loop = StreamLoop::new(table.cobs[usize::from(key != 0)], key.into(), Stops::Anywhere);
        Some(StreamLoop { lanes: Some(Lanes(table)), ..stream_loop })
    }

    /// The same for COBS/R.
    #[inline]
    pub(crate) fn cobs_r_loop(self, key: u8) -> Option<StreamLoop> {
        let stream_loop = StreamLoop::new(self.table().stream.as_ref()?.cobs_r?, key.into(), Stops::BetweenFrames);
        Some(StreamLoop { suits_long_frames: false, ..stream_loop })
    }

    /// The loops for SLIP, or for PPP with this control map, if this kernel has them.
    #[inline]
    pub(crate) fn escape_loops(self, is_slip: bool, map: u32) -> Option<SchemeLoops> {
        let table = self.table().stream.as_ref()?;
        Some(SchemeLoops { table: if is_slip { &table.slip } else { &table.ppp }, setting: map })
    }

    /// The same for rzCOBS.
    #[inline]
    pub(crate) fn rzcobs_loops(self, key: u8) -> Option<SchemeLoops> {
        Some(SchemeLoops { table: self.table().stream.as_ref()?.rzcobs.as_ref()?, setting: key.into() })
    }
}

impl SchemeLoops {
    /// Appends the frame of `packet`, or as much as suits the kernel and the room. Returns how much of the
    /// packet that covers. The rest can be encoded as a packet of its own.
    #[inline(always)]
    pub(crate) fn stuff(self, packet: &[u8], out: &mut Output<'_>) -> usize {
        // SAFETY: `self` proves the CPU. The loop writes only initialised bytes, and all of the length that it returns.
        unsafe {
            let (read, written) = (self.table.stuff)(packet, self.setting, out.spare());
            out.advance(written);
            read
        }
    }

    /// Appends each packet's frame and delimiter, or nothing unless `out` has twice the stage and `STREAM_SLACK`.
    #[inline]
    pub(crate) fn stuff_all(self, staged: &Staged<'_>, out: &mut Output<'_>) -> Option<()> {
        // SAFETY: as in `stuff`.
        unsafe {
            let written = (self.table.stuff_all)(staged, self.setting, out.spare())?;
            out.advance(written);
        }
        Some(())
    }

    #[inline]
    pub(crate) fn stream_loop(self, stops: Stops, growth: u8) -> StreamLoop {
        StreamLoop { growth, ..StreamLoop::new(self.table.stream, self.setting, stops) }
    }
}

impl StreamLoop {
    #[inline]
    fn new(run: StreamFn, setting: u32, stops: Stops) -> Self {
        Self { run, setting, stops, growth: 1, suits_long_frames: true, lanes: None }
    }

    /// Appends what the reading's bytes decode to, gaps and all, and lists the frames that end in them. `out` needs room
    /// for `STREAM_SLACK` more.
    #[inline(always)]
    pub(crate) fn run(self, reading: Reading<'_>, out: &mut Output<'_>, frames: &mut Frames<STREAM_FRAMES>) -> Stopped {
        // SAFETY: `self` proves the CPU. The loop writes only initialised bytes, and all of the length that it returns.
        unsafe {
            let mut job = StreamJob { reading, out: out.spare(), frames, is_cut: false };
            let (read, written) = (self.run)(&mut job, self.setting);
            let stopped = Stopped { read, carry: job.reading.carry, is_cut: job.is_cut };
            out.advance(written);
            stopped
        }
    }

    #[inline]
    pub(crate) fn lanes(self) -> Option<Lanes> {
        self.lanes
    }
}

impl core::fmt::Debug for StreamLoop {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("StreamLoop")
    }
}

impl Lanes {
    /// The percentage of bytes up to 8 from which a leap beats a march, if the kernel can leap.
    #[inline]
    pub(crate) fn leap_pays_from(self) -> Option<usize> {
        self.0.leap.as_ref().map(|leap| leap.pays_from)
    }

    /// Lists about `most` frames of `input`, as if all were good. `tiny` hints at more than two in 64 bytes.
    #[inline]
    pub(crate) fn list(
        self,
        input: &[u8],
        key: u8,
        tiny: bool,
        most: usize,
        layout: Layout,
        frames: &mut Frames<LANE_FRAMES>,
    ) {
        let list = &mut frames.ends[..most.min(LANE_FRAMES - 512) + 512];
        // SAFETY: `self` proves the CPU. The first call writes as many ends as it returns, and the second as many spans.
        unsafe {
            let count = self.0.delimiters[usize::from(tiny)](input, key, list);
            let ends = core::slice::from_raw_parts(list.as_ptr().cast(), count);
            frames.has_misfit = (self.0.list_spans)(ends, layout, &mut frames.spans);
            frames.count = count;
        }
    }

    /// Appends what the listed frames decode to, each at its own place, or makes them suspects. `out` needs room for
    /// `STREAM_SLACK` more bytes than they have.
    #[inline]
    pub(crate) fn run(
        self,
        way: LaneLoop,
        input: &[u8],
        key: u8,
        out: &mut Output<'_>,
        frames: &mut Frames<LANE_FRAMES>,
    ) {
        let run = match &self.0.leap {
            Some(leap) if way == LaneLoop::Leap => leap.run[usize::from(key != 0)],
            _ => self.0.march,
        };
        let (ends, spans) = frames.lists();
        let chunk = Chunk { stream: input, ends, key };
        let mut suspects = Suspects { spans, any: false };
        // SAFETY: `self` proves the CPU. Both loops write only initialised bytes, and all of the chunk's length.
        unsafe {
            run(chunk, out.spare(), &mut suspects);
            out.advance(chunk.len());
        }
        frames.has_misfit |= suspects.any;
    }
}
