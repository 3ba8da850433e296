//! The decoder's view of its two buffers, and the copies between them.

use core::marker::PhantomData;
use core::mem::MaybeUninit;

use crate::kernel::vector::{Isa, Vector};

/// `len` bytes are readable at `src` and writable at `dst`. Each byte read is XORed with `key`.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    src: *const u8,
    dst: *mut u8,
    len: usize,
    key: u8,
    buffers: PhantomData<&'a mut [u8]>,
}

impl<'a> Window<'a> {
    /// A window as long as the shorter of the two.
    #[inline(always)]
    pub(crate) fn new(from: &'a [u8], to: &'a mut [MaybeUninit<u8>], key: u8) -> Self {
        let len = from.len().min(to.len());
        Self { src: from.as_ptr(), dst: to.as_mut_ptr().cast(), len, key, buffers: PhantomData }
    }

    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.len
    }

    /// The first `len` bytes, or all if there are fewer.
    #[inline(always)]
    pub(crate) fn first(self, len: usize) -> Self {
        Self { len: len.min(self.len), ..self }
    }

    /// For a hook: where byte `at` is read, where it is written, and the key.
    #[inline(always)]
    pub(crate) fn place(self, at: usize) -> (*const u8, *mut u8, u8) {
        (self.src.wrapping_add(at), self.dst.wrapping_add(at), self.key)
    }

    /// # Safety
    /// `at < len`.
    #[inline(always)]
    pub(crate) unsafe fn code(self, at: usize) -> usize {
        debug_assert!(at < self.len);
        // SAFETY: `at < len`.
        usize::from(unsafe { self.src.add(at).read() } ^ self.key)
    }

    /// # Safety
    /// `at < len`.
    #[inline(always)]
    pub(crate) unsafe fn clear(self, at: usize) {
        debug_assert!(at < self.len);
        // SAFETY: `at < len`.
        unsafe { self.dst.add(at).write(0) };
    }

    /// # Safety
    /// The CPU has `V`, and `at + V::WIDTH <= len`.
    #[inline(always)]
    pub(crate) unsafe fn load<V: Vector>(self, at: usize) -> V {
        debug_assert!(at + V::WIDTH <= self.len);
        // SAFETY: the vector ends at or before `len`.
        unsafe { V::load(self.src.add(at)).xor(V::splat(self.key)) }
    }

    /// # Safety
    /// `at + V::WIDTH <= len`.
    #[inline(always)]
    pub(crate) unsafe fn store<V: Vector>(self, at: usize, bytes: V) {
        debug_assert!(at + V::WIDTH <= self.len);
        // SAFETY: the vector ends at or before `len`.
        unsafe { bytes.store(self.dst.add(at)) };
    }

    /// If the window has a vector or more, and `code` before it and each of its bytes are 1, fills it with zeros and
    /// says so. Otherwise it may have zeroed some code bytes.
    ///
    /// # Safety
    /// The CPU has `V`.
    #[inline(always)]
    pub(crate) unsafe fn copy_if_all_ones<V: Vector>(self, code: usize) -> bool {
        const ONES: u64 = u64::from_ne_bytes([1; 8]);
        let Some(last) = self.len.checked_sub(V::WIDTH) else { return false };
        // SAFETY: the window has a vector, which is more than 8 bytes.
        let word =
            |at: usize| unsafe { self.src.add(at).cast::<u64>().read_unaligned() } ^ (ONES * u64::from(self.key));
        // Many packets start or end with zeros. A sum tests both ends and the code with one predictable branch.
        // If both ends are ones, it holds only for a code of 1.
        if word(0).wrapping_add(word(self.len - 8)) != 2 * ONES - 1 + code as u64 {
            return false;
        }
        if word(0) != ONES || word(self.len - 8) != ONES {
            return false;
        }
        let mut at = 0;
        loop {
            // SAFETY: `at + V::WIDTH <= len`.
            unsafe {
                let cleared = self.load::<V>(at).xor(V::splat(1));
                if cleared.zeros() != u64::MAX >> (64 - V::WIDTH) {
                    return false;
                }
                self.store(at, cleared);
            }
            if at == last {
                return true;
            }
            at = last.min(at + V::WIDTH);
        }
    }

    /// Copies one vector and returns it without the key.
    ///
    /// # Safety
    /// The CPU has `V`, and `at + V::WIDTH <= len`.
    #[inline(always)]
    pub(crate) unsafe fn copy_at<V: Vector>(self, at: usize) -> V {
        // SAFETY: the vector ends at or before `len` in both buffers.
        unsafe {
            let bytes = self.load::<V>(at);
            self.store(at, bytes);
            bytes
        }
    }

    /// Copies 256 bytes, and says whether they hold a zero.
    ///
    /// # Safety
    /// The CPU has `V`, which is 64 bytes wide, and `len >= 256`.
    #[inline(always)]
    pub(crate) unsafe fn copy_256<V: Vector>(self) -> bool {
        debug_assert!(V::WIDTH == 64 && self.len >= 256);
        // SAFETY: the last vector ends at 256.
        unsafe {
            let low = self.copy_at::<V>(0).min(self.copy_at(64));
            low.min(self.copy_at(128)).min(self.copy_at(192)).has_zero()
        }
    }

    /// Copies the whole window, and says whether it holds a zero. The last vector ends at the end and overlaps
    /// the others.
    ///
    /// # Safety
    /// The CPU has `I`.
    #[inline(always)]
    pub(crate) unsafe fn overlapping_copy<I: Isa>(self) -> bool {
        // SAFETY: each arm checks that `len` is at least its vector's width, and every index is below `len`.
        unsafe {
            if self.len >= 32 {
                let mut least = self.copy_at::<I::V32>(self.len - 32).min(self.copy_at(0));
                let mut at = 32;
                while at + 32 < self.len {
                    least = least.min(self.copy_at(at));
                    at += 32;
                }
                least.has_zero()
            } else if self.len >= 16 {
                self.copy_at::<I::V16>(0).min(self.copy_at(self.len - 16)).has_zero()
            } else {
                for at in 0..self.len {
                    let byte = self.code(at) as u8;
                    if byte == 0 {
                        return true;
                    }
                    self.dst.add(at).write(byte);
                }
                false
            }
        }
    }
}
