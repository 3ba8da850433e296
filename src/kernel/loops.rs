//! The safe calls on a kernel's loops that decode many frames.

use super::handle::Kernel;
use super::output::Output;
use super::types::*;

/// A loop that can stop at any byte. Holding one proves that this CPU can run it.
#[derive(Clone, Copy)]
pub(crate) struct StreamLoop {
    run: StreamFn,
    key: u8,
    lanes: Option<Lanes>,
}

/// The loops for many whole frames of plain COBS. Holding one proves that this CPU can run them.
#[derive(Clone, Copy)]
pub(crate) struct Lanes(&'static StreamTable);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LaneLoop {
    /// Its cost grows with the number of codes. It does not notice full blocks.
    Walk,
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
        Some(StreamLoop { run: table.cobs[usize::from(key != 0)], key, lanes: Some(Lanes(table)) })
    }
}

impl StreamLoop {
    /// Appends what the reading's bytes decode to, gaps and all, and lists the frames that end in them. `out` needs room
    /// for `STREAM_SLACK` more.
    #[inline(always)]
    pub(crate) fn run(self, reading: Reading<'_>, out: &mut Output<'_>, frames: &mut Frames<STREAM_FRAMES>) -> Stopped {
        // SAFETY: `self` proves the CPU. The loop writes only initialised bytes, and all of the length that it returns.
        unsafe {
            let mut job = StreamJob { reading, out: out.spare(), frames, is_cut: false };
            let (read, written) = (self.run)(&mut job, self.key);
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
    /// The percentage of bytes up to 8 from which a leap beats a walk, if the kernel can leap.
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
            frames.has_misfit = (self.0.survey)(ends, layout, &mut frames.spans);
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
            _ => self.0.walk,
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
