//! The `avx2` hooks that decode many frames. The leap is that of the `avx512` kernel, with four lanes to a vector.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::vector::Avx2;
use crate::kernel::generic::delimiters::ListHooks;
use crate::kernel::generic::lanes::Leap;
use crate::kernel::types::LANES;
use crate::kernel::vector::{Pair, Vector, count_from};

impl ListHooks for Avx2 {}

const fn vector(words: [[u8; 8]; 4]) -> __m256i {
    // SAFETY: both types are 32 plain bytes.
    unsafe { transmute(words) }
}

/// Each byte's index within its half, which is what a shuffle sees.
const INDEX: __m256i = vector([count_from(0, 1), count_from(8, 1), count_from(0, 1), count_from(8, 1)]);

/// How far each byte is from the end of its eight.
const ROOM: __m256i = vector([count_from(8, -1); 4]);

/// Each byte's bit in the mask of its eight.
const BIT: __m256i = vector([[1, 2, 4, 8, 16, 32, 64, 128]; 4]);

/// Adding this with saturation turns a number below 8 into the index of that byte in the second eight of a half.
/// It sets the top bit of any other, which selects zero.
const OUTSIDE: u8 = 0x80 - 8;

/// XOR with this moves such an index to its own eight.
const TO_OWN_EIGHT: __m256i = vector([[8; 8], [0; 8], [8; 8], [0; 8]]);

impl Leap for Pair<__m256i> {
    const PAYS_FROM: usize = 20;

    #[inline(always)]
    fn find_codes(&mut self, blocks: [&[u8; 64]; LANES], key: Self) -> Self {
        let [a, b, c, d, e, f, g, h] = blocks;
        let mut codes = key;
        for column in 0..4 {
            for (entries, codes, blocks) in
                [(&mut self.0, &mut codes.0, [a, b, c, d]), (&mut self.1, &mut codes.1, [e, f, g, h])]
            {
                let [first, second] = transpose(blocks, 16 * column, key.0);
                *codes = push_masks(*codes, enter(entries, first), enter(entries, second));
            }
        }
        codes
    }

    #[inline(always)]
    fn restart(&mut self, lane: usize) {
        // SAFETY: both types are 64 plain bytes.
        unsafe {
            let mut entries: [u64; LANES] = transmute(*self);
            entries[lane] = 0;
            *self = transmute::<[u64; LANES], Self>(entries);
        }
    }

    #[inline(always)]
    fn clear_codes(self, codes: u64) -> (Self, Self) {
        // SAFETY: `self` proves AVX2.
        unsafe {
            // As a vector, the mask is `FF` for a code byte and 0 for any other: just what each must not be.
            let masks = _mm256_set1_epi64x(codes as i64);
            let low = spread(_mm256_shuffle_epi8(masks, const { vector([[0; 8], [1; 8], [2; 8], [3; 8]]) }));
            let high = spread(_mm256_shuffle_epi8(masks, const { vector([[4; 8], [5; 8], [6; 8], [7; 8]]) }));
            (Pair(_mm256_andnot_si256(low, self.0), _mm256_andnot_si256(high, self.1)), Pair(low, high).xor(self))
        }
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut u8, count: usize) {
        debug_assert!(count < 64);
        // SAFETY: `self` has 64 bytes, and the caller gives `count < 64`.
        unsafe { to.copy_from_nonoverlapping((&raw const self).cast(), count) };
    }
}

/// The 16 bytes from `at` of four lanes, without the key: the first eight of each, and then the second.
#[inline(always)]
fn transpose(blocks: [&[u8; 64]; 4], at: usize, key: __m256i) -> [__m256i; 2] {
    let [a, b, c, d] = blocks.map(|block| block[at..at + 16].as_ptr().cast());
    // SAFETY: `key` proves AVX2, and each pointer has 16 bytes.
    unsafe {
        let even = _mm256_loadu2_m128i(c, a).xor(key);
        let odd = _mm256_loadu2_m128i(d, b).xor(key);
        [_mm256_unpacklo_epi64(even, odd), _mm256_unpackhi_epi64(even, odd)]
    }
}

/// Takes four lanes through eight bytes each. Returns each one's mask of code bytes, eight times over.
#[inline(always)]
fn enter(entries: &mut __m256i, bytes: __m256i) -> __m256i {
    // SAFETY: `bytes` proves AVX2.
    unsafe {
        // A hop out of the eight stays put, so three squarings lead to the last code byte among them.
        let steps = bytes.max(__m256i::splat(1));
        let leaves = _mm256_adds_epu8(steps, const { vector([count_from(OUTSIDE, 1); 4]) });
        let mut hop = _mm256_blendv_epi8(_mm256_add_epi8(steps, INDEX), INDEX, leaves);
        let mut masks = BIT;
        for _ in 0..3 {
            masks = _mm256_or_si256(masks, _mm256_shuffle_epi8(masks, hop));
            hop = _mm256_shuffle_epi8(hop, hop);
        }
        let exits = _mm256_shuffle_epi8(_mm256_sub_epi8(steps, ROOM), hop);

        // One of the two is zero: a lane either enters these eight bytes or jumps over them.
        let entry = _mm256_adds_epu8(*entries, __m256i::splat(OUTSIDE)).xor(TO_OWN_EIGHT);
        let jumped = _mm256_subs_epu8(*entries, __m256i::splat(8));
        *entries = _mm256_or_si256(_mm256_shuffle_epi8(exits, entry), jumped);
        _mm256_shuffle_epi8(masks, entry)
    }
}

/// Moves each lane's word of masks down two bytes, and puts two new ones at its top.
#[inline(always)]
fn push_masks(codes: __m256i, first: __m256i, second: __m256i) -> __m256i {
    // SAFETY: `codes` proves AVX2.
    unsafe {
        let both = _mm256_blendv_epi8(first, second, const { vector([[0, 0, 0, 0, 0, 0, 0, 0xFF]; 4]) });
        _mm256_blend_epi16::<0b1000_1000>(_mm256_srli_epi64::<16>(codes), both)
    }
}

/// From a mask in all of its eight bytes, to `FF` in the bytes of its bits.
#[inline(always)]
fn spread(masks: __m256i) -> __m256i {
    // SAFETY: `masks` proves AVX2.
    unsafe { _mm256_cmpeq_epi8(_mm256_and_si256(masks, BIT), BIT) }
}
