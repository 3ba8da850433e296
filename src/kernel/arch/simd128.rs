//! A vector of 16 bytes on wasm's simd128.

use core::arch::wasm32::*;
use core::mem::transmute;

use super::shuffling::Lanes16;
use crate::kernel::generic::encode::Link;
use crate::kernel::generic::shuffle::{Shuffle, enter_group};
use crate::kernel::vector::Vector;

impl Vector for v128 {
    const WIDTH: usize = 16;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller gives 16 readable bytes.
        unsafe { v128_load(from.cast()) }
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        u8x16_splat(byte)
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller gives 16 writable bytes.
        unsafe { v128_store(to.cast(), self) };
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        v128_xor(self, other)
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        u8x16_min(self, other)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        u8x16_max(self, other)
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        u64::from(u8x16_bitmask(u8x16_eq(self, u8x16_splat(0))))
    }

    #[inline(always)]
    fn has_zero(self) -> bool {
        !u8x16_all_true(self)
    }
}

impl Shuffle for v128 {
    type Group = Self;

    #[inline(always)]
    fn shuffle(self, indices: Self) -> Self {
        u8x16_swizzle(self, indices)
    }

    #[inline(always)]
    fn look_up(self, indices: Self) -> Self {
        u8x16_swizzle(self, indices)
    }

    #[inline(always)]
    fn add_saturating(self, other: Self) -> Self {
        u8x16_add_sat(self, other)
    }

    #[inline(always)]
    fn sub_saturating(self, other: Self) -> Self {
        u8x16_sub_sat(self, other)
    }

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        u8x16_sub(self, other)
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        v128_and(self, other)
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        v128_or(self, other)
    }

    #[inline(always)]
    fn equals(self, other: Self) -> Self {
        u8x16_eq(self, other)
    }

    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        v128_andnot(self, i8x16_gt(self, limit))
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

impl Link for v128 {
    #[inline(always)]
    fn link(self, zeros: u64) -> Self {
        // SAFETY: both types are 16 plain bytes.
        unsafe { transmute(transmute::<Self, wide::u8x16>(self).link(zeros)) }
    }
}

impl Lanes16 for v128 {
    #[inline(always)]
    fn interleave_eights(self, other: Self) -> [Self; 2] {
        [u64x2_shuffle::<0, 2>(self, other), u64x2_shuffle::<1, 3>(self, other)]
    }
}
