//! The `avx512` hooks of the stream loop.
//!
//! A permute over all 64 lanes is slow to give its result, and a shuffle within 16 is quick. So the codes are found on
//! two levels:
//!
//! 1. Each *eight* of bytes is solved for every entry, as in `lanes.rs`: the mask of its codes, and the last of them.
//! 2. That maps each lane to the first code of a later eight. Three permutes square this map.
//! 3. Word `k` of a vector takes `k` hops from the entry. The masks where the words land make up the result.

use core::hint::select_unpredictable;
use core::mem::transmute;

use super::intrinsics::*;
use super::lanes::solve_eights;
use super::vector::{Avx512, LANE, first_lanes};
use crate::kernel::generic::stream::{StreamHooks, Unlinked};
use crate::kernel::vector::Vector;

/// The bytes of the words whose index has bit 0, 1 and 2.
const WORDS_WITH_BIT: [u64; 3] = [0xFF00_FF00_FF00_FF00, 0xFFFF_0000_FFFF_0000, 0xFFFF_FFFF_0000_0000];
const FIRST_OF_EACH_WORD: u64 = 0x0101_0101_0101_0101;

impl StreamHooks for Avx512 {
    const STRIDES_IN_FOURS: bool = true;

    /// Each step is done for all blocks before the next, because one block alone is a long chain.
    #[inline(always)]
    fn unlink<const N: usize>(blocks: [__m512i; N], mut left: usize) -> Unlinked<__m512i, N> {
        // SAFETY: `blocks` prove the kernel's instructions, and the transmute is between plain bytes of one size.
        unsafe {
            let mut masks = blocks;
            let mut exits = blocks;
            let mut hops = [blocks; 4];
            for index in 0..N {
                let (eights, past_eight) = solve_eights(blocks[index]);
                let end_of_eight = _mm512_sub_epi8(_mm512_or_si512(LANE, __m512i::splat(7)), __m512i::splat(0xFF));
                let next = _mm512_adds_epu8(past_eight, end_of_eight);
                masks[index] = eights;
                hops[0][index] = _mm512_mask_mov_epi8(LANE, _mm512_cmplt_epu8_mask(next, __m512i::splat(64)), next);
                exits[index] = _mm512_sub_epi8(past_eight, _mm512_sub_epi8(__m512i::splat(64), end_of_eight));
            }
            for power in 1..4 {
                hops[power] = hops[power - 1];
                for hop in &mut hops[power] {
                    *hop = _mm512_permutexvar_epi8(*hop, *hop);
                }
            }

            let mut landed = blocks;
            let mut codes = [0; N];
            for index in 0..N {
                let exits: [u8; 64] = transmute(_mm512_permutexvar_epi8(hops[3][index], exits[index]));
                landed[index] = __m512i::splat(left as u8);
                codes[index] = select_unpredictable(left < 64, u64::MAX, 0);
                left = select_unpredictable(left < 64, usize::from(exits[left % 64]), left.wrapping_sub(64));
            }
            for (hops, words) in hops.into_iter().zip(WORDS_WITH_BIT) {
                for index in 0..N {
                    landed[index] = _mm512_mask_permutexvar_epi8(landed[index], words, landed[index], hops[index]);
                }
            }

            let mut decoded = blocks;
            for index in 0..N {
                let masks =
                    _mm512_maskz_mov_epi8(FIRST_OF_EACH_WORD, _mm512_permutexvar_epi8(landed[index], masks[index]));
                let in_place = _mm512_sllv_epi64(masks, _mm512_and_si512(landed[index], _mm512_set1_epi64(64 - 8)));
                codes[index] &= _mm512_reduce_or_epi64(in_place) as u64;
                decoded[index] = _mm512_maskz_mov_epi8(!codes[index], blocks[index]);
            }
            Unlinked { decoded, codes, left }
        }
    }

    #[inline(always)]
    fn store_some(block: __m512i, bytes: &mut [u8]) {
        // SAFETY: `block` proves the kernel's instructions, and the mask keeps the store to the slice.
        unsafe { _mm512_mask_storeu_epi8(bytes.as_mut_ptr().cast(), first_lanes(bytes.len().min(64)), block) };
    }
}
