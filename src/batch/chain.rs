//! Hands out pieces of a batch to threads, and gives each its place on the wire, as in a single-pass prefix sum.
//!
//! A piece gets its place once it and all before it have been measured. Nobody waits for that here: a thread that is
//! early claims another piece, and asks again later.

use alloc::collections::BTreeMap;
use core::ops::Range;

use crate::kernel::{Part, Spare};

/// A piece is known by the index of its first packet.
pub(super) struct Chain<'a> {
    spare: Spare<'a>,
    unclaimed: Range<usize>,
    /// The end and the length on the wire of each piece that waits for an earlier one.
    measured: BTreeMap<usize, (usize, usize)>,
    /// The places that their threads have not taken yet.
    places: BTreeMap<usize, Part<'a>>,
    /// How many packets have a place.
    placed: usize,
}

impl<'a> Chain<'a> {
    pub(super) fn new(packets: usize, spare: Spare<'a>) -> Self {
        Self { spare, unclaimed: 0..packets, measured: BTreeMap::new(), places: BTreeMap::new(), placed: 0 }
    }

    /// The next piece, of at most `count` packets.
    pub(super) fn claim(&mut self, count: usize) -> Option<Range<usize>> {
        let start = self.unclaimed.start;
        self.unclaimed.start += count.min(self.unclaimed.len());
        Some(start..self.unclaimed.start).filter(|piece| !piece.is_empty())
    }

    /// Lets nobody claim another piece.
    pub(super) fn close(&mut self) {
        self.unclaimed.end = self.unclaimed.start;
    }

    /// Notes a piece's length on the wire, and places all that waited for it. One that does not fit closes the chain.
    pub(super) fn announce(&mut self, piece: Range<usize>, len: usize) {
        self.measured.insert(piece.start, (piece.end, len));
        while let Some(&(end, len)) = self.measured.get(&self.placed) {
            let Some(part) = self.spare.cut(len) else { return self.close() };
            self.measured.remove(&self.placed);
            self.places.insert(self.placed, part);
            self.placed = end;
        }
    }

    pub(super) fn take_place(&mut self, piece: &Range<usize>) -> Option<Part<'a>> {
        self.places.remove(&piece.start)
    }

    /// How many packets have a place, and the length of the piece after them if it did not fit.
    pub(super) fn finish(self) -> (usize, Option<usize>) {
        (self.placed, self.measured.get(&self.placed).map(|&(_, len)| len))
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::Chain;
    use crate::kernel::append_parts;

    #[test]
    fn a_piece_gets_its_place_once_all_before_it_are_measured_and_only_if_it_fits() {
        let mut wire = Vec::with_capacity(4);
        let end = append_parts(&mut wire, |spare| {
            let mut chain = Chain::new(100, spare);
            let pieces = [chain.claim(10)?, chain.claim(5)?, chain.claim(1)?];
            assert_eq!(pieces, [0..10, 10..15, 15..16]);

            chain.announce(pieces[2].clone(), 1000);
            chain.announce(pieces[1].clone(), 1);
            assert!(chain.take_place(&pieces[1]).is_none());
            chain.announce(pieces[0].clone(), 2);
            assert!(chain.take_place(&pieces[2]).is_none() && chain.claim(1).is_none());

            chain.take_place(&pieces[1])?.fill(|out| out.extend(&[3])).ok()?;
            chain.take_place(&pieces[0])?.fill(|out| out.extend(&[1, 2])).ok()?;
            Some(chain.finish())
        });
        assert_eq!((end, &wire[..]), (Some((15, Some(1000))), &[1, 2, 3][..]));
    }
}
