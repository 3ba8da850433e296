//! Carry-less multiplication on vectors of 64 bytes. A vector that is folded comes from a table that checked for
//! VPCLMULQDQ, so here it proves that instruction too.

use core::mem::transmute;

use super::intrinsics::*;
use super::vector::{LANE, first_lanes};
use crate::kernel::generic::crc::Fold;
use crate::kernel::vector::Vector;

impl Fold for __m512i {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        // SAFETY: `self` proves the kernel's instructions.
        unsafe { _mm512_and_si512(self, other) }
    }

    #[inline(always)]
    fn fold(self, factors: Self) -> Self {
        // SAFETY: `self` proves the kernel's instructions.
        unsafe { _mm512_clmulepi64_epi128::<0x00>(self, factors).xor(_mm512_clmulepi64_epi128::<0x11>(self, factors)) }
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        // SAFETY: `self` proves the kernel's instructions.
        unsafe { _mm512_shuffle_epi8(self, LANE.xor(Self::splat(15))) }
    }

    #[inline(always)]
    fn sum(self) -> u128 {
        // SAFETY: `self` proves the kernel's instructions, and the transmute is between plain bytes of one size.
        unsafe {
            // The constants swap the halves, and then the neighbouring quarters.
            let halves = self.xor(_mm512_shuffle_i64x2::<0b01_00_11_10>(self, self));
            let quarters: [u128; 4] = transmute(halves.xor(_mm512_shuffle_i64x2::<0b10_11_00_01>(halves, halves)));
            quarters[0]
        }
    }

    #[inline(always)]
    fn multiply(self, first: u64, second: u64) -> u128 {
        // SAFETY: `self` proves the kernel's instructions, and the transmute is between plain bytes of one size.
        unsafe {
            transmute(_mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(first as i64), _mm_cvtsi64_si128(second as i64)))
        }
    }

    #[inline(always)]
    unsafe fn load_head(bytes: &[u8], end: usize, count: usize) -> Self {
        debug_assert!(count <= 64 && count <= end && end <= bytes.len());
        // SAFETY: the mask keeps the load to the `count` bytes before `end`.
        unsafe { _mm512_maskz_loadu_epi8(!first_lanes(64 - count), bytes.as_ptr().add(end).wrapping_sub(64).cast()) }
    }
}
