//! The `avx2` hooks of the stream loop. A vector is two groups of `generic/shuffle.rs`.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::vector::Avx2;
use crate::kernel::arch::x86_64::ssse3::Ssse3Vector;
use crate::kernel::generic::moves::{MoveHooks, pick_by_shuffle};
use crate::kernel::generic::shuffle::{Shuffle, enter_group, unlink_blocks};
use crate::kernel::generic::stream::{StreamHooks, Unlinked};
use crate::kernel::vector::{Pair, Vector};

impl StreamHooks for Avx2 {
    #[inline(always)]
    fn unlink<const N: usize>(blocks: [Pair<__m256i>; N], left: usize) -> Unlinked<Pair<__m256i>, N> {
        unlink_blocks(blocks, left)
    }
}

impl MoveHooks for Avx2 {
    #[inline(always)]
    fn if_equal(a: Self::V64, b: Self::V64, value: Self::V64) -> Self::V64 {
        a.equals(b).min(value)
    }

    #[inline(always)]
    unsafe fn pick(eight: [u8; 8], indices: [u8; 16]) -> [u8; 16] {
        // SAFETY: the caller checked the CPU, and AVX2 includes SSSE3.
        unsafe { pick_by_shuffle::<Ssse3Vector>(eight, indices) }
    }
}

impl Shuffle for __m256i {
    type Group = Ssse3Vector;

    #[inline(always)]
    fn shuffle(self, indices: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_shuffle_epi8(self, indices) }
    }

    #[inline(always)]
    fn add_saturating(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_adds_epu8(self, other) }
    }

    #[inline(always)]
    fn sub_saturating(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_subs_epu8(self, other) }
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_sub_epi8(self, other) }
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(self, other) }
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_or_si256(self, other) }
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_cmpeq_epi8(self, other) }
    }

    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_andnot_si256(_mm256_cmpgt_epi8(self, limit), self) }
    }

    #[inline(always)]
    fn repeat(self, group: [u8; 16]) -> Self {
        // SAFETY: both types are 32 plain bytes.
        unsafe { transmute([group; 2]) }
    }

    #[inline(always)]
    fn enter_groups(self, entry: &mut Ssse3Vector) -> Self {
        // SAFETY: `self` proves AVX2, which includes SSSE3.
        unsafe {
            let low = enter_group(Ssse3Vector::new(_mm256_castsi256_si128(self)), entry);
            let high = enter_group(Ssse3Vector::new(_mm256_extracti128_si256::<1>(self)), entry);
            _mm256_set_m128i(high.get(), low.get())
        }
    }
}
