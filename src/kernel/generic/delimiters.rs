//! Lists a stream's delimiters, without a branch for each.
//!
//! One loop turns the bytes into bit masks. Another turns the masks into indices: it writes a fixed number of them
//! whatever a mask holds, and then advances by as many as were real.

use core::mem::MaybeUninit;

use crate::kernel::types::{Layout, Span};
use crate::kernel::vector::{Isa, Vector};

/// An entry of a list, which need not be initialised.
pub(crate) type Entry = MaybeUninit<u32>;

/// The steps that an instruction set may do in its own way.
pub(crate) trait ListHooks: Isa {
    /// For each list and its base, writes the base plus the index of each bit of `mask`.
    ///
    /// # Safety
    /// The CPU has the instruction set, and each list has room for 64 entries.
    #[inline(always)]
    unsafe fn list_one(mask: u64, lists: [(*mut u32, u32); 2]) {
        // SAFETY: the same conditions.
        unsafe { list_one_by_bits(mask, lists) };
    }

    /// Writes `base` plus the index of each bit of `masks` to the start of `list`, and returns how many. The other
    /// entries are unspecified. `TINY` says that more than two bits in a mask are likely.
    ///
    /// # Safety
    /// The CPU has the instruction set.
    #[inline(always)]
    unsafe fn list<const TINY: bool>(masks: &[u64; 8], base: u32, list: &mut [Entry; 512]) -> usize {
        list_bits::<TINY>(masks, base, list)
    }
}

/// [`ListHooks::list_one`] a bit at a time.
///
/// # Safety
/// Each list has room for 64 entries.
#[inline(always)]
pub(crate) unsafe fn list_one_by_bits(mut mask: u64, lists: [(*mut u32, u32); 2]) {
    let mut index = 0;
    loop {
        for _ in 0..4 {
            for (list, base) in lists {
                // SAFETY: 16 rounds of the outer loop clear any mask, so `index < 64`.
                unsafe { list.add(index).write_volatile(base.wrapping_add(mask.trailing_zeros())) };
            }
            mask &= mask.wrapping_sub(1);
            index += 1;
        }
        if mask == 0 {
            return;
        }
    }
}

/// [`ListHooks::list`] a bit at a time.
#[inline(always)]
pub(crate) fn list_bits<const TINY: bool>(masks: &[u64; 8], mut base: u32, list: &mut [Entry; 512]) -> usize {
    let mut count = 0;
    for mut mask in masks.iter().copied() {
        let (usual, rare) = list[count..count + 64].split_at_mut(if TINY { 4 } else { 2 });
        count += mask.count_ones() as usize;
        for entry in usual {
            // SAFETY: it is a reference. Without `volatile`, the compiler packs these into a vector, which is slower.
            unsafe { core::ptr::write_volatile(entry.as_mut_ptr(), base + mask.trailing_zeros()) };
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
fn list_rest(mut mask: u64, base: u32, list: &mut [Entry]) {
    for entry in list.iter_mut().take(mask.count_ones() as usize) {
        entry.write(base + mask.trailing_zeros());
        mask &= mask.wrapping_sub(1);
    }
}

/// Lists the index of each `key` in `bytes`, for as long as `list` has room for 512 more. Returns how many it listed.
/// `bytes` is shorter than 4 GiB.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn delimiters<I: ListHooks, const TINY: bool>(bytes: &[u8], key: u8, list: &mut [Entry]) -> usize {
    let mut count = 0;
    let mut at = 0;
    let mut masks = [[0; 8]; 8];
    for piece in bytes.chunks(masks.len() * 512) {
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
            let Some(room) = list[count..].first_chunk_mut() else { return count };
            // Among long frames, most masks are empty.
            if TINY || masks.iter().fold(0, |any, mask| any | mask) != 0 {
                // SAFETY: the caller checked the CPU.
                count += unsafe { I::list::<TINY>(masks, at, room) };
            }
            at += 512;
        }
    }
    count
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

/// Writes a span for the frame before each of `stops`, the delimiters' places in the output. The length of one that is
/// too short wraps around. Says whether any but the first has a length that the layout does not expect.
///
/// The compiler makes a vector loop of this.
#[inline(always)]
pub(crate) fn survey(stops: &[u32], layout: Layout, spans: &mut [MaybeUninit<Span>]) -> bool {
    let Some((&first_stop, later_stops)) = stops.split_first() else { return false };
    let span = |after_delimiter: u32, stop: u32| {
        let start = after_delimiter.wrapping_add(layout.lead);
        Span { start, len: stop.wrapping_sub(start).wrapping_sub(layout.trailer) }
    };
    spans[0].write(span(0, first_stop));
    let mut misfits = 0;
    for ((&before, &stop), slot) in stops.iter().zip(later_stops).zip(&mut spans[1..stops.len()]) {
        let len = slot.write(span(before.wrapping_add(1), stop)).len;
        // A difference that is negative sets the top bit.
        misfits |= len.wrapping_sub(layout.shortest) | layout.longest.wrapping_sub(len);
    }
    misfits >> 31 != 0
}
