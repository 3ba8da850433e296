//! The `avx512` hooks that insert and drop bytes. A compress takes the place of the tables.

use core::mem::transmute;

use super::intrinsics::*;
use super::vector::Avx512;
use crate::kernel::generic::moves::MoveHooks;
use crate::kernel::vector::Vector;

const ODD_LANES: u64 = 0xAAAA_AAAA_AAAA_AAAA;

/// For each half of a vector, its lanes twice over.
const DOUBLED: [[u8; 64]; 2] = {
    let mut lanes = [[0; 64]; 2];
    let mut index = 0;
    while index < 128 {
        lanes[index / 64][index % 64] = index as u8 / 2;
        index += 1;
    }
    lanes
};

impl MoveHooks for Avx512 {
    const MOST_COPIES: usize = 0;

    #[inline(always)]
    fn if_equal(a: __m512i, b: __m512i, value: __m512i) -> __m512i {
        // SAFETY: the vectors prove the kernel's instructions.
        unsafe { _mm512_maskz_mov_epi8(a.xor(b).zeros(), value) }
    }

    #[inline(always)]
    unsafe fn pick(eight: [u8; 8], indices: [u8; 16]) -> [u8; 16] {
        #[allow(clippy::missing_transmute_annotations, reason = "the model has its own type for 16 bytes")]
        // SAFETY: the caller checked the CPU, and the transmutes are between plain bytes of one size.
        unsafe {
            transmute(_mm_shuffle_epi8(_mm_cvtsi64_si128(i64::from_le_bytes(eight)), transmute(indices)))
        }
    }

    /// Puts a filler before every lane, and drops those that are not wanted.
    #[inline(always)]
    unsafe fn spread(block: __m512i, marks: u64, filler: u8, to: *mut u8) -> usize {
        let low_fillers = (marks as u32).count_ones() as usize;
        for (doubled, marks, at) in [(DOUBLED[0], marks, 0), (DOUBLED[1], marks >> 32, 32 + low_fillers)] {
            // SAFETY: `block` proves the instructions. The second store starts at or before 64.
            unsafe {
                let doubled = __m512i::load(doubled.as_ptr());
                let all = _mm512_mask_permutexvar_epi8(__m512i::splat(filler), ODD_LANES, doubled, block);
                _mm512_mask_compress_epi8(all, _pdep_u64(marks, !ODD_LANES) | ODD_LANES, all).store(to.add(at));
            }
        }
        marks.count_ones() as usize
    }

    #[inline(always)]
    unsafe fn store_without(block: __m512i, dropped: u64, to: *mut u8) -> usize {
        // SAFETY: `block` proves the instructions, and the caller gives 64 bytes.
        unsafe { _mm512_mask_compress_epi8(block, !dropped, block).store(to) };
        dropped.count_ones() as usize
    }
}
