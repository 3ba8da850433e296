//! Cuts a `Vec`'s spare capacity into parts, so that several threads can each write to their final place.

use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::handle::Kernel;
use super::streams::Streams;

/// Memory that is filled from its start. The alignment keeps two threads from writing lengths to one cache line.
#[repr(align(128))]
pub(crate) struct Part<'a> {
    bytes: &'a mut [MaybeUninit<u8>],
    /// The first `filled` bytes are initialised.
    filled: usize,
}

/// Lets `fill` write parts of these lengths, and appends them to `wire`. Only the last may be left short.
/// Returns false, and leaves `wire` as it was, if `fill` does so or leaves a gap.
pub(crate) fn append_parts(wire: &mut Vec<u8>, lens: &[usize], fill: impl FnOnce(&mut [Part<'_>]) -> bool) -> bool {
    wire.reserve(lens.iter().fold(0, |sum: usize, &len| sum.saturating_add(len)));
    let mut spare = wire.spare_capacity_mut();
    let mut parts: Vec<Part<'_>> =
        lens.iter().map_while(|&len| Some(Part { bytes: spare.split_off_mut(..len)?, filled: 0 })).collect();
    let starts: Vec<usize> = parts.iter().map(|part| part.bytes.as_ptr().addr()).collect();
    let whole = fill(&mut parts)
        && parts.iter().map(|part| part.bytes.as_ptr().addr()).eq(starts)
        && parts.iter().rev().skip(1).all(|part| part.filled == part.bytes.len());
    if whole {
        let added: usize = parts.iter().map(|part| part.filled).sum();
        // SAFETY: the parts lie end to end from the start of the spare capacity, and are still in that order. All
        // but the last are full, so the first `added` spare bytes are initialised.
        unsafe { wire.set_len(wire.len() + added) };
    }
    whole
}

impl Part<'_> {
    /// Appends `bytes`, if they fit.
    #[inline]
    pub(crate) fn extend(&mut self, bytes: &[u8]) -> Option<()> {
        let room = self.bytes[self.filled..].get_mut(..bytes.len())?;
        // SAFETY: `room` has as many bytes as `bytes`, and is borrowed apart from them.
        unsafe { room.as_mut_ptr().cast::<u8>().copy_from_nonoverlapping(bytes.as_ptr(), bytes.len()) };
        self.filled += bytes.len();
        Some(())
    }

    /// Appends the COBS frame of `packet`, XORed with `key`, if it fits.
    #[inline]
    pub(crate) fn stuff(&mut self, kernel: Kernel, packet: &[u8], key: u8) -> Option<()> {
        // A kernel that succeeds has written all of the length that it returns.
        self.filled += kernel.stuff_uninit(packet, &mut self.bytes[self.filled..], key).checked()?.len;
        Some(())
    }

    /// The same for bytes that have no full block. It returns the frame.
    #[inline]
    pub(crate) fn stuff_unbroken(&mut self, streams: Streams, bytes: &[u8], key: u8) -> Option<&mut [u8]> {
        let frame = streams.stuff_unbroken(bytes, &mut self.bytes[self.filled..], key)?;
        self.filled += frame.len();
        Some(frame)
    }
}
