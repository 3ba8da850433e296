//! Adding up bytes on `wide`.

use core::mem::transmute;

use wide::{i16x8, i32x4, u8x16, u16x8};

use crate::kernel::generic::sums::{Addends, Sums};
use crate::kernel::vector::Pair;

/// 64 bytes.
pub(crate) type Block = Pair<Pair<u8x16>>;

/// The low and the high byte of each lane of 16 bits.
#[inline(always)]
fn widen(bytes: u8x16) -> [i16x8; 2] {
    // SAFETY: the transmutes are between plain bytes of one size.
    unsafe {
        let pairs: u16x8 = transmute(bytes);
        transmute([pairs & u16x8::splat(0xFF), pairs >> 8])
    }
}

impl Addends for u8x16 {
    type Sums = i32x4;

    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[inline(always)]
    fn sums(self) -> i32x4 {
        use core::arch::x86_64::{__m128i, _mm_sad_epu8, _mm_setzero_si128};
        // SAFETY: SSE2 is part of the target, and the transmutes are between plain bytes of one size.
        unsafe { transmute(_mm_sad_epu8(transmute::<Self, __m128i>(self), _mm_setzero_si128())) }
    }

    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    #[inline(always)]
    fn sums(self) -> i32x4 {
        self.weighted_sums(Self::splat(1))
    }

    #[inline(always)]
    fn weighted_sums(self, weights: Self) -> i32x4 {
        let [low, high] = widen(self);
        let [low_weights, high_weights] = widen(weights);
        low.dot(low_weights) + high.dot(high_weights)
    }

    #[inline(always)]
    fn xor_of_words(self) -> u64 {
        let words = u128::from_ne_bytes(self.to_array());
        words as u64 ^ (words >> 64) as u64
    }
}

impl Sums for i32x4 {
    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn times_64(self) -> Self {
        self << 6
    }

    #[inline(always)]
    fn totals(self, high: Self) -> u64 {
        u64::from(high.reduce_add() as u32) << 32 | u64::from(self.reduce_add() as u32)
    }
}
