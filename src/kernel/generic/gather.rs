//! Lays short packets end to end, with zeros between them, so that one pass can encode them all.
//!
//! A zero stands where each delimiter and each first code will be. The whole is then one packet without a full
//! block, and its frame is the stream, once the delimiters are put in:
//!
//! ```text
//! stage        11 22 00 33 00 00 44 00
//! its frame 03 11 22 02 33 01 02 44 01
//! stream    03 11 22 02 33 00 02 44 00
//! ```
//!
//! Every usual packet of a group takes the same number of moves, so no branch depends on its length.

use core::mem::MaybeUninit;
use core::ops::RangeInclusive;

use super::encode::{EncodeHooks, encode_without_full_blocks};
use super::shuffle::Shuffle;
use crate::kernel::types::{Group, Span, Stage};
use crate::kernel::vector::{Isa, count_from};

/// A way to copy packets of some lengths without a branch.
pub(crate) trait Mover {
    const LENGTHS: RangeInclusive<usize>;

    /// Copies `packet` and then writes `Group::MOST_GAP` zeros. It may write anything after those.
    ///
    /// # Safety
    /// The CPU can run it, the packet's length is in `LENGTHS` and below 256, and `Stage::STRIDE` bytes are
    /// writable at `to`.
    unsafe fn copy(packet: &[u8], to: *mut u8);
}

/// The steps that an instruction set may do in its own way.
pub(crate) trait GatherHooks: EncodeHooks {
    /// Fills `frame` with the encoding of what was gathered. If a run is longer than `Group::LONGEST`, the bytes may
    /// be wrong.
    ///
    /// # Safety
    /// The CPU has the instruction set, and `frame` is one byte longer than `staged`.
    #[inline(always)]
    unsafe fn link_all(staged: &[u8], frame: &mut [MaybeUninit<u8>], key: u8) {
        debug_assert!(frame.len() == staged.len() + 1);
        // SAFETY: the caller checked the CPU.
        unsafe { encode_without_full_blocks::<Self>(staged, frame, key) };
    }

    /// Runs `job` with the mover that suits its group.
    ///
    /// # Safety
    /// The CPU has the instruction set.
    unsafe fn gather(job: Gathering<'_, '_>) -> usize;
}

/// Replaces each zero with the distance to the next, in each group of 16 bytes on its own.
///
/// A zero's rank falls with its index, from 255, so the highest rank to the right is the nearest zero. `later` has the
/// rank of the first zero after each group, and becomes the same for the 16 bytes before.
#[inline(always)]
pub(crate) fn link_backwards<V: Shuffle>(bytes: V, later: &mut V) -> V {
    let rank = bytes.repeat(const { count_from(255, -1) });
    let is_zero = bytes.equals(bytes.repeat([0; 16]));
    let mut best = is_zero.and(rank);
    best = best.max(shift_down::<V, 1>(best));
    best = best.max(shift_down::<V, 2>(best));
    best = best.max(shift_down::<V, 4>(best));
    best = best.max(shift_down::<V, 8>(best));
    let to_the_right = shift_down::<V, 1>(best).max(*later);
    *later = best.shuffle(bytes.repeat([0; 16])).max(*later).sub_saturating(bytes.repeat([16; 16]));
    bytes.or(is_zero.and(rank.sub(to_the_right)))
}

/// Moves the bytes of each group `BY` lanes down, with zeros after them.
#[inline(always)]
fn shift_down<V: Shuffle, const BY: u8>(bytes: V) -> V {
    let indices = const {
        let mut indices = [0x80; 16];
        let mut lane = 0;
        while lane + BY < 16 {
            indices[lane as usize] = lane + BY;
            lane += 1;
        }
        indices
    };
    bytes.shuffle(bytes.repeat(indices))
}

/// Writes a gap's zeros and a few more, in one store.
///
/// # Safety
/// 16 bytes are writable at `to`.
#[inline(always)]
pub(crate) unsafe fn write_gap(to: *mut u8) {
    const { assert!(Group::MOST_GAP <= 16) };
    // SAFETY: the caller gives 16 bytes.
    unsafe { to.write_bytes(0, 16) };
}

/// `MOVES` moves of `WIDTH` bytes. Those that would pass the packet's end repeat its last one.
pub(crate) struct Overlapping<const WIDTH: usize, const MOVES: usize>;

impl<const WIDTH: usize, const MOVES: usize> Mover for Overlapping<WIDTH, MOVES> {
    const LENGTHS: RangeInclusive<usize> = WIDTH..=WIDTH * MOVES;

    #[inline(always)]
    unsafe fn copy(packet: &[u8], to: *mut u8) {
        debug_assert!(Self::LENGTHS.contains(&packet.len()) && packet.len() < 256);
        let last = packet.len() - WIDTH;
        for index in 0..MOVES {
            let at = if index + 1 == MOVES { last } else { last.min(WIDTH * index) };
            // SAFETY: `at + WIDTH <= packet.len() < 256`.
            unsafe { to.add(at).copy_from_nonoverlapping(packet.as_ptr().add(at), WIDTH) };
        }
        // SAFETY: `packet.len() < 256`.
        unsafe { write_gap(to.add(packet.len())) };
    }
}

/// Puts each packet of `group` on `stage` with `gap` zeros after it, and notes where in `spans`.
pub(crate) struct Gathering<'a, 'b> {
    pub group: &'a Group<'b>,
    pub gap: usize,
    pub stage: &'a mut Stage,
    pub spans: &'a mut [Span; Group::MOST],
}

impl Gathering<'_, '_> {
    /// Returns how much of the stage is filled.
    ///
    /// # Safety
    /// The CPU can run `M`.
    #[inline(always)]
    pub(crate) unsafe fn run<I: Isa, M: Mover>(self) -> usize {
        assert!(self.gap <= Group::MOST_GAP);
        let room = self.stage.0.len();
        let start: *mut u8 = self.stage.0.as_mut_ptr().cast();
        // SAFETY: the stage has `FIRST` bytes and more.
        unsafe { start.write_bytes(0, Stage::FIRST) };
        let mut at = Stage::FIRST;
        for (&packet, span) in self.group.packets().iter().zip(self.spans) {
            debug_assert!(at + Stage::STRIDE <= room && packet.len() < 256);
            // Packets often lie end to end, and then this is the next group.
            I::prefetch(packet.as_ptr().wrapping_add(4096));
            // SAFETY: a group's packet has fewer than 256 bytes, so each writes and advances by at most `STRIDE`.
            // The stage has that much for each packet.
            unsafe {
                if M::LENGTHS.contains(&packet.len()) {
                    M::copy(packet, start.add(at));
                } else {
                    start.add(at).copy_from_nonoverlapping(packet.as_ptr(), packet.len());
                    write_gap(start.add(at + packet.len()));
                }
            }
            *span = Span { start: at as u32, len: packet.len() as u32 };
            at += packet.len() + self.gap;
        }
        at
    }
}
