//! Decodes dense data a vector at a time, where the instruction set has a byte permute.

use super::decode::NEAR;
use super::window::Window;
use crate::kernel::vector::Vector;

/// A vector that can find all its code bytes at once.
pub(crate) trait Unlink: Vector {
    /// Zeroes the code bytes, of which the first is in lane `entry < WIDTH`. Also returns the lane of the last,
    /// which is below `WIDTH` and not below `entry`. The vector holds no zero.
    fn unlink(self, entry: usize) -> (Self, usize);
}

/// `DecodeHooks::dense` a vector at a time. The stride is fixed, so the vectors overlap in the pipeline.
///
/// # Safety
/// As for `DecodeHooks::dense`, and `V::WIDTH >= NEAR`.
#[inline(always)]
pub(crate) unsafe fn unlink_vectors<V: Unlink>(window: Window<'_>, code: usize) -> Option<usize> {
    debug_assert!(window.len() >= 256 && (1..=NEAR).contains(&code) && V::WIDTH >= NEAR);
    let mut base = 0;
    let mut entry = code - 1;
    let mut done = None;
    // SAFETY: every round has `base + WIDTH <= len` and `entry < NEAR`, and `last` is a lane of its vector.
    unsafe {
        loop {
            let bytes: V = window.load(base);
            if bytes.has_zero() {
                return done;
            }
            let (packet, last) = bytes.unlink(entry);
            window.store(base, packet);
            let last = base + last;
            done = Some(last);
            base += V::WIDTH;
            entry = last + window.code(last) - base;
            if entry >= NEAR || base + V::WIDTH > window.len() {
                return done;
            }
        }
    }
}
