//! Cuts a `Vec`'s spare capacity into parts, so that several threads can each write to their final place.

use alloc::vec::Vec;
use core::mem::MaybeUninit;
use core::sync::atomic::{AtomicUsize, Ordering};

use super::output::Output;

/// The spare bytes that are not yet in a part.
pub(crate) struct Spare<'a> {
    bytes: &'a mut [MaybeUninit<u8>],
    tally: &'a Tally,
}

/// Memory that must be filled to its end.
pub(crate) struct Part<'a> {
    bytes: &'a mut [MaybeUninit<u8>],
    tally: &'a Tally,
}

/// The bytes of one `Vec` that were cut into parts, and those that were written.
#[derive(Default)]
struct Tally {
    cut: AtomicUsize,
    filled: AtomicUsize,
}

impl<'a> Spare<'a> {
    /// The next `len` bytes, if there are that many.
    pub(crate) fn cut(&mut self, len: usize) -> Option<Part<'a>> {
        let bytes = self.bytes.split_off_mut(..len)?;
        self.tally.cut.fetch_add(len, Ordering::Relaxed);
        Some(Part { bytes, tally: self.tally })
    }
}

impl Part<'_> {
    pub(crate) fn fill<T>(self, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        // SAFETY: no byte is said to be initialised.
        let (result, len) = unsafe { Output::lend(self.bytes, 0, write) };
        self.tally.filled.fetch_add(len, Ordering::Relaxed);
        result
    }
}

/// Lets `work` cut parts and fill them, and appends them to `wire`, which does not grow.
/// Returns `None`, and leaves `wire` as it was, if `work` does so or leaves a gap.
pub(crate) fn append_parts<T>(wire: &mut Vec<u8>, work: impl FnOnce(Spare<'_>) -> Option<T>) -> Option<T> {
    let tally = Tally::default();
    let result = work(Spare { bytes: wire.spare_capacity_mut(), tally: &tally })?;
    let cut = tally.cut.into_inner();
    if tally.filled.into_inner() != cut {
        return None;
    }
    // SAFETY: the parts lie end to end from the start of the spare capacity. Each was filled at most once, with at most
    // its length, so the sums are equal only if all are full.
    unsafe { wire.set_len(wire.len() + cut) };
    Some(result)
}
