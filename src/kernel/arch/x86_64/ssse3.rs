//! A vector of 16 bytes with SSSE3's byte shuffle.

use core::arch::x86_64::*;
use core::mem::transmute;

use crate::kernel::arch::shuffling::Lanes16;
use crate::kernel::generic::encode::Link;
use crate::kernel::generic::shuffle::{Shuffle, enter_group};
use crate::kernel::vector::{Vector, binary};

/// It proves that the CPU has SSSE3, which a plain `__m128i` does not.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Ssse3Vector(__m128i);

#[cfg(feature = "alloc")]
impl Ssse3Vector {
    /// # Safety
    /// The CPU has SSSE3.
    #[inline(always)]
    pub(crate) unsafe fn new(bytes: __m128i) -> Self {
        Self(bytes)
    }

    #[inline(always)]
    pub(crate) fn get(self) -> __m128i {
        self.0
    }
}

impl Vector for Ssse3Vector {
    const WIDTH: usize = 16;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller checked the CPU, and gives 16 readable bytes.
        Self(unsafe { _mm_loadu_si128(from.cast()) })
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller checked the CPU.
        Self(unsafe { _mm_set1_epi8(byte as i8) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller gives 16 writable bytes.
        unsafe { _mm_storeu_si128(to.cast(), self.0) };
    }

    binary! {
        xor: _mm_xor_si128,
        min: _mm_min_epu8,
        max: _mm_max_epu8,
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        // SAFETY: `self` proves SSSE3.
        u64::from(unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(self.0, _mm_setzero_si128())) } as u32)
    }
}

impl Shuffle for Ssse3Vector {
    type Group = Self;

    binary! {
        shuffle: _mm_shuffle_epi8,
        add_saturating: _mm_adds_epu8,
        sub_saturating: _mm_subs_epu8,
        sub: _mm_sub_epi8,
        and: _mm_and_si128,
        or: _mm_or_si128,
        equals: _mm_cmpeq_epi8,
    }

    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        // SAFETY: `self` proves SSSE3.
        Self(unsafe { _mm_andnot_si128(_mm_cmpgt_epi8(self.0, limit.0), self.0) })
    }

    #[inline(always)]
    fn repeat(self, group: [u8; 16]) -> Self {
        // SAFETY: both types are 16 plain bytes.
        Self(unsafe { transmute::<[u8; 16], __m128i>(group) })
    }

    #[inline(always)]
    fn enter_groups(self, entry: &mut Self) -> Self {
        enter_group(self, entry)
    }
}

impl Link for Ssse3Vector {
    #[inline(always)]
    fn link(self, zeros: u64) -> Self {
        // SAFETY: both types are 16 plain bytes.
        unsafe { transmute(transmute::<Self, wide::u8x16>(self).link(zeros)) }
    }
}

impl Lanes16 for Ssse3Vector {
    #[inline(always)]
    fn interleave_eights(self, other: Self) -> [Self; 2] {
        // SAFETY: `self` proves SSSE3.
        unsafe { [Self(_mm_unpacklo_epi64(self.0, other.0)), Self(_mm_unpackhi_epi64(self.0, other.0))] }
    }
}
