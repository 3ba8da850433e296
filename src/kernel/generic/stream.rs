//! The COBS loop that can stop at any byte.
//!
//! Let a delimiter count as the code 1. It then points to the next frame's first code, and the whole stream is one
//! linked list. Zeroing every byte of that list leaves the packets, with two zeros between each and the next:
//!
//! ```text
//! stream    03 11 22 02 33 00 01 02 44 00
//! list      ^        ^     ^  ^  ^     ^
//! output    00 11 22 00 33 00 00 00 44 00
//! packets      11 22 00 33       00 44
//! ```
//!
//! The stream is sound as long as the list reaches every delimiter. The loop stops before one that it does not reach.
//! All that it carries from one call to the next is the distance to the next code, and whether the last was `FF`.
//!
//! It has three steps:
//!
//! - A *hop* copies up to the next code, and follows it. It always copies 256 bytes, so that no branch depends on the
//!   distance. It suits data with few zeros.
//! - A *walk* copies 256 bytes, and follows their codes one by one. It suits a long frame's header.
//! - A *stride* takes 64 bytes, and finds all their codes at once. It suits short frames, and data with many zeros.
//!
//! The code after an `FF` stands for no zero, and so moves the output down by one byte. No stride reaches that code.

use core::hint::select_unpredictable;
use core::mem::MaybeUninit;

use super::delimiters::{ListHooks, first_bits, list_spans, load_some, prefetch_ahead};
use crate::kernel::types::{Carry, Reading, STREAM_FRAMES, STREAM_SLACK, StreamJob};
use crate::kernel::vector::{Isa, Vector};

/// A code up to this suggests that more are close by, if it is the first of its frame.
const NEAR_AT_START: usize = 32;

/// The same for later codes. It is smaller, so that random data seldom takes the branch.
const NEAR: usize = 6;

/// From this many bytes up to 8 among 64, strides beat a walk.
const DENSE: u32 = 24;

/// The steps that an instruction set does in its own way.
pub(crate) trait StreamHooks: ListHooks {
    /// Whether a stride takes the same time however many codes it has.
    const HAS_SHUFFLE: bool = true;

    /// Whether four strides side by side are faster than one after the other.
    const STRIDES_IN_FOURS: bool = false;

    /// Follows the list through `blocks`, from the code that is `left <= 254` bytes into the first.
    fn unlink<const N: usize>(blocks: [Self::V64; N], left: usize) -> Unlinked<Self::V64, N>;

    /// Fills `bytes`, which are at most 64, with the first lanes of `block`.
    #[inline(always)]
    fn store_some(block: Self::V64, bytes: &mut [u8]) {
        let mut lanes = [0; 64];
        // SAFETY: the array has 64 bytes.
        unsafe { block.store(lanes.as_mut_ptr()) };
        bytes.copy_from_slice(&lanes[..bytes.len()]);
    }
}

/// Blocks with their codes zeroed, the masks of those codes, and how far past the last block the next one is.
pub(crate) struct Unlinked<V, const N: usize> {
    pub decoded: [V; N],
    pub codes: [u64; N],
    pub left: usize,
}

/// The 256 bytes from `256 - count` on are a mask that hides all but the first `count` lanes.
static HIDE_REST: [[u8; 256]; 2] = [[0; 256], [0xFF; 256]];

/// Where the loop stands.
///
/// `written <= read <= len <= input.len()`, the first `written` bytes at `out` are initialised, and `len +
/// STREAM_SLACK` are writable. `ends` and `stops` have `count` entries.
struct Cursor<'a, I: Isa> {
    input: &'a [u8],
    len: usize,
    read: usize,
    out: *mut u8,
    written: usize,
    key: u8,
    keys: I::V64,
    /// The data bytes before the next code. There are at most 254.
    left: usize,
    after_full: bool,
    /// Each delimiter's index in the input and in the output.
    ends: &'a mut [MaybeUninit<u32>; STREAM_FRAMES],
    stops: &'a mut [MaybeUninit<u32>; STREAM_FRAMES],
    count: usize,
}

/// Decodes until the input ends, enough frames have ended, or the next byte is a delimiter that cuts a block.
/// Returns the bytes read and written.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn decode<I: StreamHooks>(job: &mut StreamJob<'_>, key: u8) -> (usize, usize) {
    let Reading { input, len, carry, most, has_short_frames, layout } = job.reading;
    assert!(len <= input.len() && len <= u32::MAX as usize && len + STREAM_SLACK <= job.out.len());
    // A step writes at most 256 entries.
    let most = most.min(STREAM_FRAMES - 256);
    let mut stops = [const { MaybeUninit::uninit() }; STREAM_FRAMES];
    let mut cursor = Cursor::<I> {
        input,
        len,
        read: 0,
        out: job.out.as_mut_ptr().cast(),
        written: 0,
        key,
        // SAFETY: the caller checked the CPU.
        keys: unsafe { I::V64::splat(key) },
        left: usize::from(carry.left.min(254)),
        after_full: carry.after_full,
        ends: &mut job.frames.ends,
        stops: &mut stops,
        count: 0,
    };
    // SAFETY: `most` leaves the room for a step.
    job.is_cut = unsafe { cursor.run(most, has_short_frames) }.is_none();
    let Cursor { read, written, count, .. } = cursor;
    job.reading.carry = Carry { left: cursor.left as u8, after_full: cursor.after_full };
    // SAFETY: the cursor wrote `count` entries to both lists.
    let stops = unsafe { core::slice::from_raw_parts(stops.as_ptr().cast(), count) };
    job.frames.has_misfit = list_spans(stops, *layout, &mut job.frames.spans);
    job.frames.count = count;
    (read, written)
}

impl<I: StreamHooks> Cursor<'_, I> {
    #[inline(always)]
    fn unread(&self) -> usize {
        self.len - self.read
    }

    /// Whether a code and the 256 bytes after it can be read.
    #[inline(always)]
    fn sees_far(&self) -> bool {
        self.input.len() - self.read > 256
    }

    /// Returns `None` before a delimiter that cuts a block.
    ///
    /// # Safety
    /// Both lists have room for 256 entries after the first `most`.
    #[inline(always)]
    unsafe fn run(&mut self, most: usize, has_short_frames: bool) -> Option<()> {
        while self.unread() > 0 && self.count < most {
            // SAFETY: each call follows a check of its conditions, and `count < most` leaves its room in the lists.
            unsafe {
                if !has_short_frames || self.left >= 64 || self.after_full {
                    self.hops_and_walks(most);
                    if self.unread() == 0 || self.count >= most {
                        break;
                    }
                }
                if self.after_full && self.left < 64 {
                    self.short_stride(self.left.min(self.unread()))?;
                    if self.unread() > 0 {
                        self.follow_code();
                    }
                } else if self.unread() < 64 {
                    self.short_stride(self.unread())?;
                } else {
                    self.strides(most, has_short_frames)?;
                }
            }
        }
        Some(())
    }

    /// Goes on for as long as codes are sparse, it sees far, and no delimiter cuts a block.
    ///
    /// # Safety
    /// `count < most`, and `most` is as for [`Cursor::run`].
    #[inline(always)]
    unsafe fn hops_and_walks(&mut self, most: usize) {
        let mut near = NEAR_AT_START;
        // SAFETY: each step follows a check that it sees far, and `count < most` leaves the room for an entry.
        unsafe {
            if self.left > 0 && !(self.sees_far() && self.hop()) {
                return;
            }
            while self.unread() > 0 && self.sees_far() {
                let count = self.count;
                self.follow_code();
                if self.count > count {
                    if self.count >= most {
                        return;
                    }
                    near = NEAR_AT_START;
                    continue;
                }
                if self.left < near {
                    if self.skip_zeros() {
                        continue;
                    }
                    if I::HAS_SHUFFLE && self.is_dense() {
                        return;
                    }
                    self.walk();
                    if self.left == 0 {
                        continue;
                    }
                    if !self.sees_far() {
                        return;
                    }
                }
                near = NEAR;
                if !self.hop() {
                    return;
                }
            }
        }
    }

    /// Copies the next 256 bytes, and returns them.
    ///
    /// # Safety
    /// 256 bytes can be read.
    #[inline(always)]
    unsafe fn copy_256(&mut self) -> [I::V64; 4] {
        debug_assert!(self.read + 256 <= self.input.len());
        let mut blocks = [self.keys; 4];
        // SAFETY: the caller knows the input, and the output has `STREAM_SLACK` bytes after `written <= len`.
        unsafe {
            let from = self.input.as_ptr().add(self.read);
            let to = self.out.add(self.written);
            for (index, block) in blocks.iter_mut().enumerate() {
                prefetch_ahead::<I>([from.add(64 * index), to.add(64 * index)]);
                *block = I::V64::load(from.add(64 * index)).xor(self.keys);
                block.store(to.add(64 * index));
            }
        }
        blocks
    }

    /// Copies up to the next code or the end. Returns false, and stays where it is, if a delimiter may come before.
    ///
    /// # Safety
    /// 256 bytes can be read.
    #[inline(always)]
    unsafe fn hop(&mut self) -> bool {
        debug_assert!(self.left <= 254);
        let len = self.left.min(self.unread());
        // SAFETY: the caller knows the input. The mask's 256 bytes start at or before 256.
        unsafe {
            let mask = HIDE_REST.as_ptr().cast::<u8>().add(256 - len);
            let mut least = I::V64::splat(0xFF);
            for (index, block) in self.copy_256().into_iter().enumerate() {
                least = least.min(block.max(I::V64::load(mask.add(64 * index))));
            }
            if least.has_zero() {
                return false;
            }
        }
        self.read += len;
        self.written += len;
        self.left -= len;
        true
    }

    /// Takes 64 codes of 1 at a time, which would be the slowest to follow. Says whether there were any.
    #[inline(always)]
    fn skip_zeros(&mut self) -> bool {
        let start = self.read;
        while self.left == 0 && self.unread() >= 64 {
            // SAFETY: `keys` proves the CPU, 64 bytes are unread, and `written <= read`.
            unsafe {
                let cleared = I::V64::load(self.input.as_ptr().add(self.read)).xor(self.keys).xor(I::V64::splat(1));
                if cleared.zeros() != u64::MAX {
                    break;
                }
                cleared.store(self.out.add(self.written));
            }
            self.read += 64;
            self.written += 64;
        }
        self.read > start
    }

    /// # Safety
    /// 64 bytes can be read.
    #[inline(always)]
    unsafe fn is_dense(&self) -> bool {
        // SAFETY: the caller knows the input, and `keys` proves the CPU.
        unsafe {
            let block = I::V64::load(self.input.as_ptr().add(self.read)).xor(self.keys);
            block.min(I::V64::splat(8)).xor(block).zeros().count_ones() >= DENSE
        }
    }

    /// Takes up to 255 bytes before the next delimiter. A code of `FF` among them points past them.
    ///
    /// # Safety
    /// 256 bytes can be read.
    #[inline(always)]
    unsafe fn walk(&mut self) {
        debug_assert!(!self.after_full);
        // SAFETY: the caller knows the input.
        let blocks = unsafe { self.copy_256() };
        let mut len = 255;
        if blocks[0].min(blocks[1]).min(blocks[2].min(blocks[3])).has_zero() {
            for (index, block) in blocks.into_iter().enumerate().rev() {
                let zeros = block.zeros();
                len = select_unpredictable(zeros != 0, 64 * index + zeros.trailing_zeros() as usize, len);
            }
        }
        len = len.min(self.unread());
        let mut next = self.left;
        let mut code = 1;
        while next < len {
            // SAFETY: `next < 255`, and 256 bytes were copied.
            unsafe {
                code = *self.input.get_unchecked(self.read + next) ^ self.key;
                self.out.add(self.written + next).write(0);
            }
            next += usize::from(code);
        }
        self.read += len;
        self.written += len;
        self.left = next - len;
        self.after_full = code == 0xFF;
    }

    /// Takes one byte, which is a code or a delimiter.
    ///
    /// # Safety
    /// A byte is unread, and both lists have room for an entry.
    #[inline(always)]
    unsafe fn follow_code(&mut self) {
        debug_assert!(self.unread() > 0 && self.left == 0 && self.count < STREAM_FRAMES);
        // SAFETY: `written <= read < len`, and the caller knows the lists.
        unsafe {
            let code = *self.input.get_unchecked(self.read) ^ self.key;
            self.out.add(self.written).write(0);
            if code == 0 {
                self.ends.get_unchecked_mut(self.count).write(self.read as u32);
                self.stops.get_unchecked_mut(self.count).write(self.written as u32);
                self.count += 1;
                self.written += 1;
                self.after_full = false;
            } else {
                self.written += usize::from(!self.after_full);
                self.left = usize::from(code) - 1;
                self.after_full = code == 0xFF;
            }
        }
        self.read += 1;
    }

    /// Takes strides for as long as each has a code.
    ///
    /// # Safety
    /// 64 bytes are unread, `count < most`, and `most` is as for [`Cursor::run`].
    #[inline(always)]
    unsafe fn strides(&mut self, most: usize, mut is_likely_dense: bool) -> Option<()> {
        loop {
            // SAFETY: the caller or the last round checked the input and the lists. No code after one of `FF` is in reach.
            unsafe {
                let in_fours = I::STRIDES_IN_FOURS && is_likely_dense && self.unread() >= 256 && !self.after_full;
                let is_sound = if in_fours && self.input[self.read] ^ self.key != 0xFF {
                    self.stride::<4>()
                } else {
                    self.stride::<1>()
                };
                if !is_sound {
                    return self.short_stride(64);
                }
            }
            if self.left >= 64 || self.after_full || self.unread() < 64 || self.count >= most {
                return Some(());
            }
            is_likely_dense = true;
        }
    }

    /// Takes `N <= 4` blocks of 64 bytes. Returns false, and stays where it is, if a delimiter in them cuts a block.
    ///
    /// # Safety
    /// The blocks are unread, and both lists have room for `64 * N` entries.
    #[inline(always)]
    unsafe fn stride<const N: usize>(&mut self) -> bool {
        debug_assert!(self.unread() >= 64 * N && !(self.after_full && self.left < 64 * N));
        // SAFETY: `keys` proves the CPU, and the blocks are unread. `written <= read` leaves their room in the output.
        unsafe {
            let mut blocks = [self.keys; N];
            for (index, block) in blocks.iter_mut().enumerate() {
                *block = I::V64::load(self.input.as_ptr().add(self.read + 64 * index)).xor(self.keys);
            }
            let Unlinked { decoded, codes, left } = I::unlink(blocks, self.left);
            let mut cuts = 0;
            for index in 0..N {
                cuts |= blocks[index].zeros() & !codes[index];
            }
            if cuts != 0 {
                return false;
            }
            // A code of `FF` leaves the next two blocks without any.
            if left >= 64 || (N > 1 && codes[N / 2] == 0) {
                for index in 0..N {
                    self.after_full |= blocks[index].xor(I::V64::splat(0xFF)).zeros() & codes[index] != 0;
                }
            }
            self.left = left.min(254);
            for index in 0..N {
                self.take(decoded[index], blocks[index].zeros(), 64);
            }
        }
        true
    }

    /// A stride of `len` bytes, which may have any trouble. It returns `None` before a delimiter that cuts a block.
    ///
    /// # Safety
    /// `len <= 64` bytes are unread, and both lists have room for 64 entries.
    #[inline(always)]
    unsafe fn short_stride(&mut self, mut len: usize) -> Option<()> {
        debug_assert!(len <= 64 && len <= self.unread() && !(self.after_full && self.left < len));
        let unread = &self.input[self.read..];
        // SAFETY: `keys` proves the CPU.
        let bytes = unsafe { load_some::<I>(unread) }.xor(self.keys);
        let Unlinked { decoded: [decoded], codes: [codes], .. } = if self.left < len {
            I::unlink([bytes], self.left)
        } else {
            Unlinked { decoded: [bytes], codes: [0], left: 0 }
        };
        let cuts = bytes.zeros() & !codes & first_bits(len);
        if cuts != 0 {
            len = index_of_cut(cuts);
        }
        let codes = codes & first_bits(len);
        // The branches let what follows go ahead while the codes are still being found.
        if unread[..len].last() == Some(&self.key) {
            self.left = 0;
            self.after_full = false;
        } else if self.left >= len {
            self.left -= len;
        } else {
            let last = (codes | 1).ilog2() as usize;
            let code = unread[last] ^ self.key;
            self.left = last + usize::from(code) - len;
            self.after_full = code == 0xFF;
        }
        // SAFETY: the same conditions, since `len` has not grown.
        unsafe { self.take(decoded, bytes.zeros() & first_bits(len), len) };
        (cuts == 0).then_some(())
    }

    /// Stores a block, lists its `delimiters`, and moves on by `len` bytes.
    ///
    /// # Safety
    /// `len <= 64` bytes are unread, and both lists have room for 64 entries.
    #[inline(always)]
    unsafe fn take(&mut self, decoded: I::V64, delimiters: u64, len: usize) {
        debug_assert!(len <= self.unread() && self.count + 64 <= STREAM_FRAMES);
        // SAFETY: `written <= len`, and the slack after that has a vector. The caller knows the lists.
        unsafe {
            decoded.store(self.out.add(self.written));
            let ends = self.ends.as_mut_ptr().add(self.count).cast();
            let stops = self.stops.as_mut_ptr().add(self.count).cast();
            I::list_one(delimiters, [(ends, self.read as u32), (stops, self.written as u32)]);
        }
        self.count += delimiters.count_ones() as usize;
        self.read += len;
        self.written += len;
    }
}

/// The call makes this a branch, so that the next block need not wait for the mask.
#[cold]
#[inline(never)]
pub(crate) fn index_of_cut(cuts: u64) -> usize {
    cuts.trailing_zeros() as usize
}

/// [`StreamHooks::unlink`] a code at a time, for an instruction set without a byte shuffle.
#[inline(always)]
pub(crate) fn unlink_by_walking<V: Vector, const N: usize>(mut blocks: [V; N], mut left: usize) -> Unlinked<V, N> {
    debug_assert!(V::WIDTH == 64);
    let mut codes = [0; N];
    for (block, codes) in blocks.iter_mut().zip(&mut codes) {
        let mut steps = [0; 64];
        // SAFETY: `block` proves the CPU, and the array is as long as any vector.
        unsafe {
            block.max(V::splat(1)).store(steps.as_mut_ptr());
            while left < 64 {
                *codes |= 1 << left;
                left += usize::from(core::mem::take(&mut steps[left]));
            }
            *block = V::load(steps.as_ptr());
        }
        left -= 64;
    }
    Unlinked { decoded: blocks, codes, left }
}
