//! The `avx512` hooks for one packet.
//!
//! Encoding compresses the lane numbers of the zeros, drops the first, and expands them back into the zeros'
//! places. Each zero then holds the lane of the next:
//!
//! ```text
//! bytes        11 00 33 00 00
//! next zero     .  3  .  4  .
//! linked       11 02 33 01 ..
//! ```
//!
//! Decoding treats `lane + byte` as a map from each lane to the next code byte. A byte permute squares the map, so
//! five permutes give hops of 2, 4, 8, 16 and 32 blocks. Every lane then does a binary search from the entry for
//! the last code byte at or before itself, and is a code byte if it finds itself.

use core::mem::transmute;

use super::intrinsics::*;
use super::vector::{Avx512, LANE, first_lanes};
use crate::kernel::generic::decode::{DecodeHooks, copy_and_walk};
use crate::kernel::generic::encode::{EncodeHooks, Link, Remainder, Step};
use crate::kernel::generic::unlink::{Unlink, unlink_vectors};
use crate::kernel::generic::window::Window;
use crate::kernel::vector::{Isa, Vector};

/// How many bytes of a vector must be small enough for a short block's code before permutes beat a walk.
const DENSE: u32 = 20;

/// On Zen 5, masked loads and stores alone do not get the next packets' memory fetched. This far ahead is asked for.
const AHEAD: usize = 512;

impl Link for __m512i {
    #[inline(always)]
    fn link(self, zeros: u64) -> Self {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            // The merging forms: the zeroing ones wait for their destination register on Zen 4 and 5.
            let later = _mm512_mask_compress_epi8(self, zeros & zeros.wrapping_sub(1), LANE);
            _mm512_mask_sub_epi8(self, zeros, _mm512_mask_expand_epi8(later, zeros, later), LANE)
        }
    }
}

impl EncodeHooks for Avx512 {
    #[inline(always)]
    unsafe fn encode_tail(remainder: &mut Remainder<'_>, at: usize) -> Step {
        let (from, to, left, key) = remainder.rest(at);
        debug_assert!(left <= 64);
        Self::prefetch(from.wrapping_add(AHEAD));
        Self::prefetch(to.wrapping_add(AHEAD));
        // SAFETY: the mask keeps the load and the store to the `left` bytes that the remainder has.
        unsafe {
            let live = first_lanes(left);
            let bytes = _mm512_maskz_loadu_epi8(live, from.cast());
            let (bytes, step) = remainder.link(at, left, bytes, bytes.zeros() & live);
            _mm512_mask_storeu_epi8(to.cast(), live, bytes.xor(__m512i::splat(key)));
            step
        }
    }
}

/// The lanes of the vector at `at` that lie in the window, and their bytes. The other lanes are unspecified.
///
/// # Safety
/// The CPU has the kernel, and the window ends less than 256 bytes after `at`.
#[inline(always)]
unsafe fn load_masked(window: Window<'_>, at: usize) -> (u64, __m512i) {
    let (from, _, key) = window.place(at);
    // SAFETY: the mask keeps the load to `at..window.len()`.
    unsafe {
        let live = first_lanes(window.len().saturating_sub(at));
        (live, _mm512_maskz_loadu_epi8(live, from.cast()).xor(__m512i::splat(key)))
    }
}

/// Copies what lies in the window of the vector at `at`, and returns the mask of its zeros.
///
/// # Safety
/// As for [`load_masked`].
#[inline(always)]
unsafe fn copy_masked(window: Window<'_>, at: usize) -> u64 {
    let (_, to, _) = window.place(at);
    // SAFETY: the mask keeps the store to `at..window.len()`.
    unsafe {
        let (live, bytes) = load_masked(window, at);
        _mm512_mask_storeu_epi8(to.cast(), live, bytes);
        bytes.zeros() & live
    }
}

impl DecodeHooks for Avx512 {
    const START_CLEARS_CODES: bool = true;

    #[inline(always)]
    unsafe fn start(window: Window<'_>, code: usize) -> Option<(usize, usize)> {
        debug_assert!(window.len() < 256 && code > 0);
        let (_, to, _) = window.place(0);
        Self::prefetch(to.wrapping_add(AHEAD));
        // SAFETY: the masks keep every load and store below `window.len()`, and each whole vector follows a check
        // that it fits. `codes` has the entry's bit and no bit at or above `window.len()`.
        unsafe {
            // One short block needs no permutes, and narrow stores are faster than a masked one that splits a line.
            if core::hint::select_unpredictable(code > window.len(), window.len(), 0) / 16 == 1 {
                let least = window.copy_at::<<Self as Isa>::V16>(0).min(window.copy_at(window.len() - 16));
                return (!least.has_zero()).then_some((code - 1, code));
            }
            let (live, bytes) = load_masked(window, 0);
            let mut zeros = bytes.zeros() & live;
            if window.len() > 128 {
                zeros |= window.copy_at::<__m512i>(64).zeros() | copy_masked(window, 128) | copy_masked(window, 192);
            } else if window.len() > 64 {
                zeros |= copy_masked(window, 64);
            }
            if zeros != 0 {
                return None;
            }
            if code > window.len().min(64) {
                _mm512_mask_storeu_epi8(to.cast(), live, bytes);
                return Some((code - 1, code));
            }
            let codes = find_codes(bytes, code - 1).0 & live;
            _mm512_mask_storeu_epi8(to.cast(), live, _mm512_maskz_mov_epi8(!codes, bytes));
            let last = 63 - codes.leading_zeros() as usize;
            Some((last + window.code(last), window.code(last)))
        }
    }

    #[inline(always)]
    unsafe fn dense(window: Window<'_>, code: usize) -> Option<usize> {
        // SAFETY: the same conditions. The window has at least one vector, which is wider than `NEAR`.
        unsafe {
            let small = _mm512_cmple_epu8_mask(window.load(0), __m512i::splat(8)).count_ones();
            if small < DENSE { copy_and_walk::<Self>(window, code) } else { unlink_vectors::<__m512i>(window, code) }
        }
    }
}

impl Unlink for __m512i {
    #[inline(always)]
    fn unlink(self, entry: usize) -> (Self, usize) {
        // SAFETY: `self` proves AVX-512.
        unsafe {
            let (codes, last) = find_codes(self, entry);
            (_mm512_maskz_mov_epi8(!codes, self), usize::from(last[entry % 64]))
        }
    }
}

/// The mask of the code bytes, of which the first is in lane `entry < 64`, and for every entry the lane of the last.
/// The chain ends at a zero byte.
#[inline(always)]
fn find_codes(bytes: __m512i, entry: usize) -> (u64, [u8; 64]) {
    // SAFETY: `bytes` proves AVX-512, and the transmute is between plain bytes of one size.
    unsafe {
        // `hopN` maps a lane to the code byte N blocks on, and stops at the last one.
        let target = _mm512_adds_epu8(bytes, LANE);
        let hop1 = _mm512_mask_mov_epi8(LANE, _mm512_cmplt_epu8_mask(target, _mm512_set1_epi8(64)), target);
        let hop2 = _mm512_permutexvar_epi8(hop1, hop1);
        let hop4 = _mm512_permutexvar_epi8(hop2, hop2);
        let hop8 = _mm512_permutexvar_epi8(hop4, hop4);
        let hop16 = _mm512_permutexvar_epi8(hop8, hop8);
        let hop32 = _mm512_permutexvar_epi8(hop16, hop16);
        let last: [u8; 64] = transmute(_mm512_permutexvar_epi8(hop32, hop32));

        // `gap` is how far back from each lane the search stands. A hop past the lane wraps to a large gap, and loses.
        let mut gap = _mm512_sub_epi8(LANE, _mm512_set1_epi8(entry as i8));
        for hop in [hop32, hop16, hop8, hop4, hop2, hop1] {
            let reached = _mm512_permutexvar_epi8(_mm512_sub_epi8(LANE, gap), hop);
            gap = _mm512_min_epu8(gap, _mm512_sub_epi8(LANE, reached));
        }
        (_mm512_testn_epi8_mask(gap, gap), last)
    }
}
