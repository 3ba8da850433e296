//! The vectors of the `avx2` kernel.

use core::arch::x86_64::*;

use crate::kernel::generic::scan::ScanHooks;
use crate::kernel::vector::{Isa, Pair, Vector};

pub(crate) struct Avx2;

impl Isa for Avx2 {
    type V16 = wide::u8x16;
    type V32 = __m256i;
    type V64 = Pair<__m256i>;
}

impl ScanHooks for Avx2 {}

impl Vector for __m256i {
    const WIDTH: usize = 32;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller checked the CPU, and gives 32 readable bytes.
        unsafe { _mm256_loadu_si256(from.cast()) }
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller checked the CPU.
        unsafe { _mm256_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: `self` proves AVX2, and the caller gives 32 writable bytes.
        unsafe { _mm256_storeu_si256(to.cast(), self) };
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_xor_si256(self, other) }
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_min_epu8(self, other) }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_max_epu8(self, other) }
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        // SAFETY: `self` proves AVX2.
        u64::from(unsafe { _mm256_movemask_epi8(_mm256_cmpeq_epi8(self, _mm256_setzero_si256())) } as u32)
    }
}
