//! Finds the code bytes of a stream with a byte shuffle that spans 16 lanes.
//!
//! In each *group* of 16 bytes, `lane + byte` maps a lane to the next code. A lane whose code points out of the group
//! maps to itself. A shuffle squares that map, so four shuffles give hops of 2, 4, 8 and 16 codes:
//!
//! ```text
//! bytes     02 11 01 03 22 33 14 44 ...
//! 1 hop      2  1  3  6  4  5  6  7
//! 2 hops     3  1  6  6  4  5  6  7
//! 4 hops     6  1  6  6  4  5  6  7     from lane 0, the list leaves at lane 6
//! ```
//!
//! None of that depends on where the list enters, so all groups do it at once. The entry then selects the next group's
//! entry. Last, every lane searches from the entry for the last code at or before itself, and is a code if it finds
//! itself.

use super::decode::NEAR;
#[cfg(feature = "alloc")]
use super::stream::Unlinked;
use super::window::Window;
use crate::kernel::vector::{Pair, Vector, count_from};

/// A vector of one or more groups of 16 bytes.
pub(crate) trait Shuffle: Vector {
    /// One group.
    type Group: Shuffle;

    /// Each lane takes the lane of its own group that `indices` names. An index of `80` or more gives 0, and one
    /// between 16 and that is unspecified.
    fn shuffle(self, indices: Self) -> Self;

    fn add_saturating(self, other: Self) -> Self;

    fn sub_saturating(self, other: Self) -> Self;

    fn sub(self, other: Self) -> Self;

    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    fn and(self, other: Self) -> Self;

    fn or(self, other: Self) -> Self;

    /// `FF` in each lane that is equal, and 0 in the others.
    fn equals(self, other: Self) -> Self;

    /// Each lane that is at most that of `limit`, and 0 for the others. All are below `80`.
    #[inline(always)]
    fn at_most(self, limit: Self) -> Self {
        self.min(self.min(limit).equals(self))
    }

    /// As [`Shuffle::shuffle`], but every index of 16 or more gives 0.
    #[inline(always)]
    fn look_up(self, indices: Self) -> Self {
        // This keeps the low bits of an index below 16, and sets the top bit of any other.
        self.shuffle(indices.add_saturating(self.repeat([0x70; 16])))
    }

    /// These bytes in each group. `self` only proves the CPU.
    fn repeat(self, group: [u8; 16]) -> Self;

    /// Calls [`enter_group`] on each group, from the first to the last, and joins the results.
    fn enter_groups(self, entry: &mut Self::Group) -> Self;
}

/// Returns `entry`, and makes it that of the next group. `exits` has the next group's for each entry to this one.
#[inline(always)]
pub(crate) fn enter_group<G: Shuffle>(exits: G, entry: &mut G) -> G {
    // One of the two is zero: the list either enters a group or jumps over it.
    let jumped = entry.sub_saturating(exits.repeat([16; 16]));
    core::mem::replace(entry, exits.look_up(*entry).or(jumped))
}

/// Defines methods that do the same to both halves of a `Pair`.
macro_rules! on_both {
    ($($name:ident),*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            Self(self.0.$name(other.0), self.1.$name(other.1))
        }
    )*};
}

impl<V: Shuffle> Shuffle for Pair<V> {
    type Group = V::Group;

    on_both!(shuffle, add_saturating, sub_saturating, sub, and, or, equals, at_most, look_up);

    #[inline(always)]
    fn repeat(self, group: [u8; 16]) -> Self {
        Self(self.0.repeat(group), self.1.repeat(group))
    }

    #[inline(always)]
    fn enter_groups(self, entry: &mut V::Group) -> Self {
        Self(self.0.enter_groups(entry), self.1.enter_groups(entry))
    }
}

/// `DecodeHooks::dense`. The entry stays in a vector, so that a step waits only for a few instructions of the last.
///
/// # Safety
/// As for `DecodeHooks::dense`, and `V::WIDTH >= NEAR`.
#[inline(always)]
pub(crate) unsafe fn unlink_window<V: Shuffle>(window: Window<'_>, code: usize) -> Option<usize> {
    debug_assert!(window.len() >= 256 && (1..=NEAR).contains(&code) && V::WIDTH >= NEAR);
    let mut base = 0;
    let mut done = None;
    // SAFETY: every round has `base + WIDTH <= len`. Its entry is below `NEAR`, so its vector has a code.
    unsafe {
        let mut entry = V::Group::splat(code as u8 - 1);
        loop {
            let bytes: V = window.load(base);
            if bytes.has_zero() {
                return done;
            }
            let packet = bytes.sub_saturating(find_codes(bytes, &mut entry));
            window.store(base, packet);
            let last = base + (packet.zeros() | 1).ilog2() as usize;
            done = Some(last);
            base += V::WIDTH;
            if last + window.code(last) >= base + NEAR || base + V::WIDTH > window.len() {
                return done;
            }
        }
    }
}

/// `StreamHooks::unlink`.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) fn unlink_blocks<V: Shuffle, const N: usize>(mut blocks: [V; N], left: usize) -> Unlinked<V, N> {
    let mut codes = [0; N];
    let mut lanes = [0; 16];
    // SAFETY: `blocks` prove the CPU, and a group has 16 bytes.
    unsafe {
        let mut entry = V::Group::splat(left as u8);
        for (block, codes) in blocks.iter_mut().zip(&mut codes) {
            let is_code = find_codes(*block, &mut entry);
            let is_data = is_code.xor(V::splat(0xFF));
            *block = block.min(is_data);
            *codes = is_data.zeros();
        }
        entry.store(lanes.as_mut_ptr());
    }
    Unlinked { decoded: blocks, codes, left: usize::from(lanes[0]) }
}

/// Returns `FF` for each code and 0 for other bytes. `entry` has the distance to its first code in every lane, and gets that
/// of the next vector.
#[inline(always)]
fn find_codes<V: Shuffle>(bytes: V, entry: &mut V::Group) -> V {
    let lane = bytes.repeat(const { count_from(0, 1) });
    let room = bytes.repeat(const { count_from(16, -1) });
    let steps = bytes.max(bytes.repeat([1; 16]));

    // A step out of the group makes the sum 16 or more.
    let target = steps.min(room).add_saturating(lane);
    let hop1 = target.at_most(bytes.repeat([15; 16])).max(lane);
    let hop2 = hop1.shuffle(hop1);
    let hop4 = hop2.shuffle(hop2);
    let hop8 = hop4.shuffle(hop4);
    let exits = steps.sub(room).shuffle(hop8.shuffle(hop8));

    // An entry past a lane stays where it is, because a search only moves up.
    let mut found = exits.enter_groups(entry);
    for hop in [hop8, hop4, hop2, hop1] {
        found = found.max(hop.shuffle(found).at_most(lane));
    }
    found.equals(lane)
}
