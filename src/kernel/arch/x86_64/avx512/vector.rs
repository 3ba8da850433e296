//! The vectors of the `avx512` kernel.

use core::mem::transmute;

use wide::u8x16;

use super::intrinsics::*;
use crate::kernel::generic::scan::ScanHooks;
use crate::kernel::vector::{Isa, Pair, Vector, count_from};

pub(crate) struct Avx512;

// SAFETY: both types are 64 plain bytes.
pub(super) const LANE: __m512i = unsafe { transmute(count_from::<64>(0, 1)) };

/// The mask of the first `count` lanes, or of all 64.
///
/// # Safety
/// The CPU has BMI2, and `count < 256`.
#[inline(always)]
pub(super) unsafe fn first_lanes(count: usize) -> u64 {
    debug_assert!(count < 256);
    // SAFETY: the caller checked the CPU.
    unsafe { _bzhi_u64(u64::MAX, count as u32) }
}

impl Isa for Avx512 {
    // Masks serve nearly everywhere that the other kernels need narrow vectors.
    type V16 = u8x16;
    type V32 = Pair<u8x16>;
    type V64 = __m512i;
}

impl ScanHooks for Avx512 {
    #[inline(always)]
    unsafe fn load_partial(bytes: &[u8]) -> Option<__m512i> {
        debug_assert!(bytes.len() < 64);
        // SAFETY: the mask keeps the load to the slice.
        Some(unsafe { _mm512_maskz_loadu_epi8(first_lanes(bytes.len()), bytes.as_ptr().cast()) })
    }
}

impl Vector for __m512i {
    const WIDTH: usize = 64;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller checked the CPU, and gives 64 readable bytes.
        unsafe { _mm512_loadu_si512(from.cast()) }
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller checked the CPU.
        unsafe { _mm512_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: `self` proves AVX-512, and the caller gives 64 writable bytes.
        unsafe { _mm512_storeu_si512(to.cast(), self) };
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_xor_si512(self, other) }
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_min_epu8(self, other) }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_max_epu8(self, other) }
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_testn_epi8_mask(self, self) }
    }
}
