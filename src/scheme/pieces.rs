//! Stuffs a packet that comes in pieces, holding back no more than a block.

use core::mem::MaybeUninit;

use super::stuffing::Stuffing;
use crate::error::Error;
use crate::kernel::Output;

/// The bytes that are stuffed at a time. It is two blocks, so each round gives out at least one.
const ROUND: usize = 512;

#[derive(Clone, Debug)]
pub(crate) struct Pieces {
    held: [u8; ROUND],
    len: usize,
}

impl Pieces {
    pub(crate) const fn new() -> Self {
        Self { held: [0; ROUND], len: 0 }
    }

    /// Appends the frame of the packet that `parts` make. It needs no more room than the frame has bytes.
    #[cold]
    pub(crate) fn stuff_all(stuffing: &Stuffing, parts: &[&[u8]], out: &mut Output<'_>) -> Result<(), Error> {
        let mut pieces = Self::new();
        let mut result = Ok(());
        let mut sink = |bytes: &[u8]| result = result.and_then(|()| out.extend(bytes));
        parts.iter().try_for_each(|part| pieces.write(stuffing, part, &mut sink))?;
        pieces.end(stuffing, &[], &mut sink)?;
        result
    }

    /// Gives `sink` all of the frame that no later piece can change.
    pub(crate) fn write(
        &mut self,
        stuffing: &Stuffing,
        mut piece: &[u8],
        sink: &mut impl FnMut(&[u8]),
    ) -> Result<(), Error> {
        let mut scratch = [MaybeUninit::uninit(); 2 * ROUND];
        while !piece.is_empty() {
            let (now, later) = piece.split_at(piece.len().min(ROUND - self.len));
            self.held[self.len..][..now.len()].copy_from_slice(now);
            self.len += now.len();
            let mut out = Output::uninit(&mut scratch);
            let covered = stuffing.stuff_start(&self.held[..self.len], &mut out)?;
            if out.len() > 0 {
                sink(out.filled());
            }
            self.held.copy_within(covered..self.len, 0);
            self.len -= covered;
            piece = later;
        }
        Ok(())
    }

    /// Gives `sink` the rest of the frame, with `trailer` at its end.
    pub(crate) fn end(
        &mut self,
        stuffing: &Stuffing,
        trailer: &[u8],
        sink: &mut impl FnMut(&[u8]),
    ) -> Result<(), Error> {
        let mut scratch = [MaybeUninit::uninit(); ROUND];
        let mut out = Output::uninit(&mut scratch);
        stuffing.stuff(&self.held[..core::mem::take(&mut self.len)], trailer, &mut out)?;
        if out.len() > 0 {
            sink(out.filled());
        }
        Ok(())
    }

    pub(crate) fn clear(&mut self) {
        self.len = 0;
    }
}
