//! The `portable` kernel, where the target has no byte shuffle, as with SSE2. It is written on `wide`.
//!
//! Linking is a suffix scan. Each zero gets a rank that falls with its lane, and every lane takes the highest rank
//! to its right, in four shifts. A zero's distance to the next is then the difference of their ranks:
//!
//! ```text
//! bytes           11 00 33 00 00
//! rank            FF FE FD FC FB
//! best to right   FE FC FC FB ..
//! linked          11 02 33 01 ..
//! ```
//!
//! SSE2 has no byte permute, so decoding follows the code bytes one by one.

use wide::u8x16;

use crate::kernel::generic::decode::DecodeHooks;
#[cfg(feature = "alloc")]
use crate::kernel::generic::delimiters::{Entry, ListHooks, list_and_count};
use crate::kernel::generic::encode::{EncodeHooks, Link};
use crate::kernel::generic::scan::ScanHooks;
use crate::kernel::vector::{Isa, Pair, Vector, count_from};

pub(crate) struct Portable;

impl Isa for Portable {
    type V16 = u8x16;
    type V32 = Pair<u8x16>;
    type V64 = Pair<Pair<u8x16>>;
}

impl EncodeHooks for Portable {}
impl DecodeHooks for Portable {}
impl ScanHooks for Portable {}
#[cfg(feature = "alloc")]
impl ListHooks for Portable {
    #[inline(always)]
    unsafe fn list<const TINY: bool>(masks: &[u64; 8], base: u32, list: &mut [Entry; 512]) -> usize {
        list_and_count::<TINY>(masks, base, list)
    }
}

#[cfg(feature = "alloc")]
impl crate::kernel::generic::stream::StreamHooks for Portable {
    const HAS_SHUFFLE: bool = false;

    #[inline(always)]
    fn unlink<const N: usize>(
        blocks: [Self::V64; N],
        left: usize,
    ) -> crate::kernel::generic::stream::Unlinked<Self::V64, N> {
        crate::kernel::generic::stream::unlink_by_walking(blocks, left)
    }
}

#[cfg(feature = "alloc")]
impl crate::kernel::generic::moves::MoveHooks for Portable {
    #[inline(always)]
    fn if_equal(a: Self::V64, b: Self::V64, value: Self::V64) -> Self::V64 {
        let equals = |a: Self::V32, b: Self::V32| Pair(a.0.simd_eq(b.0), a.1.simd_eq(b.1));
        Pair(equals(a.0, b.0), equals(a.1, b.1)).min(value)
    }
}

const RANK: u8x16 = u8x16::from_array(count_from(255, -1));

/// Moves every byte `BY` lanes down. The compiler turns this into one instruction.
#[inline(always)]
fn shift_down<const BY: usize>(bytes: u8x16) -> u8x16 {
    let bytes = bytes.to_array();
    u8x16::from_array(core::array::from_fn(|lane| if lane + BY < 16 { bytes[lane + BY] } else { 0 }))
}

impl Vector for u8x16 {
    const WIDTH: usize = 16;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller gives 16 readable bytes.
        unsafe { from.cast::<Self>().read_unaligned() }
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        Self::splat(byte)
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller gives 16 writable bytes.
        unsafe { to.cast::<Self>().write_unaligned(self) };
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        self ^ other
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::min(self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::max(self, other)
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        u64::from(self.simd_eq(Self::splat(0)).to_bitmask())
    }

    #[inline(always)]
    fn has_zero(self) -> bool {
        self.simd_eq(Self::splat(0)).any()
    }
}

impl Link for u8x16 {
    #[inline(always)]
    fn link(self, zeros: u64) -> Self {
        let is_zero = self.simd_eq(Self::splat(0));
        let mut best = shift_down::<1>(is_zero & RANK);
        best = best.max(shift_down::<1>(best));
        best = best.max(shift_down::<2>(best));
        best = best.max(shift_down::<4>(best));
        best = best.max(shift_down::<8>(best));
        best = best.max(Self::splat(255 - 16 - (zeros >> 16).trailing_zeros() as u8));
        self | (is_zero & (RANK - best))
    }
}
