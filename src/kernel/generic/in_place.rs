//! Decodes a short frame over itself. All of it is in vectors before any is stored, so a fault changes nothing.

use super::delimiters::{first_bits, load_some};
use super::stream::{StreamHooks, Unlinked};
use crate::kernel::vector::Vector;

/// Returns false if `frame` is damaged, or is too long for this. Its packet is otherwise one byte shorter.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn decode<I: StreamHooks>(frame: &mut [u8]) -> bool {
    // SAFETY: the caller checked the CPU. In a frame of 255 bytes, nothing follows a full block.
    unsafe {
        match frame.len() {
            1..=64 => decode_blocks::<I, 1>(frame),
            65..=128 => decode_blocks::<I, 2>(frame),
            129..=255 => decode_blocks::<I, 4>(frame),
            _ => false,
        }
    }
}

/// # Safety
/// The CPU has `I`.
#[inline(always)]
unsafe fn decode_blocks<I: StreamHooks, const N: usize>(frame: &mut [u8]) -> bool {
    let (Some(left), len) = (frame[0].checked_sub(1), frame.len() - 1) else { return false };
    let lanes = |index: usize| len.min(64 * index)..len.min(64 * index + 64);
    // SAFETY: the caller checked the CPU.
    let mut blocks = [unsafe { I::V64::splat(0) }; N];
    let mut zeros = 0;
    for (index, block) in blocks.iter_mut().enumerate() {
        // SAFETY: the caller checked the CPU.
        *block = unsafe { load_some::<I>(&frame[1..][lanes(index)]) };
        zeros |= block.zeros() & first_bits(lanes(index).len());
    }
    let Unlinked { decoded, codes, .. } = I::unlink(blocks, left.into());
    // The list must reach the lane where the delimiter would be.
    if zeros != 0 || codes[len / 64] >> (len % 64) & 1 == 0 {
        return false;
    }
    for (index, block) in decoded.into_iter().enumerate() {
        I::store_some(block, &mut frame[lanes(index)]);
    }
    true
}
