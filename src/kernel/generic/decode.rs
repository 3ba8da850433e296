//! Decoding, a window at a time.
//!
//! The packet is the frame moved down one byte, with each code byte zeroed:
//!
//! ```text
//! frame     03 11 22 02 33 01 02 44
//! packet       11 22 00 33 00 00 44
//! ```
//!
//! A *window* is the bytes that follow a code byte. Decoding up to 255 of them takes two passes:
//!
//! 1. copy them all, checking for zeros by vector;
//! 2. walk the code bytes, which form a linked list, and zero each in the copy. Where they lie close together,
//!    the instruction set may find a whole vector's worth at once.
//!
//! A full block stands for no zero, so what follows it moves down one more byte. A walk never has to see to that,
//! because a full block reaches past any window of 255 bytes that holds its code.

use core::mem::MaybeUninit;

use super::window::Window;
use crate::kernel::scalar::cobs as scalar;
use crate::kernel::types::Decoded;
use crate::kernel::vector::Isa;

/// The longest input that [`short`] takes.
pub(crate) const SHORT: usize = 255;

/// A first code up to this suggests a header, with more code bytes close by.
pub(crate) const NEAR: usize = 32;

/// The same for later codes. It is smaller, so that random data seldom takes the branch.
const VERY_NEAR: usize = 6;

/// The steps that an instruction set may do in its own way. Each needs a CPU that has it.
pub(crate) trait DecodeHooks: Isa {
    /// Whether `start` does more than copy.
    const START_CLEARS_CODES: bool = false;

    /// A window of zeros takes a shortcut if it is shorter than this. A longer one is unlinked by vectors.
    const SHORTCUT_BELOW: usize = 256;

    /// Copies `window`, given the `code` before it, and may zero the first of its code bytes. Returns the index of
    /// the first code byte that it left and the code that points there, or `None` if the window holds a zero.
    ///
    /// # Safety
    /// `window.len() < 256` and `code > 0`.
    #[inline(always)]
    unsafe fn start(window: Window<'_>, code: usize) -> Option<(usize, usize)> {
        debug_assert!(window.len() < 256 && code > 0);
        // SAFETY: the caller checked the CPU.
        if unsafe { window.overlapping_copy::<Self>() } { None } else { Some((code - 1, code)) }
    }

    /// Decodes the start of a long `window`, for as long as code bytes lie close together. Returns the index of
    /// a code byte up to which all is decoded, with no zero or full block before it. `None` means that the first 256
    /// bytes hold a zero.
    ///
    /// # Safety
    /// `window.len() >= 256`, and `code`, the code before the window, is in `1..=NEAR`.
    #[inline(always)]
    unsafe fn dense(window: Window<'_>, code: usize) -> Option<usize> {
        // SAFETY: the same conditions.
        unsafe { copy_and_walk::<Self>(window, code) }
    }

    /// Zeroes the code byte at `at`, and as many of those after it as suits the instruction set.
    /// Returns the index of the last one that it zeroed.
    ///
    /// # Safety
    /// `window` has been copied and holds no zero, and `at < window.len()` is the index of a code byte.
    #[inline(always)]
    unsafe fn clear_codes(window: Window<'_>, at: usize) -> usize {
        // SAFETY: `at < window.len()`.
        unsafe { window.clear(at) };
        at
    }
}

/// Decodes at most `SHORT` bytes.
///
/// # Safety
/// The CPU has `I`, and `blocks.len() <= SHORT`.
#[inline(always)]
pub(crate) unsafe fn short<I: DecodeHooks>(blocks: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Decoded {
    debug_assert!(blocks.len() <= SHORT);
    let Some((&first, rest)) = blocks.split_first() else { return Decoded::FAILED };
    if out.len() < rest.len() || first == key {
        return Decoded::FAILED;
    }
    let window = Window::new(rest, out, key);
    let first = usize::from(first ^ key);
    // SAFETY: the window has fewer than 255 bytes, the code is not zero, and the walk follows a copy that found no zero.
    unsafe {
        // A packet of zeros is the slowest to unlink. The test for it stands just before the first code is followed.
        let may_skip = window.len() < I::SHORTCUT_BELOW;
        if I::START_CLEARS_CODES && may_skip && window.copy_if_all_ones::<I::V16>(first) {
            return Decoded::new(window.len(), 1, 0);
        }
        let Some((next, code)) = I::start(window, first) else { return Decoded::FAILED };
        if !I::START_CLEARS_CODES && next < window.len() && may_skip && window.copy_if_all_ones::<I::V16>(first) {
            return Decoded::new(window.len(), 1, 0);
        }
        let (next, code) = walk::<I>(window, next, code);
        Decoded::new(window.len(), code, next - window.len())
    }
}

/// Decodes more than `SHORT` bytes.
///
/// # Safety
/// The CPU has `I`, and `blocks` is not empty.
#[inline(always)]
pub(crate) unsafe fn long<I: DecodeHooks>(blocks: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Decoded {
    debug_assert!(!blocks.is_empty());
    // SAFETY: `blocks` is not empty.
    if unsafe { *blocks.get_unchecked(0) } == key {
        return Decoded::FAILED;
    }
    // `at` is the index of a code byte that is not zero, and `len` is where its block's data goes.
    let mut at = 0;
    let mut len = 0;
    let mut near = NEAR;
    while at + 256 < blocks.len() && len + 256 <= out.len() {
        // SAFETY: the loop's condition puts `at + 1` within `blocks`, and `len` within `out`.
        let (code, after, room) =
            unsafe { (*blocks.get_unchecked(at), blocks.get_unchecked(at + 1..), out.get_unchecked_mut(len..)) };
        let code = usize::from(code ^ key);
        // By the loop's condition, the window has at least 256 bytes.
        let window = Window::new(after, room, key);
        if code > near {
            // Copying too much costs less than a branch on the block's length. It checks the next code too.
            // SAFETY: the window has 256 bytes.
            if unsafe { window.copy_256::<I::V64>() } {
                return Decoded::FAILED;
            }
            // SAFETY: `code` is in `1..=255`, so this lies in the window.
            unsafe { window.clear(code - 1) };
            at += code;
            len += code - usize::from(code == 0xFF);
        } else {
            // SAFETY: the window has 256 bytes, and `code` is in `1..=NEAR`.
            let Some(last) = (unsafe { I::dense(window, code) }) else { return Decoded::FAILED };
            at += last + 1;
            len += last + 1;
        }
        near = VERY_NEAR;
    }
    debug_assert!(at < blocks.len() && len <= out.len());
    // SAFETY: each round moved `at` to a byte of its window, and `len` by no more than that.
    let (rest, room) = unsafe { (blocks.get_unchecked(at..), out.get_unchecked_mut(len..)) };
    if rest.len() > SHORT {
        return leftover(rest, room, key).after(len);
    }
    // SAFETY: the caller checked the CPU, and the length was just checked.
    unsafe { short::<I>(rest, room, key) }.after(len)
}

/// What is too long for `short` and too close to the end of either buffer for `long`.
#[inline(never)]
fn leftover(blocks: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Decoded {
    if key == 0 { scalar::decode::<false>(blocks, out, 0) } else { scalar::decode::<true>(blocks, out, key) }
}

/// Zeroes the code bytes from `next` on, where `code` points to `next`. Returns the index at which the first code
/// byte past the window would stand, and the code that points there.
///
/// # Safety
/// The CPU has `I`, and the window has been copied and holds no zero.
#[inline(always)]
unsafe fn walk<I: DecodeHooks>(window: Window<'_>, mut next: usize, mut code: usize) -> (usize, usize) {
    while next < window.len() {
        // SAFETY: `next < len`, and `clear_codes` returns an index in the window.
        unsafe {
            let last = I::clear_codes(window, next);
            code = window.code(last);
            next = last + code;
        }
    }
    (next, code)
}

/// [`DecodeHooks::dense`] by a copy and a walk.
///
/// # Safety
/// As for [`DecodeHooks::dense`].
#[inline(always)]
pub(crate) unsafe fn copy_and_walk<I: DecodeHooks>(window: Window<'_>, code: usize) -> Option<usize> {
    debug_assert!(window.len() >= 256 && (1..=NEAR).contains(&code));
    // SAFETY: the window has 256 bytes, and the walk follows a copy that found no zero.
    unsafe {
        core::hint::assert_unchecked(window.len() >= 256);
        if window.first(256).copy_if_all_ones::<I::V16>(code) {
            return Some(255);
        }
        if window.copy_256::<I::V64>() {
            return None;
        }
        let (next, code) = walk::<I>(window.first(255), code - 1, code);
        Some(next - code)
    }
}
