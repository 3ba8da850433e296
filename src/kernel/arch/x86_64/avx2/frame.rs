//! The `avx2` hooks for one packet.
//!
//! Encoding is the suffix scan of the `portable` kernel, on two 16-byte halves at once.
//!
//! Decoding squares the map from a code byte to the next, as the `avx512` kernel does. AVX2 permutes bytes only
//! within a half, so each half is solved for every entry point, and the low half's exit is the high half's entry:
//!
//! ```text
//! half            low                      high
//! entry           3                        18 - 16
//! code bytes      3 -> 7 -> 12 -> (18)     2 -> 9 -> (40)
//! ```

use core::arch::x86_64::*;
use core::mem::transmute;

use super::vector::Avx2;
use crate::kernel::generic::decode::DecodeHooks;
use crate::kernel::generic::encode::{EncodeHooks, Link};
use crate::kernel::generic::unlink::{Unlink, unlink_vectors};
use crate::kernel::generic::window::Window;
use crate::kernel::vector::{Vector, count_from};

/// A code below this starts the search for codes by vectors.
const DENSE: usize = 8;

impl EncodeHooks for Avx2 {}

impl DecodeHooks for Avx2 {
    const SHORTCUT_BELOW: usize = 32;

    #[inline(always)]
    unsafe fn clear_codes(window: Window<'_>, at: usize) -> usize {
        // SAFETY: `at < len`. The vector follows a check that `at + 32 <= len`, and `unlink` returns a lane of it.
        unsafe {
            if at + 32 > window.len() || window.code(at) >= DENSE {
                window.clear(at);
                return at;
            }
            let (packet, last) = window.load::<__m256i>(at).unlink(0);
            window.store(at, packet);
            at + last
        }
    }

    #[inline(always)]
    unsafe fn dense(window: Window<'_>, code: usize) -> Option<usize> {
        // SAFETY: the same conditions, and the vector is as wide as `NEAR`.
        unsafe { unlink_vectors::<__m256i>(window, code) }
    }
}

/// A byte shuffle reads an index's low four bits, and gives zero if its top bit is set. Adding this with saturation
/// keeps the low bits of an index below 16, and sets the top bit of any other.
const OUTSIDE_HALF: i8 = 0x80u8.wrapping_sub(16) as i8;

/// The code bytes of each half, as maps from one lane of that half to another.
struct Halves {
    /// 0 to 15, twice.
    lane: __m256i,
    /// Where a code byte in this lane would point, which may be outside the half.
    target: __m256i,
    /// The code byte 8, 4, 2 and 1 blocks on. A hop stops at the last one in its half.
    hops: [__m256i; 4],
    /// That last one.
    last: __m256i,
}

impl Halves {
    #[inline(always)]
    fn new(bytes: __m256i) -> Self {
        // SAFETY: `bytes` proves AVX2, and the transmute is between plain bytes of one size.
        unsafe {
            let lane = _mm256_broadcastsi128_si256(transmute::<[u8; 16], __m128i>(const { count_from(0, 1) }));
            let target = _mm256_adds_epu8(bytes, lane);
            let leaves = _mm256_adds_epu8(target, _mm256_set1_epi8(OUTSIDE_HALF));
            let hop1 = _mm256_blendv_epi8(target, lane, leaves);
            let hop2 = _mm256_shuffle_epi8(hop1, hop1);
            let hop4 = _mm256_shuffle_epi8(hop2, hop2);
            let hop8 = _mm256_shuffle_epi8(hop4, hop4);
            Self { lane, target, hops: [hop8, hop4, hop2, hop1], last: _mm256_shuffle_epi8(hop8, hop8) }
        }
    }

    /// For every entry to the low half: where the list leaves that half, which is at lane 16 or later.
    #[inline(always)]
    fn low_exits(&self) -> __m128i {
        // SAFETY: the fields prove AVX2.
        unsafe { _mm256_castsi256_si128(_mm256_shuffle_epi8(self.target, self.last)) }
    }

    /// For every entry to the whole vector: the lane of its last code byte.
    #[inline(always)]
    fn last_codes(&self) -> [u8; 32] {
        // SAFETY: the fields prove AVX2, and the transmute is between plain bytes of one size.
        unsafe {
            let from_high = _mm_add_epi8(_mm256_extracti128_si256::<1>(self.last), _mm_set1_epi8(16));
            // An exit that jumps over the high half selects zero, and the low half's own last code byte wins.
            let high_entries = _mm_adds_epu8(self.low_exits(), _mm_set1_epi8(OUTSIDE_HALF - 16));
            let through_high = _mm_shuffle_epi8(from_high, high_entries);
            let from_low = _mm_max_epu8(_mm256_castsi256_si128(self.last), through_high);
            transmute([from_low, from_high])
        }
    }

    /// Each half's own entry, in all its lanes. One of 16 or more means that the half has no code byte.
    #[inline(always)]
    fn entries(&self, entry: usize) -> __m256i {
        // SAFETY: the fields prove AVX2.
        unsafe {
            let low = _mm_set1_epi8(entry as i8);
            // An entry in the high half selects zero, and wins as it is.
            let through_low = _mm_shuffle_epi8(self.low_exits(), _mm_add_epi8(low, _mm_set1_epi8(OUTSIDE_HALF)));
            let high = _mm_sub_epi8(_mm_max_epu8(low, through_low), _mm_set1_epi8(16));
            _mm256_set_m128i(high, low)
        }
    }

    /// All ones in the lanes of the code bytes. Each lane searches for the last code byte at or before itself.
    #[inline(always)]
    fn codes(&self, entries: __m256i) -> __m256i {
        // SAFETY: the fields prove AVX2.
        unsafe {
            // `gap` is how far back the search stands. A hop past the lane wraps to a large gap, and loses.
            let mut gap = _mm256_subs_epu8(self.lane, entries);
            for hop in self.hops {
                let reached = _mm256_shuffle_epi8(hop, _mm256_sub_epi8(self.lane, gap));
                gap = _mm256_min_epu8(gap, _mm256_sub_epi8(self.lane, reached));
            }
            let before_entry = _mm256_subs_epu8(entries, self.lane);
            _mm256_cmpeq_epi8(_mm256_or_si256(gap, before_entry), _mm256_setzero_si256())
        }
    }
}

impl Unlink for __m256i {
    #[inline(always)]
    fn unlink(self, entry: usize) -> (Self, usize) {
        debug_assert!(entry < 32);
        let halves = Halves::new(self);
        let last_codes = halves.last_codes();
        let codes = halves.codes(halves.entries(entry));
        // SAFETY: `self` proves AVX2.
        let packet = unsafe { _mm256_andnot_si256(codes, self) };
        (packet, usize::from(last_codes[entry % 32]))
    }
}

impl Link for __m256i {
    #[inline(always)]
    fn link(self, zeros: u64) -> Self {
        // SAFETY: `self` proves AVX2, and `rank` is 32 plain bytes.
        unsafe {
            let rank: Self = transmute(const { count_from::<32>(255, -1) });
            let is_zero = _mm256_cmpeq_epi8(self, _mm256_setzero_si256());
            let mut best = _mm256_and_si256(is_zero, rank);
            best = _mm256_max_epu8(best, _mm256_bsrli_epi128::<1>(best));
            best = _mm256_max_epu8(best, _mm256_bsrli_epi128::<2>(best));
            best = _mm256_max_epu8(best, _mm256_bsrli_epi128::<4>(best));
            best = _mm256_max_epu8(best, _mm256_bsrli_epi128::<8>(best));
            // The high half's best goes to all of the low half, and the next vector's to every lane.
            let high = _mm256_shuffle_epi8(_mm256_permute2x128_si256::<0x81>(best, best), _mm256_setzero_si256());
            let later = _mm256_max_epu8(high, Self::splat(255 - 32 - (zeros >> 32).trailing_zeros() as u8));
            best = _mm256_max_epu8(_mm256_bsrli_epi128::<1>(best), later);
            _mm256_or_si256(self, _mm256_and_si256(is_zero, _mm256_sub_epi8(rank, best)))
        }
    }
}
