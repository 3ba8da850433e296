//! The bytes of the open frame that are not decoded yet.
//!
//! A short read costs far more to decode than to copy. So bytes wait here until a delimiter comes, or until they are
//! many, and the decoder then takes them in one call.

use alloc::vec::Vec;

use wide::u8x16;

use crate::kernel::STREAM_SLACK;

/// The most bytes that wait. That is enough for a jumbo frame and a read. The room doubles up to that, as frames need.
const MOST: usize = 11 << 10;
const LEAST_ROOM: usize = 2 << 10;

/// A read of up to this length is copied here even if it has a delimiter, so that its frames take one call.
pub(super) const LONGEST_COPIED: usize = 2 << 10;

#[derive(Debug, Default)]
pub(super) struct Staging {
    /// It is empty, or has `room` bytes and then `STREAM_SLACK`, which a loop may read.
    bytes: Vec<u8>,
    room: usize,
    start: usize,
    end: usize,
}

impl Staging {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.end - self.start
    }

    /// The bytes that wait, and whatever lies after them.
    #[inline(always)]
    pub(super) fn readable(&self) -> &[u8] {
        &self.bytes[self.start..]
    }

    /// Copies a short read after the bytes that wait, and returns its length up to its last `delimiter`, or 0. It does
    /// not wait there until it is [kept](Staging::keep). `None` means that nothing was done.
    #[inline(always)]
    pub(super) fn copy(&mut self, read: &[u8], delimiter: u8) -> Option<usize> {
        let (16..=64, Some(room)) =
            (read.len(), self.bytes.get_mut(self.end..self.room).and_then(<[u8]>::first_chunk_mut::<64>))
        else {
            return self.copy_any(read, delimiter);
        };
        // These lengths take no call and no branch. The last vectors overlap.
        let mut delimiters = 0;
        for at in [0, 16, 32, 48].map(|at: usize| at.min(read.len() - 16)) {
            let vector: [u8; 16] = *read[at..].first_chunk()?;
            *room[at..].first_chunk_mut()? = vector;
            delimiters |= u64::from(u8x16::from_array(vector).simd_eq(u8x16::splat(delimiter)).to_bitmask()) << at;
        }
        Some(64 - delimiters.leading_zeros() as usize)
    }

    #[inline(never)]
    fn copy_any(&mut self, read: &[u8], delimiter: u8) -> Option<usize> {
        if read.len() > LONGEST_COPIED || self.bytes.is_empty() || !self.make_room(read.len().max(64)) {
            return None;
        }
        self.bytes[self.end..][..read.len()].copy_from_slice(read);
        Some(memchr::memrchr(delimiter, read).map_or(0, |last| last + 1))
    }

    /// Lets `len` bytes that were copied wait too.
    #[inline(always)]
    pub(super) fn keep(&mut self, len: usize) {
        self.end += len;
    }

    /// Makes room for `len` more bytes, and says whether they fit.
    #[inline(always)]
    pub(super) fn make_room(&mut self, len: usize) -> bool {
        self.end + len <= self.room || self.move_to_front(len)
    }

    #[inline(never)]
    fn move_to_front(&mut self, len: usize) -> bool {
        if self.len() + len > MOST {
            return false;
        }
        let room = (self.len() + len).next_power_of_two().clamp(LEAST_ROOM, MOST);
        if room > self.room {
            self.bytes.reserve_exact(room + STREAM_SLACK - self.bytes.len());
            self.bytes.resize(room + STREAM_SLACK, 0);
            self.room = room;
        }
        self.bytes.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.len());
        true
    }

    /// Lets `bytes` wait, for which it has the room.
    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) {
        self.bytes[self.end..][..bytes.len()].copy_from_slice(bytes);
        self.end += bytes.len();
    }

    /// Takes out the bytes that wait, with `last` after them, for which it has the room.
    #[inline(always)]
    pub(super) fn take_with(&mut self, last: &[u8]) -> &[u8] {
        self.push(last);
        let all = self.start..self.end;
        self.clear();
        &self.bytes[all]
    }

    /// Drops the first `len` bytes.
    #[inline(always)]
    pub(super) fn drop_first(&mut self, len: usize) {
        self.start += len;
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        (self.start, self.end) = (0, 0);
    }

    /// The bytes that it has allocated.
    pub(super) fn memory(&self) -> usize {
        self.bytes.len()
    }
}
