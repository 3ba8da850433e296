//! Lists a stream's delimiters, without a branch for each.
//!
//! One loop turns the bytes into bit masks. Another turns the masks into indices: it writes a fixed number of them
//! whatever a mask holds, and then advances by as many as were real.

use alloc::vec::Vec;

use crate::kernel::types::{Chunk, Layout, Span, Survey};
use crate::kernel::vector::{Isa, Vector};

/// The step that an instruction set may do in its own way.
pub(crate) trait ListHooks: Isa {
    /// Writes `base` plus the index of each bit of `masks` to the start of `list`, and returns how many. The other
    /// entries are unspecified. `TINY` says that more than two bits in a mask are likely.
    ///
    /// # Safety
    /// The CPU has the instruction set.
    #[inline(always)]
    unsafe fn list<const TINY: bool>(masks: &[u64; 8], base: u32, list: &mut [u32; 512]) -> usize {
        list_bits::<TINY>(masks, base, list)
    }
}

/// [`ListHooks::list`] a bit at a time.
#[inline(always)]
pub(crate) fn list_bits<const TINY: bool>(masks: &[u64; 8], mut base: u32, list: &mut [u32; 512]) -> usize {
    let mut count = 0;
    for mut mask in masks.iter().copied() {
        let (usual, rare) = list[count..count + 64].split_at_mut(if TINY { 4 } else { 2 });
        count += mask.count_ones() as usize;
        for entry in usual {
            // SAFETY: it is a reference. Without `volatile`, the compiler packs these into a vector, which is slower.
            unsafe { core::ptr::write_volatile(entry, base + mask.trailing_zeros()) };
            mask &= mask.wrapping_sub(1);
        }
        if mask != 0 {
            list_rest(mask, base, rare);
        }
        base += 64;
    }
    count
}

#[inline(never)]
fn list_rest(mut mask: u64, base: u32, list: &mut [u32]) {
    for entry in list.iter_mut().take(mask.count_ones() as usize) {
        *entry = base + mask.trailing_zeros();
        mask &= mask.wrapping_sub(1);
    }
}

/// Lists the index of each `key` in `bytes`, from `at` on, for as long as `list` has room for 512 more. Returns how
/// many it listed, and the index at which it stopped. `bytes` is shorter than 4 GiB.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn delimiters<I: ListHooks, const TINY: bool>(
    bytes: &[u8],
    mut at: usize,
    key: u8,
    list: &mut [u32],
) -> (usize, usize) {
    let mut count = 0;
    let mut masks = [[0; 8]; 8];
    for piece in bytes[at..].chunks(masks.len() * 512) {
        let (whole, rest) = piece.as_chunks::<512>();
        for (masks, bytes) in masks.iter_mut().zip(whole) {
            // SAFETY: the caller checked the CPU.
            unsafe { find::<I>(bytes, key, masks) };
        }
        if !rest.is_empty() {
            let mut padded = [!key; 512];
            padded[..rest.len()].copy_from_slice(rest);
            // SAFETY: the caller checked the CPU.
            unsafe { find::<I>(&padded, key, &mut masks[whole.len()]) };
        }
        for masks in &masks[..piece.len().div_ceil(512)] {
            let Some(room) = list[count..].first_chunk_mut() else { return (count, at) };
            // Among long frames, most masks are empty.
            if TINY || masks.iter().fold(0, |any, mask| any | mask) != 0 {
                // SAFETY: the caller checked the CPU.
                count += unsafe { I::list::<TINY>(masks, at as u32, room) };
            }
            at += 512;
        }
    }
    (count, bytes.len())
}

/// # Safety
/// The CPU has `I`.
#[inline(always)]
unsafe fn find<I: Isa>(bytes: &[u8; 512], key: u8, masks: &mut [u64; 8]) {
    for (mask, block) in masks.iter_mut().zip(bytes.as_chunks::<64>().0) {
        // SAFETY: the caller checked the CPU, and the block has 64 bytes.
        *mask = unsafe { I::V64::load(block.as_ptr()).xor(I::V64::splat(key)) }.zeros();
    }
}

/// Appends a span for the frame before each of `ends`, as if all were good and had no full block. The length of one
/// that is too short wraps around. The compiler makes vector loops of this.
#[inline(always)]
pub(crate) fn survey(ends: &[u32], layout: Layout, spans: &mut Vec<Span>) -> Survey {
    let Some((&first_end, later_ends)) = ends.split_first() else { return Survey { long_bytes: 0, has_misfit: false } };
    let span = |start: u32, end: u32| Span {
        start: layout.first_byte.wrapping_add(start),
        len: end.wrapping_sub(start).wrapping_sub(layout.overhead),
    };
    spans.push(span(0, first_end));
    spans.extend(ends.iter().zip(later_ends).map(|(&before, &end)| span(before.wrapping_add(1), end)));

    let mut long_bytes = 0u32;
    let mut misfits = 0;
    let mut count = |frame_len: u32| {
        long_bytes = long_bytes.wrapping_add(if frame_len as i32 > Chunk::SHORT as i32 { frame_len } else { 0 });
        // A difference that is negative sets the top bit.
        let len = frame_len.wrapping_sub(layout.overhead);
        misfits |= len.wrapping_sub(layout.shortest) | layout.longest.wrapping_sub(len);
    };
    count(first_end);
    ends.iter().zip(later_ends).for_each(|(&before, &end)| count(end.wrapping_sub(before).wrapping_sub(1)));
    Survey { long_bytes: long_bytes as usize, has_misfit: misfits >> 31 != 0 }
}
