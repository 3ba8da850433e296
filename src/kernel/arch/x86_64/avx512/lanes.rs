//! The `avx512` hooks for many frames.
//!
//! To find the code bytes, eight blocks are transposed, so that each vector has eight bytes of every lane. Within
//! eight bytes, three shuffles square the map from a code byte to the next, and gather the mask of all that the list
//! would meet from each byte on:
//!
//! ```text
//! bytes        02 11 01 03 22 33 05 44
//! from byte 0  ^     ^  ^        ^        mask 4D, leaves 3 bytes into the next eight
//! from byte 3           ^        ^        mask 48, the same
//! ```
//!
//! None of that depends on where the list enters. The entry then only selects a mask, and the next entry.

use core::ops::RangeInclusive;

use super::intrinsics::*;
use super::vector::{Avx512, LANE, first_lanes};
use crate::kernel::generic::delimiters::{Entry, ListHooks, list_bits, list_one_by_bits};
use crate::kernel::generic::gather::{GatherHooks, Gathering, Mover, Overlapping, write_gap};
use crate::kernel::generic::lanes::Leap;
use crate::kernel::types::LANES;
use crate::kernel::vector::Vector;

impl ListHooks for Avx512 {
    #[inline(always)]
    unsafe fn load_short(bytes: &[u8]) -> __m512i {
        debug_assert!(bytes.len() < 64);
        // SAFETY: the mask keeps the load to the slice.
        unsafe { _mm512_maskz_loadu_epi8(first_lanes(bytes.len()), bytes.as_ptr().cast()) }
    }

    #[inline(always)]
    unsafe fn list_one<const N: usize>(mask: u64, lists: [(*mut u32, u32); N]) {
        // SAFETY: the caller checked the CPU, and each list has room for a vector.
        unsafe {
            if mask.count_ones() > 16 {
                return list_one_by_bits(mask, lists);
            }
            let lanes = _mm512_cvtepu8_epi32(_mm512_castsi512_si128(_mm512_mask_compress_epi8(LANE, mask, LANE)));
            for (list, base) in lists {
                _mm512_add_epi32(lanes, _mm512_set1_epi32(base as i32)).store(list.cast());
            }
        }
    }

    /// Finds the first four bits of all eight masks at once, as 32 numbers of 16 bits, and compresses the real ones.
    #[inline(always)]
    unsafe fn list<const TINY: bool>(masks: &[u64; 8], base: u32, list: &mut [Entry; 512]) -> usize {
        // SAFETY: the caller checked the CPU. The masks are 64 bytes, and the list has room for two vectors.
        unsafe {
            let mut rest = __m512i::load(masks.as_ptr().cast());
            let mut indices = __m512i::splat(0);
            for _ in 0..4 {
                let below_first = _mm512_add_epi64(rest, __m512i::splat(0xFF));
                let first = _mm512_popcnt_epi64(_mm512_andnot_si512(rest, below_first));
                indices = _mm512_shrdi_epi64::<16>(indices, first);
                rest = _mm512_and_si512(rest, below_first);
            }
            if rest.zeros() != u64::MAX {
                return list_bits::<true>(masks, base, list);
            }
            // A mask that has run out gives 64.
            let real = _mm512_cmplt_epu16_mask(indices, _mm512_set1_epi16(64));
            let indices = _mm512_or_si512(indices, __m512i::load(MASK_STARTS.as_ptr().cast()));
            let packed = _mm512_mask_compress_epi16(indices, real, indices);
            let halves = [_mm512_castsi512_si256(packed), _mm512_extracti64x4_epi64::<1>(packed)];
            for (index, half) in halves.into_iter().enumerate() {
                let entries = _mm512_add_epi32(_mm512_cvtepu16_epi32(half), _mm512_set1_epi32(base as i32));
                entries.store(list.as_mut_ptr().add(16 * index).cast());
            }
            real.count_ones() as usize
        }
    }
}

/// The index of each mask's first bit, for each of its four numbers.
const MASK_STARTS: [[u16; 4]; 8] = [[0; 4], [64; 4], [128; 4], [192; 4], [256; 4], [320; 4], [384; 4], [448; 4]];

/// `VECTORS` masked loads, whatever the packet's length.
struct Masked<const VECTORS: usize>;

impl<const VECTORS: usize> Mover for Masked<VECTORS> {
    const LENGTHS: RangeInclusive<usize> = 0..=64 * VECTORS;

    #[inline(always)]
    unsafe fn copy(packet: &[u8], to: *mut u8) {
        debug_assert!(Self::LENGTHS.contains(&packet.len()) && packet.len() < 256 && VECTORS <= 4);
        for at in (0..VECTORS).map(|vector| 64 * vector) {
            // SAFETY: the mask keeps the load to the packet, and the store ends at or before 256.
            unsafe {
                let live = first_lanes(packet.len().saturating_sub(at));
                _mm512_maskz_loadu_epi8(live, packet.as_ptr().wrapping_add(at).cast()).store(to.add(at));
            }
        }
        // SAFETY: `packet.len() < 256`.
        unsafe { write_gap(to.add(packet.len())) };
    }
}

impl GatherHooks for Avx512 {
    #[inline(always)]
    unsafe fn gather(job: Gathering<'_, '_>) -> usize {
        // SAFETY: the caller checked the CPU.
        unsafe {
            match (job.group.shortest(), job.group.usual_longest()) {
                (_, ..=64) => job.run::<Self, Masked<1>>(),
                (32.., ..=96) => job.run::<Self, Overlapping<32, 3>>(),
                (_, ..=128) => job.run::<Self, Masked<2>>(),
                (_, ..=192) => job.run::<Self, Masked<3>>(),
                _ => job.run::<Self, Masked<4>>(),
            }
        }
    }
}

impl Leap for __m512i {
    const PAYS_FROM: usize = 12;

    #[inline(always)]
    fn find_codes(&mut self, blocks: [&[u8; 64]; LANES], key: Self) -> Self {
        // SAFETY: `self` proves the kernel's instructions, and each block has 64 bytes.
        unsafe {
            let mut rows = [key; LANES];
            for (row, block) in rows.iter_mut().zip(blocks) {
                *row = Self::load(block.as_ptr()).xor(key);
            }
            // A shuffle sees 16 bytes, which are two lanes. Adding `0x78` with saturation turns an entry below 8 into
            // the index of that byte in the second of them, and sets the top bit of any other, which selects zero.
            let outside = Self::splat(0x80 - 8);
            let to_own_eight = _mm512_and_si512(LANE, Self::splat(8)).xor(Self::splat(8));
            let mut codes = Self::splat(0);
            for bytes in transpose(rows) {
                let (masks, exits) = solve_eights(bytes);
                let entry = _mm512_adds_epu8(*self, outside).xor(to_own_eight);
                // Each lane's word of masks moves down a byte, and takes the new one at its top.
                codes = _mm512_shrdi_epi64::<8>(codes, _mm512_shuffle_epi8(masks, entry));
                // One of the two is zero: a lane either enters these eight bytes or jumps over them.
                let jumped = _mm512_subs_epu8(*self, Self::splat(8));
                *self = _mm512_or_si512(_mm512_shuffle_epi8(exits, entry), jumped);
            }
            codes
        }
    }

    #[inline(always)]
    fn restart(&mut self, lane: usize) {
        // SAFETY: `self` proves the kernel's instructions.
        *self = unsafe { _mm512_maskz_mov_epi8(!(0xFF << (8 * lane)), *self) };
    }

    #[inline(always)]
    fn clear_codes(self, codes: u64) -> (Self, Self) {
        // SAFETY: `self` proves the kernel's instructions.
        unsafe {
            // As a vector, the mask is `FF` for a code byte and 0 for any other: just what each must not be.
            let codes = _mm512_movm_epi8(codes);
            (_mm512_andnot_si512(codes, self), codes.xor(self))
        }
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut u8, count: usize) {
        debug_assert!(count < 64);
        // SAFETY: `self` proves the kernel's instructions, and the mask keeps the store to `count` bytes.
        unsafe { _mm512_mask_storeu_epi8(to.cast(), first_lanes(count), self) };
    }
}

/// For an entry at each byte: the mask of the code bytes among its eight, and how far past those the list goes on.
#[inline(always)]
pub(super) fn solve_eights(bytes: __m512i) -> (__m512i, __m512i) {
    // SAFETY: `bytes` proves the kernel's instructions.
    unsafe {
        let steps = bytes.max(__m512i::splat(1));
        let room = _mm512_sub_epi8(__m512i::splat(8), _mm512_and_si512(LANE, __m512i::splat(7)));
        // A hop out of the eight stays put, so three squarings lead to the last code byte among them.
        let mut hop = _mm512_mask_add_epi8(LANE, _mm512_cmplt_epu8_mask(steps, room), steps, LANE);
        let mut masks = _mm512_set1_epi64(i64::from_le_bytes([1, 2, 4, 8, 16, 32, 64, 128]));
        for _ in 0..3 {
            masks = _mm512_or_si512(masks, _mm512_shuffle_epi8(masks, hop));
            hop = _mm512_shuffle_epi8(hop, hop);
        }
        (masks, _mm512_shuffle_epi8(_mm512_sub_epi8(steps, room), hop))
    }
}

/// Makes word `j` of vector `i` word `i` of vector `j`.
#[inline(always)]
fn transpose(rows: [__m512i; 8]) -> [__m512i; 8] {
    // These take the even, or the odd, 16-byte parts of two vectors.
    const EVEN: i32 = 0b10_00_10_00;
    const ODD: i32 = 0b11_01_11_01;
    let mut rows = rows;
    // SAFETY: the rows prove the kernel's instructions.
    unsafe {
        for (low, high) in [(0, 1), (2, 3), (4, 5), (6, 7)] {
            let (first, second) = (rows[low], rows[high]);
            rows[low] = _mm512_unpacklo_epi64(first, second);
            rows[high] = _mm512_unpackhi_epi64(first, second);
        }
        for (low, high) in [(0, 2), (1, 3), (4, 6), (5, 7), (0, 4), (1, 5), (2, 6), (3, 7)] {
            let (first, second) = (rows[low], rows[high]);
            rows[low] = _mm512_shuffle_i64x2::<EVEN>(first, second);
            rows[high] = _mm512_shuffle_i64x2::<ODD>(first, second);
        }
    }
    rows
}
