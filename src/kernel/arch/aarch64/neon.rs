//! A vector of 16 bytes on NEON.
//!
//! NEON has no instruction that turns a vector into a bit mask. To test for a zero, a narrowing shift packs the
//! comparison into one word. For a mask, each lane keeps its own bit, and pairwise sums join them. Each sum takes two
//! vectors, so the mask of four costs little more than that of one.

use core::arch::aarch64::*;
use core::mem::transmute;

use wide::u8x16;

use crate::kernel::arch::shuffling::Lanes16;
use crate::kernel::generic::encode::Link;
use crate::kernel::generic::shuffle::{Shuffle, enter_group};
use crate::kernel::vector::{Vector, binary};

/// This file is compiled only for targets that always have NEON.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct Neon(pub(super) uint8x16_t);

impl Neon {
    /// Each lane that is zero becomes its bit in the mask of its eight, and the others become 0.
    #[inline(always)]
    fn zero_bits(self) -> Self {
        let bits = self.repeat([1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128]);
        // SAFETY: the target has NEON.
        Self(unsafe { vandq_u8(vceqzq_u8(self.0), bits.0) })
    }

    #[inline(always)]
    fn first_word(self) -> u64 {
        // SAFETY: the target has NEON.
        unsafe { vgetq_lane_u64::<0>(vreinterpretq_u64_u8(self.0)) }
    }

    /// The sums of neighbouring lanes: first of this vector, and then of `next`.
    #[inline(always)]
    fn add_pairs(self, next: Self) -> Self {
        let sums;
        // The compiler sees that no two lanes share a bit, and would turn `vpaddq_u8` into three instructions.
        // SAFETY: the target has NEON, and the instruction touches only these registers.
        unsafe {
            core::arch::asm!(
                "addp {:v}.16b, {:v}.16b, {:v}.16b",
                lateout(vreg) sums, in(vreg) self.0, in(vreg) next.0,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        Self(sums)
    }
}

impl Vector for Neon {
    const WIDTH: usize = 16;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller gives 16 readable bytes.
        Self(unsafe { vld1q_u8(from) })
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vdupq_n_u8(byte) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller gives 16 writable bytes.
        unsafe { vst1q_u8(to, self.0) };
    }

    binary! {
        xor: veorq_u8,
        min: vminq_u8,
        max: vmaxq_u8,
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        self.zeros_of_two(self) & 0xFFFF
    }

    #[inline(always)]
    fn zeros_of_two(self, next: Self) -> u64 {
        let twos = self.zero_bits().add_pairs(next.zero_bits());
        let fours = twos.add_pairs(twos);
        fours.add_pairs(fours).first_word() & 0xFFFF_FFFF
    }

    #[inline(always)]
    fn zeros_of_four([a, b, c, d]: [Self; 4]) -> u64 {
        let low = a.zero_bits().add_pairs(b.zero_bits());
        let high = c.zero_bits().add_pairs(d.zero_bits());
        let fours = low.add_pairs(high);
        fours.add_pairs(fours).first_word()
    }

    #[inline(always)]
    fn has_zero(self) -> bool {
        // SAFETY: the target has NEON.
        unsafe {
            let nibbles = vshrn_n_u16::<4>(vreinterpretq_u16_u8(vceqzq_u8(self.0)));
            vget_lane_u64::<0>(vreinterpret_u64_u8(nibbles)) != 0
        }
    }
}

impl Shuffle for Neon {
    type Group = Self;

    binary! {
        shuffle: vqtbl1q_u8,
        look_up: vqtbl1q_u8,
        add_saturating: vqaddq_u8,
        sub_saturating: vqsubq_u8,
        sub: vsubq_u8,
        and: vandq_u8,
        or: vorrq_u8,
        equals: vceqq_u8,
    }

    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        // SAFETY: the target has NEON.
        Self(unsafe { vandq_u8(vcleq_u8(self.0, limit.0), self.0) })
    }

    #[inline(always)]
    fn repeat(self, group: [u8; 16]) -> Self {
        // SAFETY: both types are 16 plain bytes.
        unsafe { transmute(group) }
    }

    #[inline(always)]
    fn enter_groups(self, entry: &mut Self) -> Self {
        enter_group(self, entry)
    }
}

impl Link for Neon {
    #[inline(always)]
    fn link(self, zeros: u64) -> Self {
        // SAFETY: both types are 16 plain bytes.
        unsafe { transmute(transmute::<Self, u8x16>(self).link(zeros)) }
    }
}

impl Lanes16 for Neon {
    #[inline(always)]
    fn interleave_eights(self, other: Self) -> [Self; 2] {
        // SAFETY: the target has NEON.
        unsafe {
            let first = vreinterpretq_u64_u8(self.0);
            let second = vreinterpretq_u64_u8(other.0);
            [
                Self(vreinterpretq_u8_u64(vzip1q_u64(first, second))),
                Self(vreinterpretq_u8_u64(vzip2q_u64(first, second))),
            ]
        }
    }
}
