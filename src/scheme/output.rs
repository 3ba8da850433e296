//! A slice that is filled from the start.

use crate::error::{Error, ErrorKind};

pub(crate) struct Output<'a> {
    pub bytes: &'a mut [u8],
    pub len: usize,
}

impl<'a> Output<'a> {
    #[inline]
    pub(crate) fn new(bytes: &'a mut [u8]) -> Self {
        Self { bytes, len: 0 }
    }

    #[inline]
    pub(crate) fn full(&self) -> Error {
        Error::at(ErrorKind::OutputTooSmall, self.bytes.len())
    }

    #[inline]
    pub(crate) fn filled(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    #[inline]
    pub(crate) fn spare(&mut self) -> &mut [u8] {
        &mut self.bytes[self.len..]
    }

    #[inline]
    pub(crate) fn push(&mut self, byte: u8) -> Result<(), Error> {
        let full = self.full();
        *self.bytes.get_mut(self.len).ok_or(full)? = byte;
        self.len += 1;
        Ok(())
    }

    /// Appends `from[..count]`, XORed with `key`. A short run moves as one vector where both slices have the room.
    #[inline(always)]
    pub(crate) fn copy(&mut self, from: &[u8], count: usize, key: u8) -> Result<(), Error> {
        let full = self.full();
        let spare = self.spare();
        if count <= 16
            && let (Some(to), Some(from)) = (spare.first_chunk_mut::<16>(), from.first_chunk::<16>())
        {
            *to = core::array::from_fn(|lane| from[lane] ^ key);
        } else {
            let to = spare.get_mut(..count).ok_or(full)?;
            to.copy_from_slice(&from[..count]);
            xor(to, key);
        }
        self.len += count;
        Ok(())
    }

    #[inline]
    pub(crate) fn extend(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.copy(bytes, bytes.len(), 0)
    }

    /// Appends what `fill` writes at the start of `ROOM` bytes. It returns how many of them count.
    #[inline(always)]
    pub(crate) fn fill<const ROOM: usize>(&mut self, fill: impl FnOnce(&mut [u8; ROOM]) -> usize) -> Result<(), Error> {
        if let Some(room) = self.spare().first_chunk_mut() {
            self.len += fill(room);
            return Ok(());
        }
        let mut scratch = [0; ROOM];
        let count = fill(&mut scratch);
        self.copy(&scratch, count, 0)
    }

    /// Appends at most 16 zeros.
    #[inline(always)]
    pub(crate) fn zeros(&mut self, count: u8) -> Result<(), Error> {
        self.copy(&[0; 16], usize::from(count), 0)
    }
}

/// XORs every byte with `key`.
#[inline(always)]
pub(super) fn xor(bytes: &mut [u8], key: u8) {
    if key != 0 {
        bytes.iter_mut().for_each(|byte| *byte ^= key);
    }
}
