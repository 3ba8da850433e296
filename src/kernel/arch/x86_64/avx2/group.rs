//! The `avx2` hooks that encode a group of packets.
//!
//! Moving bytes between a vector's halves is the costly part of linking zeros. So each half takes its own half of
//! the stage, from the end backwards, and carries its nearest zero from one step to the next.

use core::arch::x86_64::*;
use core::mem::MaybeUninit;
use core::ops::RangeInclusive;

use super::vector::Avx2;
use crate::kernel::generic::encode::encode_without_full_blocks;
use crate::kernel::generic::gather::{GatherHooks, Gathering, Mover, link_backwards};
use crate::kernel::types::Group;
use crate::kernel::vector::{Isa, Vector};

/// `VECTORS` masked loads of whole 4-byte words, and then the packet's last four bytes with the gap after them.
struct Masked<const VECTORS: usize>;

impl<const VECTORS: usize> Mover for Masked<VECTORS> {
    const LENGTHS: RangeInclusive<usize> = 4..=32 * VECTORS;

    #[inline(always)]
    unsafe fn copy(packet: &[u8], to: *mut u8) {
        const { assert!(4 + Group::MOST_GAP <= 16) };
        debug_assert!(Self::LENGTHS.contains(&packet.len()) && packet.len() < 256 && VECTORS <= 8);
        // SAFETY: the caller checked the CPU. A mask selects only words whose last byte is in the packet, and the
        // packet has four bytes. The stores end at or before `256 + 12`.
        //
        // The words that a mask leaves out may lie on an unmapped page. Intel promises that `vpmaskmovd` does not fault
        // on them, but AMD leaves faults on masked lanes to the implementation. So this relies on how AMD's CPUs
        // behave, which `tests/guard_pages.rs` checks on the one that runs it.
        unsafe {
            let len = _mm256_set1_epi32(packet.len() as i32);
            for at in (0..VECTORS).map(|vector| 32 * vector) {
                let last_bytes =
                    _mm256_add_epi32(_mm256_setr_epi32(3, 7, 11, 15, 19, 23, 27, 31), _mm256_set1_epi32(at as i32));
                let live = _mm256_cmpgt_epi32(len, last_bytes);
                _mm256_maskload_epi32(packet.as_ptr().wrapping_add(at).cast(), live).store(to.add(at));
            }
            let last = packet.len() - 4;
            _mm_storeu_si128(to.add(last).cast(), _mm_loadu_si32(packet.as_ptr().add(last)));
        }
    }
}

impl GatherHooks for Avx2 {
    #[inline(always)]
    unsafe fn gather(job: Gathering<'_, '_>) -> usize {
        // SAFETY: the caller checked the CPU.
        unsafe {
            match (job.group.shortest(), job.group.usual_longest()) {
                (_, ..=64) => job.run::<Self, Masked<2>>(),
                (_, ..=96) => job.run::<Self, Masked<3>>(),
                (_, ..=128) => job.run::<Self, Masked<4>>(),
                (_, ..=160) => job.run::<Self, Masked<5>>(),
                (_, ..=224) => job.run::<Self, Masked<7>>(),
                _ => job.run::<Self, Masked<8>>(),
            }
        }
    }

    #[inline(always)]
    unsafe fn link_all(staged: &[u8], frame: &mut [MaybeUninit<u8>], key: u8) {
        let len = staged.len();
        debug_assert!(frame.len() == len + 1);
        if len < 64 {
            // SAFETY: the caller checked the CPU.
            return unsafe { encode_without_full_blocks::<Self>(staged, frame, key) };
        }
        // The halves overlap a little, and both write the same bytes there.
        let half = len.div_ceil(2).next_multiple_of(16);
        let second = len - half;
        let from = staged.as_ptr();
        let to: *mut u8 = frame.as_mut_ptr().cast();
        // SAFETY: the caller checked the CPU. With `len >= 64`, `half <= len`. Each step has `at + 16 <= half`, so
        // its loads end at or before `len`, and its stores, one byte up, at or before `len + 1`.
        unsafe {
            let after_first = next_zero(&staged[half..]).min(255 - 16) as u8;
            let mut later = _mm256_set_m128i(_mm_set1_epi8(!16), _mm_set1_epi8(!(16 + after_first) as i8));
            let mut at = half;
            while at > 0 {
                at -= 16;
                // The next call is likely to write as much again.
                Self::prefetch(to.wrapping_add(2 * len - 2 * at));
                let bytes = _mm256_loadu2_m128i(from.add(second + at).cast(), from.add(at).cast());
                let linked = link_backwards(bytes, &mut later).xor(__m256i::splat(key));
                _mm256_storeu2_m128i(to.add(second + at + 1).cast(), to.add(at + 1).cast(), linked);
            }
            to.write((next_zero(staged) as u8).wrapping_add(1) ^ key);
        }
    }
}

/// The index of the first zero, or the length.
///
/// # Safety
/// The CPU has AVX2.
#[inline(always)]
unsafe fn next_zero(bytes: &[u8]) -> usize {
    let (blocks, rest) = bytes.as_chunks::<32>();
    for (index, block) in blocks.iter().enumerate() {
        // SAFETY: the caller checked the CPU, and the block has 32 bytes.
        let zeros = unsafe { __m256i::load(block.as_ptr()) }.zeros();
        if zeros != 0 {
            return 32 * index + zeros.trailing_zeros() as usize;
        }
    }
    32 * blocks.len() + rest.iter().take_while(|&&byte| byte != 0).count()
}
