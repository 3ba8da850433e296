//! The vector search: finds delimiters, zeros and bytes to escape, 64 at a time.

use core::hint::select_unpredictable;

use crate::kernel::types::{FULL, Needles};
use crate::kernel::vector::{Isa, Vector};

/// The step that an instruction set may do in its own way.
pub(crate) trait ScanHooks: Isa {
    /// Loads a slice, if the instruction set can load part of a vector. The other lanes are unspecified.
    ///
    /// # Safety
    /// The CPU has the instruction set, and `bytes.len() < 64`.
    #[inline(always)]
    unsafe fn load_partial(_bytes: &[u8]) -> Option<Self::V64> {
        None
    }
}

/// Bit `i` is set where lane `i` is a needle.
#[inline(always)]
fn find<V: Vector, const SEVERAL: bool>(needles: Needles, bytes: V) -> u64 {
    // SAFETY: `bytes` proves that the CPU has `V`.
    let [first, second, control] = unsafe { [V::splat(needles.first), V::splat(needles.second), V::splat(0x1F)] };
    if !SEVERAL {
        return bytes.xor(first).zeros();
    }
    let either = bytes.xor(first).min(bytes.xor(second));
    if needles.controls { either.min(bytes.min(control).xor(bytes)).zeros() } else { either.zeros() }
}

/// Returns an index and a mask. No needle comes before the index. Bit `i` of the mask is set where `index + i` is
/// a needle, with none left out below its highest bit. An empty mask means that there is no needle at all.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn scan<I: ScanHooks, const SEVERAL: bool>(bytes: &[u8], needles: Needles) -> (usize, u64) {
    let mut at = 0;
    // SAFETY: each load follows a check that its vector ends at or before `bytes.len()`.
    unsafe {
        while at + 64 <= bytes.len() {
            let mask = find::<_, SEVERAL>(needles, I::V64::load(bytes.as_ptr().add(at)));
            if mask != 0 {
                return (at, mask);
            }
            at += 64;
        }
        let left = bytes.len() - at;
        if let Some(rest) = I::load_partial(&bytes[at..]) {
            return (at, find::<_, SEVERAL>(needles, rest) & ((1 << left) - 1));
        }
        if bytes.len() < 16 {
            return (0, bytes.iter().rev().fold(0, |mask, &byte| mask << 1 | u64::from(needles.matches(byte))));
        }
        // The last vector may start before `at`, where there is no needle.
        let base = at.min(bytes.len() - 16);
        let mut mask = 0;
        while at < bytes.len() {
            let from = at.min(bytes.len() - 16);
            mask |= find::<_, SEVERAL>(needles, I::V16::load(bytes.as_ptr().add(from))) << (from - base);
            at += 16;
        }
        (base, mask)
    }
}

/// How many full blocks `bytes` make, without a branch on the data.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn count_full<I: Isa>(bytes: &[u8]) -> usize {
    let Some(last) = bytes.last_chunk::<64>() else { return 0 };
    let (chunks, rest) = bytes.as_chunks::<64>();
    let (mut count, mut run) = (0, 0);
    for chunk in chunks {
        // Packets often lie end to end, and a parallel encode is the first to read them.
        I::prefetch(chunk.as_ptr().wrapping_add(4096));
        // SAFETY: the chunk has 64 bytes.
        let zeros = unsafe { I::V64::load(chunk.as_ptr()) }.zeros();
        run += zeros.trailing_zeros() as usize;
        count += usize::from(run >= FULL);
        run = select_unpredictable(zeros != 0, zeros.leading_zeros() as usize, run.min(run.wrapping_sub(FULL)));
    }
    // SAFETY: `last` has 64 bytes.
    let zeros = unsafe { I::V64::load(last.as_ptr()) }.zeros().unbounded_shr(64 - rest.len() as u32);
    count + usize::from(run + rest.len().min(zeros.trailing_zeros() as usize) >= FULL)
}
