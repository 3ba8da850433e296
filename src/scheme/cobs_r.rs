//! COBS/R: COBS, except that a last byte at least as large as the last code takes that code's place.
//!
//! `31 32 33` is `04 31 32 33` in COBS and `33 31 32` in COBS/R. The decoder sees a block that is cut short, and
//! knows from this that its code is really data. Neither step branches, since random data would defeat prediction.

use super::progress::Progress;
use crate::error::Error;
use crate::kernel::Output;

/// Reduces the COBS `frame` of a packet that ends in `last`, or in zero if it is empty. Returns the new length.
#[inline]
pub(crate) fn reduce(frame: &mut [u8], last_code_at: usize, last: u8, key: u8) -> usize {
    let code = (frame.len() - last_code_at) as u8;
    frame[last_code_at] = code.max(last) ^ key;
    frame.len() - usize::from(last >= code)
}

/// Appends the last byte, if the frame was reduced.
#[inline(always)]
pub(super) fn restore(progress: &Progress, out: &mut Output<'_>) -> Result<(), Error> {
    let reduced = progress.missing > 0;
    let stored = out.store([progress.data + 1], usize::from(reduced));
    if !stored && reduced { Err(out.full()) } else { Ok(()) }
}
