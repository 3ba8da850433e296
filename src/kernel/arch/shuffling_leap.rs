//! The leap of the kernel in `shuffling.rs`. A vector has an *eight* of bytes from each of two lanes.
//!
//! Three shuffles square the map from a code byte to the next, and gather the mask of all that the list would meet
//! from each byte on. The entry then only selects a mask, and the next entry.

use core::mem::transmute;

use super::shuffling::Lanes16;
use crate::kernel::generic::lanes::Leap;
use crate::kernel::generic::shuffle::Shuffle;
use crate::kernel::types::LANES;
use crate::kernel::vector::{Pair, Vector, count_from};

/// Each byte's bit in the mask of its eight.
const BIT: [u8; 16] = group([1, 2, 4, 8, 16, 32, 64, 128], [1, 2, 4, 8, 16, 32, 64, 128]);

/// Two eights as one group.
const fn group(low: [u8; 8], high: [u8; 8]) -> [u8; 16] {
    (u64::from_le_bytes(low) as u128 | (u64::from_le_bytes(high) as u128) << 64).to_le_bytes()
}

impl<V: Lanes16> Leap for Pair<Pair<V>> {
    // At 16 bytes a step, the march is faster on all but the densest short frames.
    const PAYS_FROM: usize = 80;

    #[inline(always)]
    fn find_codes(&mut self, blocks: [&[u8; 64]; LANES], key: Self) -> Self {
        let [a, b, c, d, e, f, g, h] = blocks;
        let key = key.0.0;
        let Pair(low, high) = self;
        Pair(
            Pair(enter_two(&mut low.0, [a, b], key), enter_two(&mut low.1, [c, d], key)),
            Pair(enter_two(&mut high.0, [e, f], key), enter_two(&mut high.1, [g, h], key)),
        )
    }

    #[inline(always)]
    fn restart(&mut self, lane: usize) {
        let mut entries = [0u64; LANES];
        // SAFETY: `self` proves the CPU, and eight words are 64 bytes.
        unsafe {
            self.store(entries.as_mut_ptr().cast());
            entries[lane] = 0;
            *self = Self::load(entries.as_ptr().cast());
        }
    }

    #[inline(always)]
    fn clear_codes(self, codes: u64) -> (Self, Self) {
        // SAFETY: both types are 16 plain bytes.
        let masks = self.0.0.repeat(unsafe { transmute::<[u64; 2], [u8; 16]>([codes.to_le(); 2]) });
        // As a vector, the mask is `FF` for a code byte and 0 for any other: just what each must not be.
        let is_code = Pair(
            Pair(spread_two::<V, 0>(masks), spread_two::<V, 2>(masks)),
            Pair(spread_two::<V, 4>(masks), spread_two::<V, 6>(masks)),
        );
        (self.sub_saturating(is_code), is_code.xor(self))
    }

    #[inline(always)]
    unsafe fn store_first(self, to: *mut u8, count: usize) {
        debug_assert!(count < 64 && size_of::<Self>() == 64);
        // SAFETY: a `Pair` has its halves in order, so `self` is its 64 bytes. The caller gives `count < 64`.
        unsafe { to.copy_from_nonoverlapping((&raw const self).cast(), count) };
    }
}

/// Takes two lanes through a block each, and returns their masks of code bytes.
#[inline(always)]
fn enter_two<V: Lanes16>(entries: &mut V, [first, second]: [&[u8; 64]; 2], key: V) -> V {
    let mut codes = key.repeat([0; 16]);
    for column in 0..4 {
        // SAFETY: `key` proves the CPU, and the column's 16 bytes lie in each block.
        let eights = unsafe {
            V::load(first.as_ptr().add(16 * column)).interleave_eights(V::load(second.as_ptr().add(16 * column)))
        };
        for (half, bytes) in eights.into_iter().enumerate() {
            let own_byte = (0xFFu64 << (16 * column + 8 * half)).to_le_bytes();
            codes = codes.or(enter_eights(entries, bytes.xor(key)).and(key.repeat(group(own_byte, own_byte))));
        }
    }
    codes
}

/// Takes each lane through its eight of `bytes`, and returns its mask of code bytes, eight times over. All eight of a
/// lane's `entries` say how far off its next code byte is.
#[inline(always)]
fn enter_eights<V: Shuffle>(entries: &mut V, bytes: V) -> V {
    let index = bytes.repeat(const { count_from(0, 1) });
    let room = bytes.repeat(const { group(count_from(8, -1), count_from(8, -1)) });
    let steps = bytes.max(bytes.repeat([1; 16]));

    // A hop out of the eight wraps to 0, and so stays put. Three squarings then lead to its last code byte.
    let target = steps.min(room).add_saturating(index).and(bytes.repeat(const { group([7; 8], [15; 8]) }));
    let mut hop = target.max(index);
    let mut masks = bytes.repeat(BIT);
    for _ in 0..3 {
        masks = masks.or(masks.shuffle(hop));
        hop = hop.shuffle(hop);
    }
    let exits = steps.sub(room).shuffle(hop);

    // The sum sets the top bit for an entry past the eight, which selects zero. The XOR makes any other an index.
    let entry =
        entries.add_saturating(bytes.repeat([0x78; 16])).xor(bytes.repeat(const { group([0x78; 8], [0x70; 8]) }));
    // One of the two is zero: a lane either enters these eight bytes or jumps over them.
    *entries = exits.shuffle(entry).or(entries.sub_saturating(bytes.repeat([8; 16])));
    masks.shuffle(entry)
}

/// `FF` for each bit of bytes `FIRST` and `FIRST + 1` of `masks`.
#[inline(always)]
fn spread_two<V: Shuffle, const FIRST: u8>(masks: V) -> V {
    let own_mask = masks.shuffle(masks.repeat(const { group([FIRST; 8], [FIRST + 1; 8]) }));
    own_mask.and(masks.repeat(BIT)).equals(masks.repeat(BIT))
}
