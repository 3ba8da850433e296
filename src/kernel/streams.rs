//! A kernel's calls on many frames at once.

use core::mem::MaybeUninit;

use super::handle::Kernel;
use super::output::Output;
use super::types::{Group, GroupTable, Span, Stage, StreamTable};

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
    /// Replaces a short COBS frame with its packet, which is one byte shorter. If it returns false, nothing has changed.
    #[inline]
    pub(crate) fn decode_in_place(self, frame: &mut [u8]) -> bool {
        // SAFETY: `self` proves the CPU.
        unsafe { (self.0.in_place)(frame) }
    }

    pub(crate) fn can_gather(self) -> bool {
        self.0.groups.is_some()
    }

    /// The calls that encode `group` in plain COBS fastest on this CPU. `None` means a packet at a time.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[inline]
    pub(crate) fn best_for(self, group: &Group<'_>) -> Option<Self> {
        let core = super::arch::x86_64::cores::Core::of_this_cpu();
        super::detours::for_group(core, self.0, group.usual_longest()).map(Self)
    }

    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    #[inline]
    pub(crate) fn best_for(self, _group: &Group<'_>) -> Option<Self> {
        Some(self)
    }

    #[inline]
    fn groups(self) -> &'static GroupTable {
        self.0.groups.as_ref().expect("the caller asked `can_gather`")
    }

    /// Appends the COBS frame of `bytes`, which have no run above `Group::LONGEST`, if it fits, and returns it.
    #[inline]
    pub(crate) fn stuff_without_full_blocks<'a>(
        self,
        bytes: &[u8],
        out: &'a mut Output<'_>,
        key: u8,
    ) -> Option<&'a mut [u8]> {
        let start = out.len();
        // SAFETY: `self` proves the CPU, and the kernel initialises all of `frame`.
        unsafe {
            let frame = out.spare().get_mut(..=bytes.len())?;
            self.groups().encode_without_full_blocks[usize::from(key != 0)](bytes, frame, key);
            out.advance(bytes.len() + 1);
        }
        Some(&mut out.filled_mut()[start..])
    }

    /// Returns `Stage::FIRST` zeros, then each packet with `gap` zeros after it, and then `spare <= STREAM_SLACK` more.
    /// `spans` gets the packets' places.
    #[inline]
    pub(crate) fn gather<'a>(
        self,
        group: &Group<'_>,
        gap: usize,
        spare: usize,
        stage: &'a mut Stage,
        spans: &mut [Span; Group::MOST],
    ) -> &'a mut [u8] {
        // SAFETY: `self` proves the CPU.
        let len = unsafe { (self.groups().gather)(group, gap, stage, spans) };
        stage.0[len..len + spare].fill(MaybeUninit::new(0));
        // SAFETY: the kernel wrote all of the length that it returned, and the rest was just filled.
        unsafe { assume_filled(&mut stage.0[..len + spare]) }
    }
}

/// # Safety
/// All of `bytes` are initialised.
#[inline]
unsafe fn assume_filled(bytes: &mut [MaybeUninit<u8>]) -> &mut [u8] {
    // SAFETY: the two types have the same layout, and the caller knows the bytes.
    unsafe { core::slice::from_raw_parts_mut(bytes.as_mut_ptr().cast(), bytes.len()) }
}
