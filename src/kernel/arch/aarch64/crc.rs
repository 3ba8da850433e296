//! CRCs on 64-bit ARM: any of them by PMULL, and two polynomials by their own instructions.

use core::arch::aarch64::*;
use core::mem::transmute;

use super::neon::Neon;
use crate::kernel::generic::crc::{Clmul, Fold};
use crate::kernel::generic::shuffle::Shuffle;
use crate::kernel::types::CrcParameters;
use crate::kernel::vector::{Pair, count_from};

/// 64 bytes on PMULL.
pub(crate) type Pmull = Pair<Pair<Clmul<Neon>>>;

const CRC32: u64 = 0x04C1_1DB7;
const CRC32C: u64 = 0x1EDC_6F41;

impl Fold for Clmul<Neon> {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0.and(other.0))
    }

    #[inline(always)]
    fn fold(self, factors: Self) -> Self {
        // SAFETY: `self` proves PMULL.
        Self(Neon(unsafe { fold(self.0.0, factors.0.0) }))
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        Self(self.0.shuffle(self.0.repeat(const { count_from(15, -1) })))
    }

    #[inline(always)]
    fn sum(self) -> u128 {
        // SAFETY: both types are 16 plain bytes.
        unsafe { transmute(self.0) }
    }

    #[inline(always)]
    fn multiply(self, first: u64, second: u64) -> u128 {
        // SAFETY: `self` proves PMULL.
        unsafe { multiply(first, second) }
    }
}

// A method of `Fold` cannot have a target feature, and without one these intrinsics might not be inlined into it.
#[target_feature(enable = "aes")]
#[inline]
fn fold(bytes: uint8x16_t, factors: uint8x16_t) -> uint8x16_t {
    let words = vreinterpretq_p64_u8(bytes);
    let factors = vreinterpretq_p64_u8(factors);
    let low = vmull_p64(vgetq_lane_p64::<0>(words), vgetq_lane_p64::<0>(factors));
    let high = vmull_high_p64(words, factors);
    veorq_u8(vreinterpretq_u8_p128(low), vreinterpretq_u8_p128(high))
}

#[target_feature(enable = "aes")]
#[inline]
fn multiply(first: u64, second: u64) -> u128 {
    vmull_p64(first, second)
}

/// Whether [`by_instructions`] can compute this CRC.
#[inline]
pub(crate) fn has_instructions(crc: &CrcParameters) -> bool {
    crc.width == 32 && crc.reflected && matches!(crc.polynomial, CRC32 | CRC32C)
}

/// The CRC of `bytes`, eight of them to an instruction.
#[target_feature(enable = "crc")]
#[inline]
pub(crate) fn by_instructions(crc: &CrcParameters, bytes: &[u8]) -> u64 {
    debug_assert!(has_instructions(crc));
    let start = (crc.start as u32).reverse_bits();
    let value = if crc.polynomial == CRC32C { update::<true>(start, bytes) } else { update::<false>(start, bytes) };
    u64::from(value) ^ crc.final_xor
}

#[target_feature(enable = "crc")]
#[inline]
fn update<const IS_32C: bool>(mut value: u32, bytes: &[u8]) -> u32 {
    let (words, mut rest) = bytes.as_chunks::<8>();
    for word in words.iter().map(|word| u64::from_le_bytes(*word)) {
        value = if IS_32C { __crc32cd(value, word) } else { __crc32d(value, word) };
    }
    if let Some((four, after)) = rest.split_first_chunk() {
        let four = u32::from_le_bytes(*four);
        value = if IS_32C { __crc32cw(value, four) } else { __crc32w(value, four) };
        rest = after;
    }
    for &byte in rest {
        value = if IS_32C { __crc32cb(value, byte) } else { __crc32b(value, byte) };
    }
    value
}
