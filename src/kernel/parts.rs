//! Cuts a `Vec`'s spare capacity into parts, so that several threads can each write to their final place.

use alloc::vec::Vec;

use super::output::Output;

/// Memory that is filled from its start. The alignment keeps two threads from writing lengths to one cache line.
#[repr(align(128))]
pub(crate) struct Part<'a>(pub Output<'a>);

/// Lets `fill` write parts of these lengths, and appends them to `wire`. Only the last may be left short.
/// Returns false, and leaves `wire` as it was, if `fill` does so or leaves a gap.
pub(crate) fn append_parts(wire: &mut Vec<u8>, lens: &[usize], fill: impl FnOnce(&mut [Part<'_>]) -> bool) -> bool {
    wire.reserve(lens.iter().fold(0, |sum: usize, &len| sum.saturating_add(len)));
    let mut spare = wire.spare_capacity_mut();
    let mut parts: Vec<Part<'_>> =
        lens.iter().map_while(|&len| Some(Part(Output::uninit(spare.split_off_mut(..len)?)))).collect();
    let place = |part: &Part<'_>| (part.0.filled().as_ptr().addr(), part.0.capacity());
    let places: Vec<(usize, usize)> = parts.iter().map(place).collect();
    let whole = fill(&mut parts)
        && parts.iter().map(place).eq(places)
        && parts.iter().rev().skip(1).all(|part| part.0.room() == 0);
    if whole {
        let added: usize = parts.iter().map(|part| part.0.len()).sum();
        // SAFETY: the parts lie end to end from the start of the spare capacity, and are still in that order. All
        // but the last are full, so the first `added` spare bytes are initialised.
        unsafe { wire.set_len(wire.len() + added) };
    }
    whole
}
