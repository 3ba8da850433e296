//! Adding up bytes on vectors of 32.

use core::arch::x86_64::*;

use crate::kernel::generic::sums::{Addends, Sums};

impl Addends for __m256i {
    type Sums = Self;

    #[inline(always)]
    fn sums(self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_sad_epu8(self, _mm256_setzero_si256()) }
    }

    #[inline(always)]
    fn weighted_sums(self, weights: Self) -> Self {
        // SAFETY: `self` proves AVX2. Two products are at most 2 * 255 * 64, so they do not saturate.
        unsafe { _mm256_madd_epi16(_mm256_maddubs_epi16(self, weights), _mm256_set1_epi16(1)) }
    }

    #[inline(always)]
    fn xor_of_words(self) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let halves = _mm_xor_si128(_mm256_castsi256_si128(self), _mm256_extracti128_si256::<1>(self));
            _mm_cvtsi128_si64(_mm_xor_si128(halves, _mm_unpackhi_epi64(halves, halves))) as u64
        }
    }
}

impl Sums for __m256i {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi32(self, other) }
    }

    #[inline(always)]
    fn times_64(self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_slli_epi32::<6>(self) }
    }

    #[inline(always)]
    fn totals(self, high: Self) -> u64 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let pairs = _mm256_unpacklo_epi32(self, high).plus(_mm256_unpackhi_epi32(self, high));
            let halves = _mm_add_epi32(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256::<1>(pairs));
            _mm_cvtsi128_si64(_mm_add_epi32(halves, _mm_unpackhi_epi64(halves, halves))) as u64
        }
    }
}
