//! Lists a stream's delimiters, without a branch for each.
//!
//! One loop turns the bytes into bit masks. Another turns the masks into indices: it writes a fixed number of them
//! whatever a mask holds, and then advances by as many as were real.

use core::mem::MaybeUninit;

use crate::kernel::types::{Layout, Reading, Span};
use crate::kernel::vector::{Isa, Vector};

/// An entry of a list, which need not be initialised.
pub(crate) type Entry = MaybeUninit<u32>;

/// The steps that an instruction set may do in its own way.
pub(crate) trait ListHooks: Isa {
    /// Loads a slice. The other lanes are unspecified.
    ///
    /// # Safety
    /// The CPU has the instruction set, and `bytes.len() < 64`.
    #[inline(always)]
    unsafe fn load_short(bytes: &[u8]) -> Self::V64 {
        let mut padded = [0; 64];
        padded[..bytes.len()].copy_from_slice(bytes);
        // SAFETY: the caller checked the CPU, and `padded` has 64 bytes.
        unsafe { Self::V64::load(padded.as_ptr()) }
    }

    /// For each list and its base, writes the base plus the index of each bit of `mask`.
    ///
    /// # Safety
    /// The CPU has the instruction set, and each list has room for 64 entries.
    #[inline(always)]
    unsafe fn list_one<const N: usize>(mask: u64, lists: [(*mut u32, u32); N]) {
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

/// Loads the first 64 bytes. If there are fewer, the other lanes are unspecified.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn load_some<I: ListHooks>(bytes: &[u8]) -> I::V64 {
    // SAFETY: the caller checked the CPU, and each load follows a check of the length.
    unsafe { if bytes.len() >= 64 { I::V64::load(bytes.as_ptr()) } else { I::load_short(bytes) } }
}

/// Hints that a loop will soon come to the memory some way after these places.
#[inline(always)]
pub(crate) fn prefetch_ahead<I: Isa>(places: [*const u8; 2]) {
    const AHEAD: usize = 2048;
    for place in places {
        I::prefetch(place.wrapping_add(AHEAD));
    }
}

/// The mask of the first `count <= 64` lanes.
#[inline(always)]
pub(crate) fn first_bits(count: usize) -> u64 {
    !u64::MAX.unbounded_shl(count as u32)
}

/// [`ListHooks::list_one`] a bit at a time.
///
/// # Safety
/// Each list has room for 64 entries.
#[inline(always)]
pub(crate) unsafe fn list_one_by_bits<const N: usize>(mut mask: u64, lists: [(*mut u32, u32); N]) {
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

/// [`list_bits`] for an instruction set that cannot count the bits of a word in one instruction.
#[inline(always)]
pub(crate) fn list_and_count<const TINY: bool>(masks: &[u64; 8], mut base: u32, list: &mut [Entry; 512]) -> usize {
    let mut count = 0;
    for mut mask in masks.iter().copied() {
        loop {
            for _ in 0..if TINY { 4 } else { 2 } {
                // SAFETY: `count` is the number of bits taken so far. It reaches 512 only if all masks are full, and
                // a full mask ends with a round.
                unsafe { list.get_unchecked_mut(count) }.write(base + mask.trailing_zeros());
                count += usize::from(mask != 0);
                mask &= mask.wrapping_sub(1);
            }
            if mask == 0 {
                break;
            }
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

/// [`list_frames`] stops after so many bytes, once it has a frame. They are then still in the first-level cache.
pub(crate) const LISTED_BYTES: usize = 4 << 10;

/// Lists the first delimiters of a reading from `start` on, and at most `most`. `each` gets every block that it
/// searched, XORed with `key`, and the block's index.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn list_frames<'a, I: ListHooks>(
    reading: &Reading<'_>,
    start: usize,
    key: u8,
    most: usize,
    list: &'a mut [Entry],
    mut each: impl FnMut(usize, I::V64),
) -> &'a [u32] {
    let Reading { input, len, has_short_frames, .. } = *reading;
    assert!(len <= input.len() && most + 64 <= list.len());
    let (mut at, mut count) = (start, 0);
    while at < len && count < most && (count == 0 || at < start + LISTED_BYTES) {
        // SAFETY: the caller checked the CPU. `at` is within `input`, and `count < most` leaves 64 entries.
        unsafe {
            let mut block = load_some::<I>(input.get_unchecked(at..)).xor(I::V64::splat(key));
            each(at, block);
            // A branch on each block pays only among long frames.
            while !has_short_frames && !block.has_zero() && at + 128 <= len {
                at += 64;
                block = I::V64::load(input.as_ptr().add(at)).xor(I::V64::splat(key));
                each(at, block);
            }
            let delimiters = block.zeros() & first_bits((len - at).min(64));
            I::list_one(delimiters, [(list.as_mut_ptr().add(count).cast(), at as u32)]);
            count += delimiters.count_ones() as usize;
        }
        at += 64;
    }
    // SAFETY: the loop wrote `count` entries.
    unsafe { core::slice::from_raw_parts(list.as_ptr().cast(), count.min(most)) }
}

/// Writes a span for the frame before each of `stops`, the delimiters' places in the output. The length of one that is
/// too short wraps around. Says whether any but the first has a length that the layout does not expect.
///
/// The compiler makes a vector loop of this.
#[inline(always)]
pub(crate) fn list_spans(stops: &[u32], layout: Layout, spans: &mut [MaybeUninit<Span>]) -> bool {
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
