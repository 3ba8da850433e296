//! A kernel's calls on many frames at once.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::handle::Kernel;
use super::output::Output;
use super::types::{Chunk, Group, GroupTable, Layout, Span, Stage, StreamTable, Survey, Suspects};

/// Holding one proves that this CPU can run its table.
#[derive(Clone, Copy)]
pub(crate) struct Streams(&'static StreamTable);

impl Kernel {
    /// The calls on many frames, if this kernel has them.
    #[inline]
    pub(crate) fn streams(self) -> Option<Streams> {
        self.table().stream.as_ref().map(Streams)
    }
}

impl Streams {
    /// Lists the index of each `key` in `bytes`, from `at` on, for as long as `list` has room for 512 more. Returns
    /// how many it listed, and the index at which it stopped. `tiny` hints at more than two in 64 bytes.
    #[inline]
    pub(crate) fn delimiters(self, bytes: &[u8], at: usize, key: u8, tiny: bool, list: &mut [u32]) -> (usize, usize) {
        // SAFETY: `self` proves the CPU.
        unsafe { self.0.delimiters[usize::from(tiny)](bytes, at, key, list) }
    }

    /// Appends a span for the frame before each of `ends`, as if all were good and had no full block.
    #[inline]
    pub(crate) fn survey(self, ends: &[u32], layout: Layout, spans: &mut Vec<Span>) -> Survey {
        // SAFETY: `self` proves the CPU.
        unsafe { (self.0.survey)(ends, layout, spans) }
    }

    pub(crate) fn has_next_frame(self) -> bool {
        self.0.next_frame.is_some()
    }

    /// Decodes the first frame of `stream`, and returns its length and its packet's. `None` means that it is empty or
    /// damaged, or ends near the end of either slice, or that the kernel has no such loop.
    #[inline]
    pub(crate) fn next_frame(self, stream: &[u8], out: &mut [u8], key: u8) -> Option<(usize, usize)> {
        let next_frame = self.0.next_frame.as_ref()?;
        // SAFETY: `self` proves the CPU, and a kernel writes only initialised bytes.
        let (frame_len, decoded) = unsafe { next_frame[usize::from(key != 0)](stream, Output::new(out).spare(), key) };
        // A failure also reads as missing bytes.
        (decoded.missing() == 0).then_some((frame_len, decoded.len))
    }

    /// Decodes each frame of `chunk` to the same place in `out`, which needs `Chunk::SLACK` more bytes, or makes it a
    /// suspect. The result for a frame with a full block is unspecified.
    #[inline]
    pub(crate) fn walk(self, chunk: Chunk<'_>, out: &mut [u8], suspects: &mut Suspects) {
        // SAFETY: `self` proves the CPU.
        unsafe { (self.0.walk)(chunk, out, suspects) };
    }

    /// The percentage of bytes up to 8 from which a leap beats a walk, if the kernel can leap.
    pub(crate) fn leap_pays_from(self) -> Option<usize> {
        self.0.leap.as_ref().map(|leap| leap.pays_from)
    }

    /// As [`Streams::walk`], but faster where code bytes are dense, and a frame with a full block is a suspect.
    #[inline]
    pub(crate) fn leap(self, chunk: Chunk<'_>, out: &mut [u8], suspects: &mut Suspects) {
        let leap = self.0.leap.as_ref().expect("the caller asked `leap_pays_from`");
        // SAFETY: `self` proves the CPU.
        unsafe { leap.run[usize::from(chunk.key != 0)](chunk, out, suspects) };
    }

    pub(crate) fn can_gather(self) -> bool {
        self.0.groups.is_some()
    }

    #[inline]
    fn groups(self) -> &'static GroupTable {
        self.0.groups.as_ref().expect("the caller asked `can_gather`")
    }

    /// Appends the COBS frame of `bytes`, which have no run above `Group::LONGEST`, if it fits, and returns it.
    #[inline]
    pub(crate) fn stuff_unbroken<'a>(self, bytes: &[u8], out: &'a mut Output<'_>, key: u8) -> Option<&'a mut [u8]> {
        let start = out.len();
        // SAFETY: `self` proves the CPU, and the kernel initialises all of `frame`.
        unsafe {
            let frame = out.spare().get_mut(..=bytes.len())?;
            self.groups().unbroken[usize::from(key != 0)](bytes, frame, key);
            out.advance(bytes.len() + 1);
        }
        Some(&mut out.filled_mut()[start..])
    }

    /// Returns `Stage::FIRST` zeros, and then each packet with `gap` zeros after it. `spans` gets their places.
    #[inline]
    pub(crate) fn gather<'a>(
        self,
        group: &Group<'_>,
        gap: usize,
        stage: &'a mut Stage,
        spans: &mut [Span; Group::MOST],
    ) -> &'a mut [u8] {
        // SAFETY: `self` proves the CPU.
        let len = unsafe { (self.groups().gather)(group, gap, stage, spans) };
        // SAFETY: the kernel wrote all of the length that it returned.
        unsafe { assume_filled(&mut stage.0[..len]) }
    }
}

/// # Safety
/// All of `bytes` are initialised.
#[inline]
unsafe fn assume_filled(bytes: &mut [MaybeUninit<u8>]) -> &mut [u8] {
    // SAFETY: the two types have the same layout, and the caller knows the bytes.
    unsafe { core::slice::from_raw_parts_mut(bytes.as_mut_ptr().cast(), bytes.len()) }
}
