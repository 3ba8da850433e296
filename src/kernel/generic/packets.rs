//! Encodes the packets of a group, for a scheme whose loop takes one packet at a time.

use core::mem::MaybeUninit;

use super::moves::MoveHooks;
use crate::kernel::types::{STREAM_SLACK, Staged};

/// A scheme's encoding loop, with what it keeps from one packet to the next.
pub(crate) trait Stuffer {
    /// `setting` is the control map, or the key.
    fn new(setting: u32) -> Self;

    fn delimiter(&self) -> u8;

    /// Encodes a packet, which is the first `len` of `bytes`, and is fastest if it may read `STREAM_SLACK` more.
    /// Returns the bytes read and written. It stops early only if a slice has less than `STREAM_SLACK` bytes left.
    ///
    /// # Safety
    /// The CPU has `I`, and `len <= bytes.len()`.
    unsafe fn stuff<I: MoveHooks>(&mut self, bytes: &[u8], len: usize, out: &mut [MaybeUninit<u8>]) -> (usize, usize);
}

/// Writes each packet's frame and delimiter, and returns their length. `None` means that `out` is too small.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn stuff_all<I: MoveHooks, S: Stuffer>(
    staged: &Staged<'_>,
    setting: u32,
    out: &mut [MaybeUninit<u8>],
) -> Option<usize> {
    let Staged { bytes, spans, trailer, leads } = *staged;
    // No scheme more than doubles a packet, and the gap after it is longer than its delimiters.
    let out = out.get_mut(..2 * bytes.len() + STREAM_SLACK)?;
    let mut stuffer = S::new(setting);
    let mut written = 0;
    for span in spans {
        out[written].write(stuffer.delimiter());
        written += usize::from(leads);
        let (bytes, len) = (&bytes[span.start as usize..], span.len as usize + trailer);
        assert!(len <= bytes.len());
        // SAFETY: the caller checked the CPU, and the length was just checked.
        let (read, frame_len) = unsafe { stuffer.stuff::<I>(bytes, len, &mut out[written..]) };
        debug_assert_eq!(read, len);
        written += frame_len;
        out[written].write(stuffer.delimiter());
        written += 1;
    }
    Some(written)
}
