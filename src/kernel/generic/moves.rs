//! Moves bytes within a vector as a bit mask says, for the schemes that insert bytes or drop them.
//!
//! Each eight bits of the mask select a shuffle from a table. That takes the same time however many bits are set.

use super::shuffle::Shuffle;
use super::stream::StreamHooks;
use crate::kernel::vector::Vector;

/// An index that gives a zero.
pub(crate) const ZERO: u8 = 0x80;

/// The steps that an instruction set does in its own way.
pub(crate) trait MoveHooks: StreamHooks {
    /// Up to this many bits in a mask, a copy of the block for each is quicker than to move its bytes at once.
    const MOST_COPIES: usize = if Self::HAS_SHUFFLE { 3 } else { 64 };

    /// `value` in the lanes where `a` and `b` are equal, and 0 in the others.
    fn if_equal(a: Self::V64, b: Self::V64, value: Self::V64) -> Self::V64;

    /// The bytes of `eight` that `indices` name. Each index is below 8, or is `ZERO`.
    ///
    /// # Safety
    /// The CPU has the instruction set.
    #[inline(always)]
    unsafe fn pick(eight: [u8; 8], indices: [u8; 16]) -> [u8; 16] {
        indices.map(|index| u64::from_le_bytes(eight).unbounded_shr(8 * u32::from(index)) as u8)
    }

    /// Writes `block` with a `filler` before each lane of `marks`, and returns the number of fillers.
    ///
    /// # Safety
    /// 128 bytes are writable at `to`.
    #[inline(always)]
    unsafe fn spread(block: Self::V64, marks: u64, filler: u8, to: *mut u8) -> usize {
        let mut fillers = 0;
        // SAFETY: `block` proves the CPU. Each eight adds at most 16 bytes, so the last store starts at or before 112.
        unsafe {
            // The shuffle can only insert zeros. An XOR before and after it makes them fillers.
            let eights = eights_of(block.xor(Self::V64::splat(filler)));
            for (index, (eight, mask)) in eights.into_iter().zip(marks.to_le_bytes()).enumerate() {
                let spread = Self::pick(eight, SPREAD[usize::from(mask)]);
                Self::V16::load(spread.as_ptr()).xor(Self::V16::splat(filler)).store(to.add(8 * index + fillers));
                fillers += count_bits(mask);
            }
        }
        fillers
    }

    /// Writes `block` without the lanes of `dropped`, and returns how many those are.
    ///
    /// # Safety
    /// 64 bytes are writable at `to`.
    #[inline(always)]
    unsafe fn store_without(block: Self::V64, dropped: u64, to: *mut u8) -> usize {
        let mut gone = 0;
        for (index, (eight, mask)) in eights_of(block).into_iter().zip(dropped.to_le_bytes()).enumerate() {
            // SAFETY: `block` proves the CPU, and the last store starts at or before 56.
            unsafe {
                let kept = Self::pick(eight, widen(SQUEEZE[usize::from(mask)]));
                to.add(8 * index - gone).copy_from_nonoverlapping(kept.as_ptr(), 8);
            }
            gone += count_bits(mask);
        }
        gone
    }
}

/// [`MoveHooks::pick`] for a vector of one group.
///
/// # Safety
/// The CPU has `V`.
#[inline(always)]
pub(crate) unsafe fn pick_by_shuffle<V: Shuffle<Group = V>>(eight: [u8; 8], indices: [u8; 16]) -> [u8; 16] {
    const { assert!(V::WIDTH == 16) };
    let mut picked = [0; 16];
    // SAFETY: the caller checked the CPU, and each array has a vector.
    unsafe { V::load(widen(eight).as_ptr()).shuffle(V::load(indices.as_ptr())).store(picked.as_mut_ptr()) };
    picked
}

/// These bytes, and then zeros.
#[inline(always)]
pub(crate) fn widen(eight: [u8; 8]) -> [u8; 16] {
    let mut bytes = [0; 16];
    bytes[..8].copy_from_slice(&eight);
    bytes
}

#[inline(always)]
fn eights_of<V: Vector>(block: V) -> [[u8; 8]; 8] {
    let mut eights = [[0; 8]; 8];
    // SAFETY: the array is as long as any vector.
    unsafe { block.store(eights.as_mut_ptr().cast()) };
    // Loading each eight from memory is quicker than taking it out of a register.
    core::hint::black_box(&mut eights);
    eights
}

/// Some instruction sets have no quick way to count bits.
#[inline(always)]
pub(crate) fn count_bits(mask: u8) -> usize {
    usize::from(BITS[usize::from(mask)])
}

static BITS: [u8; 256] = {
    let mut table = [0; 256];
    let mut mask = 0;
    while mask < 256 {
        table[mask] = mask.count_ones() as u8;
        mask += 1;
    }
    table
};

/// For each mask, the lanes whose bit is clear.
pub(crate) static SQUEEZE: [[u8; 8]; 256] = {
    let mut table = [[ZERO; 8]; 256];
    let mut entry = 0;
    while entry < 8 * 256 {
        let (mask, lane) = (entry / 8, entry % 8);
        if mask >> lane & 1 == 0 {
            table[mask][lane - bits_below(mask, lane)] = lane as u8;
        }
        entry += 1;
    }
    table
};

/// For each mask, all lanes, with a zero before each whose bit is set.
static SPREAD: [[u8; 16]; 256] = {
    let mut table = [[ZERO; 16]; 256];
    let mut entry = 0;
    while entry < 8 * 256 {
        let (mask, lane) = (entry / 8, entry % 8);
        table[mask][lane + bits_below(mask, lane + 1)] = lane as u8;
        entry += 1;
    }
    table
};

pub(crate) const fn bits_below(mask: usize, lane: usize) -> usize {
    (mask & ((1 << lane) - 1)).count_ones() as usize
}
