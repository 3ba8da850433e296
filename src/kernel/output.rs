//! Memory that is filled from its start, and that need not be initialised before.

use core::mem::MaybeUninit;

use crate::error::{Error, ErrorKind};

/// A writer over a slice. Two rules make it safe:
///
/// 1. `len <= bytes.len()`, and the first `len` bytes are initialised.
/// 2. Only initialised bytes are ever written, so a `&mut [u8]` that it was made from stays valid.
///
/// A write may change bytes past the new length.
pub(crate) struct Output<'a> {
    bytes: &'a mut [MaybeUninit<u8>],
    len: usize,
}

impl<'a> Output<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a mut [u8]) -> Self {
        Self::with_len(bytes, 0)
    }

    /// A writer that goes on after the first `len` bytes. It panics if there are fewer.
    #[inline(always)]
    pub(crate) fn with_len(bytes: &'a mut [u8], len: usize) -> Self {
        assert!(len <= bytes.len());
        // SAFETY: the two types have the same layout, and rule 2 keeps the bytes initialised.
        let bytes = unsafe { &mut *(core::ptr::from_mut(bytes) as *mut [MaybeUninit<u8>]) };
        Self { bytes, len }
    }

    #[inline(always)]
    pub(crate) fn uninit(bytes: &'a mut [MaybeUninit<u8>]) -> Self {
        Self { bytes, len: 0 }
    }

    /// Lets `write` go on after the first `len` of `bytes`. Returns its result and the new length, up to which
    /// `bytes` are then initialised.
    ///
    /// # Safety
    /// `bytes` has `len` initialised bytes at its start.
    #[inline(always)]
    pub(super) unsafe fn lend<T>(
        bytes: &mut [MaybeUninit<u8>],
        len: usize,
        write: impl FnOnce(&mut Output<'_>) -> T,
    ) -> (T, usize) {
        debug_assert!(len <= bytes.len());
        let place = core::ptr::from_ref(bytes);
        let mut out = Output { bytes, len };
        let result = write(&mut out);
        // The length of a writer that was swapped for this one would say nothing about these bytes.
        assert!(core::ptr::eq(out.bytes, place));
        (result, out.len)
    }

    /// Lets `write` use the bytes from `start` on, and at most `limit` of them, as a writer of their own. This one
    /// then ends where that one does. It panics unless `start` is at most the length.
    #[inline(always)]
    pub(crate) fn within<T>(&mut self, start: usize, limit: usize, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        assert!(start <= self.len);
        // SAFETY: `start <= len <= bytes.len()`.
        let rest = unsafe { self.bytes.get_unchecked_mut(start..) };
        let size = rest.len().min(limit);
        // SAFETY: `rest` starts with `len - start` initialised bytes.
        let (result, len) = unsafe { Self::lend(&mut rest[..size], (self.len - start).min(size), write) };
        self.len = start + len;
        result
    }

    /// Lets `write` use a copy of this writer. Of the two, the one that no call sees can stay in registers.
    #[inline(always)]
    pub(crate) fn locally<T>(&mut self, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        // SAFETY: rule 1.
        let (result, len) = unsafe { Self::lend(self.bytes, self.len, write) };
        self.len = len;
        result
    }

    /// How many bytes are filled.
    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// How many more bytes fit.
    #[inline(always)]
    pub(crate) fn room(&self) -> usize {
        self.bytes.len() - self.len
    }

    /// How many bytes fit in all.
    #[inline(always)]
    pub(crate) fn capacity(&self) -> usize {
        self.bytes.len()
    }

    /// The error for a lack of room.
    #[inline(always)]
    pub(crate) fn full(&self) -> Error {
        Error::at(ErrorKind::OutputTooSmall, self.capacity())
    }

    #[inline(always)]
    pub(crate) fn filled(&self) -> &[u8] {
        // SAFETY: rule 1.
        unsafe { core::slice::from_raw_parts(self.bytes.as_ptr().cast(), self.len) }
    }

    #[inline(always)]
    pub(crate) fn filled_mut(&mut self) -> &mut [u8] {
        // SAFETY: rule 1.
        unsafe { core::slice::from_raw_parts_mut(self.bytes.as_mut_ptr().cast(), self.len) }
    }

    #[inline(always)]
    pub(crate) fn into_filled(self) -> &'a mut [u8] {
        // SAFETY: rule 1.
        unsafe { core::slice::from_raw_parts_mut(self.bytes.as_mut_ptr().cast(), self.len) }
    }

    /// Keeps at most `len` bytes.
    #[inline(always)]
    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }

    /// The bytes that are not filled.
    ///
    /// # Safety
    /// Only initialised bytes may be written to them.
    #[inline(always)]
    pub(super) unsafe fn spare(&mut self) -> &mut [MaybeUninit<u8>] {
        // SAFETY: `len <= bytes.len()`.
        unsafe { self.bytes.get_unchecked_mut(self.len..) }
    }

    /// Counts `count` more bytes as filled.
    ///
    /// # Safety
    /// The first `count` spare bytes have been written.
    #[inline(always)]
    pub(super) unsafe fn advance(&mut self, count: usize) {
        debug_assert!(count <= self.room());
        self.len += count;
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, byte: u8) -> Result<(), Error> {
        let full = self.full();
        self.bytes.get_mut(self.len).ok_or(full)?.write(byte);
        self.len += 1;
        Ok(())
    }

    /// Stores all of `bytes` at once, and appends the first `count`. Returns false if there is no room for all.
    #[inline(always)]
    pub(crate) fn store<const N: usize>(&mut self, bytes: [u8; N], count: usize) -> bool {
        // SAFETY: only `bytes` are written.
        let Some(to) = unsafe { self.spare() }.first_chunk_mut::<N>() else { return false };
        write_array(to, bytes);
        self.len += count.min(N);
        true
    }

    /// Appends `from[..count]`, XORed with `key`. A short run moves as one vector where both slices have the room.
    #[inline(always)]
    pub(crate) fn copy(&mut self, from: &[u8], count: usize, key: u8) -> Result<(), Error> {
        let full = self.full();
        // SAFETY: only bytes of `from` are written.
        let spare = unsafe { self.spare() };
        if count <= 16
            && let (Some(to), Some(from)) = (spare.first_chunk_mut::<16>(), from.first_chunk::<16>())
        {
            // A plain copy of the array would be merged with the one below, into a call to `memcpy`.
            write_array(to, core::array::from_fn(|lane| from[lane] ^ key));
        } else {
            xor(write_slice(spare.get_mut(..count).ok_or(full)?, &from[..count]), key);
        }
        self.len += count;
        Ok(())
    }

    #[inline]
    pub(crate) fn extend(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.copy(bytes, bytes.len(), 0)
    }

    /// Appends what `fill` writes at the start of `ROOM` zeros. It returns how many of them count.
    #[inline(always)]
    pub(crate) fn fill<const ROOM: usize>(&mut self, fill: impl FnOnce(&mut [u8; ROOM]) -> usize) -> Result<(), Error> {
        // SAFETY: only zeros are written, and then whatever `fill` puts into a `[u8]`.
        if let Some(room) = unsafe { self.spare() }.first_chunk_mut() {
            self.len += fill(write_array(room, [0; ROOM])).min(ROOM);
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

    /// Appends zeros until at least `len` bytes are filled.
    #[inline]
    pub(crate) fn pad_to(&mut self, len: usize) -> Result<(), Error> {
        if len > self.len {
            let full = self.full();
            self.bytes.get_mut(self.len..len).ok_or(full)?.fill(MaybeUninit::new(0));
            self.len = len;
        }
        Ok(())
    }

    /// Appends what `write` builds from its end, in at most `limit` bytes. If that gives `None`, it appends nothing.
    #[inline(always)]
    pub(crate) fn backward(&mut self, limit: usize, write: impl FnOnce(&mut Backward<'_>) -> Option<()>) -> Option<()> {
        let end = self.room().min(limit);
        // SAFETY: a `Backward` writes only initialised bytes, and only those are moved.
        let bytes = &mut unsafe { self.spare() }[..end];
        let mut backward = Backward { spare: bytes };
        write(&mut backward)?;
        let start = backward.spare.len();
        if start > 0 {
            bytes.copy_within(start.., 0);
        }
        self.len += end - start;
        Some(())
    }
}

/// Memory that is filled from its end. All that follows `spare` is initialised. Only [`Output::backward`] makes one,
/// with a lifetime of its own, so safe code has no other to swap it for.
pub(crate) struct Backward<'a> {
    spare: &'a mut [MaybeUninit<u8>],
}

impl Backward<'_> {
    /// Puts `bytes` in front, if they fit.
    #[inline(always)]
    pub(crate) fn push<const N: usize>(&mut self, bytes: [u8; N]) -> Option<()> {
        // Storing them one by one is quicker than joining them into a word first.
        for (to, byte) in self.spare.last_chunk_mut::<N>()?.iter_mut().zip(bytes) {
            to.write(byte);
        }
        self.spare.split_off_mut(self.spare.len() - N..).map(drop)
    }

    /// Puts the last `count` bytes of `from` in front, XORed with `key`, if they fit.
    #[inline(always)]
    pub(crate) fn copy(&mut self, from: &[u8], count: usize, key: u8) -> Option<()> {
        let start = self.spare.len().checked_sub(count)?;
        match (from.last_chunk::<16>(), self.spare.last_chunk_mut::<16>()) {
            (Some(from), Some(to)) if count <= 16 => _ = write_array(to, core::array::from_fn(|lane| from[lane] ^ key)),
            _ => xor(write_slice(&mut self.spare[start..], &from[from.len() - count..]), key),
        }
        self.spare.split_off_mut(start..).map(drop)
    }
}

#[inline(always)]
fn write_array<const N: usize>(to: &mut [MaybeUninit<u8>; N], bytes: [u8; N]) -> &mut [u8; N] {
    // SAFETY: the two types have the same layout, and neither need be initialised.
    unsafe { &mut *core::ptr::from_mut(to).cast::<MaybeUninit<[u8; N]>>() }.write(bytes)
}

/// It panics unless the two have the same length.
#[inline(always)]
fn write_slice<'a>(to: &'a mut [MaybeUninit<u8>], from: &[u8]) -> &'a mut [u8] {
    assert!(to.len() == from.len());
    let start = to.as_mut_ptr().cast::<u8>();
    // SAFETY: `to` is as long as `from` and is borrowed apart from it, so the copy fills it.
    unsafe {
        start.copy_from_nonoverlapping(from.as_ptr(), from.len());
        core::slice::from_raw_parts_mut(start, from.len())
    }
}

/// XORs every byte with `key`.
#[inline(always)]
pub(crate) fn xor(bytes: &mut [u8], key: u8) {
    if key != 0 {
        bytes.iter_mut().for_each(|byte| *byte ^= key);
    }
}
