//! Carry-less multiplication on vectors of 16 and 32 bytes.

use core::arch::x86_64::*;
use core::mem::transmute;

use crate::kernel::generic::crc::{Clmul, Fold};
use crate::kernel::vector::{Pair, Vector, count_from};

/// 64 bytes on PCLMULQDQ and SSSE3, and on VPCLMULQDQ and AVX2.
pub(crate) type Narrow = Pair<Pair<Clmul<wide::u8x16>>>;
pub(crate) type Wide = Pair<Clmul<__m256i>>;

// SAFETY: both types are 16 plain bytes.
const BACKWARDS: __m128i = unsafe { transmute(count_from::<16>(15, -1)) };

/// # Safety
/// The CPU has PCLMULQDQ.
#[inline(always)]
unsafe fn multiply(first: u64, second: u64) -> u128 {
    // SAFETY: the caller checked the CPU, and the transmute is between plain bytes of one size.
    unsafe { transmute(_mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(first as i64), _mm_cvtsi64_si128(second as i64))) }
}

impl Fold for Clmul<wide::u8x16> {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    #[inline(always)]
    fn fold(self, factors: Self) -> Self {
        // SAFETY: `self` proves PCLMULQDQ, and the transmutes are between plain bytes of one size.
        unsafe {
            let [bytes, factors]: [__m128i; 2] = transmute([self.0, factors.0]);
            let low = _mm_clmulepi64_si128::<0x00>(bytes, factors);
            let high = _mm_clmulepi64_si128::<0x11>(bytes, factors);
            Self(transmute::<__m128i, wide::u8x16>(_mm_xor_si128(low, high)))
        }
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        // SAFETY: `self` proves SSSE3, and the transmutes are between plain bytes of one size.
        unsafe {
            let bytes: __m128i = transmute(self.0);
            Self(transmute::<__m128i, wide::u8x16>(_mm_shuffle_epi8(bytes, BACKWARDS)))
        }
    }

    #[inline(always)]
    fn sum(self) -> u128 {
        u128::from_le_bytes(self.0.to_array())
    }

    #[inline(always)]
    fn multiply(self, first: u64, second: u64) -> u128 {
        // SAFETY: `self` proves PCLMULQDQ.
        unsafe { multiply(first, second) }
    }
}

impl Fold for Clmul<__m256i> {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_and_si256(self.0, other.0) })
    }

    #[inline(always)]
    fn fold(self, factors: Self) -> Self {
        // SAFETY: `self` proves VPCLMULQDQ.
        unsafe {
            let low = _mm256_clmulepi64_epi128::<0x00>(self.0, factors.0);
            let high = _mm256_clmulepi64_epi128::<0x11>(self.0, factors.0);
            Self(low.xor(high))
        }
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        // SAFETY: `self` proves AVX2.
        Self(unsafe { _mm256_shuffle_epi8(self.0, _mm256_broadcastsi128_si256(BACKWARDS)) })
    }

    #[inline(always)]
    fn sum(self) -> u128 {
        // SAFETY: `self` proves AVX2, and the transmute is between plain bytes of one size.
        unsafe { transmute(_mm_xor_si128(_mm256_castsi256_si128(self.0), _mm256_extracti128_si256::<1>(self.0))) }
    }

    #[inline(always)]
    fn multiply(self, first: u64, second: u64) -> u128 {
        // SAFETY: `self` proves PCLMULQDQ.
        unsafe { multiply(first, second) }
    }
}
