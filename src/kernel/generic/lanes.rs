//! Decodes many whole frames side by side.
//!
//! As `stream.rs` explains, a stream is one linked list, and zeroing that list decodes it.
//!
//! One list is a chain of dependent loads. So a chunk is cut at delimiters into eight *lanes*, which run side by
//! side, and no branch depends on a frame. A frame is sound if the list reaches the delimiters on both its sides.
//! Any other is a *suspect*, and the caller decodes it again alone. So is a frame with a full block, which would have
//! to move its bytes.
//!
//! There are two ways to run the lanes. [`march`] takes one step for each code byte, in all lanes together, and needs
//! no special instruction. [`leap`] takes 64 bytes a step, whatever they hold.

use core::mem::MaybeUninit;
use core::ops::Range;

use crate::kernel::types::{Chunk, LANES, STREAM_SLACK, Suspects};
use crate::kernel::vector::{Isa, Vector};

/// Decodes `chunk` into `out`, a code byte at a time. It does not notice full blocks.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn march<I: Isa>(chunk: Chunk<'_>, out: &mut [MaybeUninit<u8>], suspects: &mut Suspects<'_>) {
    let len = chunk.len();
    let ahead = out.as_ptr().wrapping_add(len).cast();
    let out = &mut out[..len + STREAM_SLACK];
    let (steps, slack) = out.split_at_mut(len);
    // SAFETY: the caller checked the CPU.
    unsafe { copy_as_steps::<I::V64>(&chunk.stream[..len], chunk.key, steps) };

    // A lane stands still on a zero. It gets one for its last delimiter, and more to catch it if it jumps that.
    slack.fill(MaybeUninit::new(0));
    // SAFETY: both of its parts have just been written.
    let out: &mut [u8] = unsafe { core::slice::from_raw_parts_mut(out.as_mut_ptr().cast(), out.len()) };
    let lanes = chunk.lanes();
    let mut stops = [len; LANES];
    let mut places = [len; LANES];
    for (index, lane) in lanes.iter().enumerate().filter(|(_, lane)| !lane.is_empty()) {
        places[index] = lane.start;
        stops[index] = lane.end - 1;
        out[lane.end - 1] = 0;
    }

    // SAFETY: no lane reaches past `len`, and `out` has `STREAM_SLACK` zeros from there on.
    let places = unsafe { follow::<I>(out, places, [chunk.stream.as_ptr().wrapping_add(len), ahead]) };

    let last = out.len() - 1;
    let unreached = chunk.ends.iter().fold(0, |any, &end| any | out[last.min(end as usize)]);
    if places != stops || unreached != 0 {
        find_suspects(chunk, out, places, stops, suspects);
    }
}

/// Copies `from` without the key, and with 1 for each delimiter.
///
/// # Safety
/// The CPU has `V`, which is 64 bytes wide.
#[inline(always)]
unsafe fn copy_as_steps<V: Vector>(from: &[u8], key: u8, to: &mut [MaybeUninit<u8>]) {
    debug_assert!(V::WIDTH == 64 && from.len() == to.len());
    let (from_blocks, from_rest) = from.as_chunks::<64>();
    let (to_blocks, to_rest) = to.as_chunks_mut::<64>();
    for (from, to) in from_blocks.iter().zip(to_blocks) {
        // SAFETY: both blocks have 64 bytes.
        unsafe { V::load(from.as_ptr()).xor(V::splat(key)).max(V::splat(1)).store(to.as_mut_ptr().cast()) };
    }
    for (from, to) in from_rest.iter().zip(to_rest) {
        to.write((from ^ key).max(1));
    }
}

/// Follows each lane's list and zeroes it, until all stand still. Meanwhile it fetches what lies at `ahead`.
///
/// # Safety
/// `steps` ends with `STREAM_SLACK` zeros, and each place is at or before the first of them.
#[inline(always)]
unsafe fn follow<I: Isa>(steps: &mut [u8], mut places: [usize; LANES], ahead: [*const u8; 2]) -> [usize; LANES] {
    debug_assert!(steps.ends_with(&[0; STREAM_SLACK]) && places.iter().all(|at| at + STREAM_SLACK <= steps.len()));
    let mut fetched = 0;
    loop {
        let mut moved = 0;
        for place in &mut places {
            // Stores to one cache line retire faster in a row, so a lane takes several steps in its turn.
            let mut step = 0;
            for _ in 0..4 {
                // SAFETY: a step is at most 255, so from before the zeros it ends among them at the latest. There,
                // the step is 0.
                step = core::mem::take(unsafe { steps.get_unchecked_mut(*place) });
                *place += usize::from(step);
            }
            moved |= step;
        }
        if moved == 0 {
            return places;
        }
        for start in ahead {
            I::prefetch(start.wrapping_add(fetched));
            I::prefetch(start.wrapping_add(fetched + 64));
        }
        fetched = (fetched + 128).min(steps.len());
    }
}

#[cold]
fn find_suspects(
    chunk: Chunk<'_>,
    out: &[u8],
    places: [usize; LANES],
    stops: [usize; LANES],
    suspects: &mut Suspects<'_>,
) {
    let last = chunk.ends.len() - 1;
    // A delimiter that no lane reached is still 1.
    for (frame, &end) in chunk.ends.iter().enumerate() {
        if out[end as usize] != 0 {
            suspects.add(frame);
            suspects.add(last.min(frame + 1));
        }
    }
    // A lane that jumped its stop has zeroed bytes of the next, which may then have stopped early.
    for (place, stop) in places.into_iter().zip(stops).filter(|(place, stop)| place != stop) {
        for frame in chunk.frame_at(place.min(stop))..=chunk.frame_at(place.max(stop)).min(last) {
            suspects.add(frame);
        }
    }
}

/// How many vectors of each lane make one stretch of a leap.
const ROUNDS: usize = 4;
const STRETCH: usize = 64 * ROUNDS;

/// A vector of 64 bytes that can find the code bytes of all lanes at once.
pub(crate) trait Leap: Vector {
    /// The percentage of bytes up to 8 from which this beats a march.
    const PAYS_FROM: usize;

    /// For 64 bytes from each lane, XORed with `key`, the mask of their code bytes: eight bytes a lane. `self` has eight bytes for each
    /// lane too, which all say how far off its next code byte is, and is brought up to date.
    fn find_codes(&mut self, blocks: [&[u8; 64]; LANES], key: Self) -> Self;

    /// Says that the next byte of `lane` is a code byte.
    fn restart(&mut self, lane: usize);

    /// The bytes with their `codes` zeroed, and a vector that is zero where there is trouble: at a zero that is not a
    /// code byte, or at a code byte of `FF`.
    fn clear_codes(self, codes: u64) -> (Self, Self);

    /// # Safety
    /// `count < 64` bytes are writable at `to`.
    unsafe fn store_first(self, to: *mut u8, count: usize);
}

/// Decodes `chunk` into `out`, a stretch of each lane at a time. A lane that meets trouble skips to its next frame.
///
/// Finding the codes is a long chain of instructions, and using them a short one. They are two loops, so that
/// neither holds the other up in the pipeline.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn leap<I: Isa<V64: Leap>>(
    chunk: Chunk<'_>,
    key: u8,
    out: &mut [MaybeUninit<u8>],
    suspects: &mut Suspects<'_>,
) {
    let len = chunk.len();
    let mut lanes = chunk.lanes();
    // SAFETY: the caller checked the CPU.
    let (mut entries, key) = unsafe { (I::V64::splat(0), I::V64::splat(key)) };
    let mut codes = [[0; LANES]; ROUNDS];
    // A stretch may reach past its lane, but not past the stream. Those near its end are read from this copy.
    let tail_start = chunk.stream.len().saturating_sub(STRETCH);
    let mut tail = [0; 2 * STRETCH];
    if len > tail_start {
        tail[..chunk.stream.len() - tail_start].copy_from_slice(&chunk.stream[tail_start..]);
    }
    loop {
        let mut stretches = [&[0; STRETCH]; LANES];
        let mut most_left = 0;
        for (stretch, lane) in stretches.iter_mut().zip(&lanes) {
            let from_tail = || tail[lane.start - tail_start..].first_chunk();
            *stretch = chunk.stream[lane.start..].first_chunk().or_else(from_tail).expect("the tail is padded");
            most_left = most_left.max(lane.len());
        }
        if most_left == 0 {
            return;
        }
        for (round, codes) in codes.iter_mut().enumerate().take(most_left.div_ceil(64)) {
            let mut blocks = [&[0; 64]; LANES];
            for (block, stretch) in blocks.iter_mut().zip(stretches) {
                *block = &stretch.as_chunks().0[round];
                I::prefetch(stretch.as_ptr().wrapping_add(len + 64 * round));
            }
            // SAFETY: eight words are 64 bytes.
            unsafe { entries.find_codes(blocks, key).store(codes.as_mut_ptr().cast()) };
        }
        for (index, lane) in lanes.iter_mut().enumerate() {
            let count = lane.len().min(STRETCH);
            let to = &mut out[lane.start..lane.start + count];
            match store_stretch::<I>(stretches[index], key, |round| codes[round][index], to, len) {
                None => lane.start += count,
                Some(trouble) => {
                    lane.start = skip_frame(chunk, lane.start + trouble..lane.end, out, suspects);
                    entries.restart(index);
                }
            }
        }
    }
}

#[inline(always)]
fn load_block<V: Vector>(stretch: &[u8; STRETCH], round: usize, key: V) -> V {
    let block = &stretch[64 * round..][..64];
    // SAFETY: `key` proves the CPU, and no vector is wider than the block.
    unsafe { V::load(block.as_ptr()) }.xor(key)
}

/// Fills `to` from `stretch`, with the code bytes zeroed, and fetches what lies `ahead` of it. Returns the index of
/// the first trouble.
#[inline(always)]
fn store_stretch<I: Isa<V64: Leap>>(
    stretch: &[u8; STRETCH],
    key: I::V64,
    codes: impl Fn(usize) -> u64,
    to: &mut [MaybeUninit<u8>],
    ahead: usize,
) -> Option<usize> {
    if to.len() == STRETCH {
        // SAFETY: `key` proves the CPU.
        let mut troubles = unsafe { I::V64::splat(0xFF) };
        for (round, block) in to.as_chunks_mut::<64>().0.iter_mut().enumerate() {
            let (bytes, trouble) = load_block(stretch, round, key).clear_codes(codes(round));
            // SAFETY: the block has 64 bytes.
            unsafe { bytes.store(block.as_mut_ptr().cast()) };
            I::prefetch(block.as_ptr().wrapping_add(ahead).cast());
            troubles = troubles.min(trouble);
        }
        if !troubles.has_zero() {
            return None;
        }
    }
    // The end of a lane, or a second look to place the trouble.
    for (round, block) in to.chunks_mut(64).enumerate() {
        let (bytes, trouble) = load_block(stretch, round, key).clear_codes(codes(round));
        // SAFETY: each store has the block's length.
        unsafe {
            if block.len() == 64 {
                bytes.store(block.as_mut_ptr().cast())
            } else {
                bytes.store_first(block.as_mut_ptr().cast(), block.len())
            }
        }
        let first_trouble = trouble.zeros().trailing_zeros() as usize;
        if first_trouble < block.len() {
            return Some(64 * round + first_trouble);
        }
    }
    None
}

/// Makes the frame at the start of `rest` a suspect, and fills what is left of it. Returns where the next one starts,
/// within `rest` or at its end.
#[cold]
fn skip_frame(chunk: Chunk<'_>, rest: Range<usize>, out: &mut [MaybeUninit<u8>], suspects: &mut Suspects<'_>) -> usize {
    let frame = chunk.frame_at(rest.start);
    suspects.add(frame);
    let next = chunk.start_of(frame + 1).clamp(rest.start + 1, rest.end);
    out[rest.start..next].fill(MaybeUninit::new(0));
    next
}
