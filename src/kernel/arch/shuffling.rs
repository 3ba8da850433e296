//! The kernel for vectors of 16 bytes with a byte shuffle. It is `ssse3` on x86-64, and `portable` on NEON and wasm.
//!
//! It encodes as `portable.rs` explains. It decodes sparse data by walking the code bytes, and dense data as
//! `generic/shuffle.rs` explains.

use core::marker::PhantomData;

use crate::kernel::generic::decode::{DecodeHooks, copy_and_walk};
#[cfg(feature = "alloc")]
use crate::kernel::generic::delimiters::{Entry, ListHooks, list_and_count};
use crate::kernel::generic::encode::{EncodeHooks, Link};
#[cfg(feature = "alloc")]
use crate::kernel::generic::moves::{MoveHooks, pick_by_shuffle};
use crate::kernel::generic::scan::ScanHooks;
use crate::kernel::generic::shuffle::{Shuffle, unlink_window};
use crate::kernel::generic::window::Window;
#[cfg(feature = "alloc")]
use crate::kernel::generic::{shuffle::unlink_blocks, stream::StreamHooks, stream::Unlinked};
use crate::kernel::vector::{Isa, Pair, Vector};

/// From this many bytes up to 8 among 64, shuffles beat a walk.
const DENSE: u32 = 16;

/// What an instruction set gives this kernel: a vector of one group.
pub(crate) trait Lanes16: Shuffle<Group = Self> + Link {
    /// The first eight bytes of both vectors, and then the second eight of both.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    fn interleave_eights(self, other: Self) -> [Self; 2];
}

pub(crate) struct Shuffling<V>(PhantomData<V>);

impl<V: Lanes16> Isa for Shuffling<V> {
    type V16 = V;
    type V32 = Pair<V>;
    type V64 = Pair<Pair<V>>;
}

impl<V: Lanes16> EncodeHooks for Shuffling<V> {}
impl<V: Lanes16> ScanHooks for Shuffling<V> {}

impl<V: Lanes16> DecodeHooks for Shuffling<V> {
    #[inline(always)]
    unsafe fn dense(window: Window<'_>, code: usize) -> Option<usize> {
        // SAFETY: the same conditions, so the window has a vector.
        unsafe {
            let bytes: Self::V64 = window.load(0);
            let small = bytes.sub_saturating(Self::V64::splat(8)).zeros().count_ones();
            if small < DENSE { copy_and_walk::<Self>(window, code) } else { unlink_window::<Self::V32>(window, code) }
        }
    }
}

#[cfg(feature = "alloc")]
impl<V: Lanes16> ListHooks for Shuffling<V> {
    #[inline(always)]
    unsafe fn list<const TINY: bool>(masks: &[u64; 8], base: u32, list: &mut [Entry; 512]) -> usize {
        list_and_count::<TINY>(masks, base, list)
    }
}

#[cfg(feature = "alloc")]
impl<V: Lanes16> StreamHooks for Shuffling<V> {
    #[inline(always)]
    fn unlink<const N: usize>(blocks: [Self::V64; N], left: usize) -> Unlinked<Self::V64, N> {
        unlink_blocks(blocks, left)
    }
}

#[cfg(feature = "alloc")]
impl<V: Lanes16> MoveHooks for Shuffling<V> {
    #[inline(always)]
    fn if_equal(a: Self::V64, b: Self::V64, value: Self::V64) -> Self::V64 {
        a.equals(b).min(value)
    }

    #[inline(always)]
    unsafe fn pick(eight: [u8; 8], indices: [u8; 16]) -> [u8; 16] {
        // SAFETY: the caller checked the CPU.
        unsafe { pick_by_shuffle::<V>(eight, indices) }
    }
}
