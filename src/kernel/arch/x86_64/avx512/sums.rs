//! Adding up bytes on vectors of 64.

use core::mem::transmute;

use super::intrinsics::*;
use crate::kernel::generic::crc::Fold;
use crate::kernel::generic::sums::{Addends, Sums};
use crate::kernel::vector::Vector;

/// Combines all eight words of a vector into one.
#[inline(always)]
fn reduce(words: __m512i, combine: impl Fn(__m512i, __m512i) -> __m512i) -> u64 {
    // SAFETY: `words` proves the kernel's instructions, and the transmute is between plain bytes of one size.
    unsafe {
        // The constants swap the halves, and then the neighbouring quarters.
        let halves = combine(words, _mm512_shuffle_i64x2::<0b01_00_11_10>(words, words));
        let quarters = combine(halves, _mm512_shuffle_i64x2::<0b10_11_00_01>(halves, halves));
        transmute::<__m512i, [u64; 8]>(combine(quarters, _mm512_unpackhi_epi64(quarters, quarters)))[0]
    }
}

impl Addends for __m512i {
    type Sums = Self;

    const SHORTEST: usize = 0;

    #[inline(always)]
    fn sums(self) -> Self {
        // SAFETY: `self` proves the kernel's instructions.
        unsafe { _mm512_sad_epu8(self, Self::splat(0)) }
    }

    #[inline(always)]
    fn weighted_sums(self, weights: Self) -> Self {
        // SAFETY: `self` proves the kernel's instructions. Two products are at most 2 * 255 * 64, so they do not saturate.
        unsafe { _mm512_madd_epi16(_mm512_maddubs_epi16(self, weights), _mm512_set1_epi16(1)) }
    }

    #[inline(always)]
    fn xor_of_words(self) -> u64 {
        reduce(
            self,
            #[inline(always)]
            |first, second| first.xor(second),
        )
    }

    #[inline(always)]
    unsafe fn head(bytes: &[u8], end: usize, count: usize) -> Self {
        // SAFETY: the same conditions. The masked load needs no carry-less multiplication.
        unsafe { Self::load_head(bytes, end, count) }
    }
}

impl Sums for __m512i {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        // SAFETY: `self` proves the kernel's instructions.
        unsafe { _mm512_add_epi32(self, other) }
    }

    #[inline(always)]
    fn times_64(self) -> Self {
        // SAFETY: `self` proves the kernel's instructions.
        unsafe { _mm512_slli_epi32::<6>(self) }
    }

    #[inline(always)]
    fn totals(self, high: Self) -> u64 {
        // SAFETY: `self` proves the kernel's instructions.
        let pairs = unsafe { _mm512_unpacklo_epi32(self, high).plus(_mm512_unpackhi_epi32(self, high)) };
        reduce(
            pairs,
            #[inline(always)]
            |first, second| first.plus(second),
        )
    }
}
