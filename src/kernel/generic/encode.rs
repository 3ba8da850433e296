//! Encoding, 64 bytes a step.
//!
//! The frame is the packet moved up one byte, with each zero replaced by the distance to the next:
//!
//! ```text
//! packet       11 22 00 33 00 00 44
//! frame     03 11 22 02 33 01 02 44
//! ```
//!
//! One code byte is always open: the one whose zero has not been seen yet. A step
//!
//! 1. finds the vector's zeros, as a bit mask;
//! 2. writes the distance to the first of them into the open code byte, without a branch: if there is none, a
//!    later step overwrites the wrong value;
//! 3. links the zeros to each other, if there are two or more;
//! 4. stores the vector, and makes its last zero the open code byte.
//!
//! A run of 254 makes the frame one byte longer. What follows it, the *remainder*, is encoded as a new packet. At
//! first the whole packet is the remainder.

use core::hint::select_unpredictable;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

use crate::kernel::types::{Encoded, FULL};
use crate::kernel::vector::{Isa, Pair, Vector};

/// A vector that can link its zeros.
pub(crate) trait Link: Vector {
    /// Replaces each zero with the distance to the next one. `zeros` is the mask of this vector, and of any that
    /// follow it in a `Pair`. The lane of the mask's last zero is left unspecified.
    fn link(self, zeros: u64) -> Self;
}

impl<V: Link> Link for Pair<V> {
    #[inline(always)]
    fn link(self, zeros: u64) -> Self {
        Self(self.0.link(zeros), self.1.link(zeros >> V::WIDTH))
    }
}

/// The step that an instruction set may do in its own way.
pub(crate) trait EncodeHooks: Isa<V16: Link, V32: Link, V64: Link> {
    /// Encodes `remainder` from `at` to its end.
    ///
    /// # Safety
    /// The CPU has the instruction set, `remainder` has been encoded up to `at`, and `at <= remainder.len <= at + 64`.
    #[inline(always)]
    unsafe fn encode_tail(remainder: &mut Remainder<'_>, at: usize) -> Step {
        // SAFETY: the same conditions.
        unsafe { remainder.overlapping_tail::<Self>(at) }
    }
}

/// A packet, or what follows its last full block. `len` bytes are readable at `src`, `len + 1` are writable at
/// `dst`, and `open <= len`.
pub(crate) struct Remainder<'a> {
    src: *const u8,
    dst: *mut u8,
    len: usize,
    key: u8,
    /// Whether the packet is long enough for a full block. It is a constant in each function that is compiled.
    may_fill: bool,
    /// The open code byte's index in `dst`, which is also its run's first index in `src`.
    open: usize,
    buffers: PhantomData<&'a mut [u8]>,
}

/// How a step ended.
#[derive(PartialEq)]
pub(crate) enum Step {
    Continue,
    /// The open block has its 254 data bytes, and they are stored.
    Full,
}

/// Encodes a packet that is too short for a full block.
///
/// # Safety
/// The CPU has `I`, and `packet.len() < FULL`.
#[inline(always)]
pub(crate) unsafe fn short<I: EncodeHooks>(packet: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Encoded {
    debug_assert!(packet.len() < FULL);
    let Some(mut remainder) = Remainder::new(packet, out, key, false) else { return Encoded::FAILED };
    // SAFETY: the caller checked the CPU.
    unsafe { remainder.run::<I>() };
    remainder.close(packet.len() - remainder.open);
    Encoded { len: packet.len() + 1, last_code_at: remainder.open }
}

/// Encodes a packet of any length that is known to have no full block. If it has one, the frame is wrong. If `out`
/// is no longer than the packet, nothing is written.
///
/// # Safety
/// The CPU has `I`.
#[cfg(feature = "alloc")]
#[inline(always)]
pub(crate) unsafe fn encode_without_full_blocks<I: EncodeHooks>(packet: &[u8], out: &mut [MaybeUninit<u8>], key: u8) {
    let Some(mut remainder) = Remainder::new(packet, out, key, false) else { return };
    let mut at = 0;
    if packet.len() > 128 {
        // SAFETY: the caller checked the CPU, and the packet has 64 bytes.
        unsafe { remainder.step::<I::V64>(0) };
        // The next step overlaps this one, so that each store after it fills one cache line.
        at = 64 - (remainder.dst.addr() + 1) % 64;
    }
    while at + 64 < packet.len() {
        // The next call is likely to write as much again.
        I::prefetch(remainder.dst.wrapping_add(at + packet.len()));
        // SAFETY: the caller checked the CPU, and `at + 64 < len`.
        unsafe { remainder.step::<I::V64>(at) };
        at += 64;
    }
    // SAFETY: the caller checked the CPU, and `at <= len <= at + 64`.
    unsafe { I::encode_tail(&mut remainder, at) };
    remainder.close(packet.len() - remainder.open);
}

/// Encodes any packet.
///
/// # Safety
/// The CPU has `I`.
#[inline(always)]
pub(crate) unsafe fn long<I: EncodeHooks>(packet: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Encoded {
    let room = out.len();
    let Some(mut remainder) = Remainder::new(packet, out, key, true) else { return Encoded::FAILED };
    let start = remainder.dst;
    let mut spare = room - packet.len() - 1;
    // SAFETY: `out` has `len + 1 + spare` bytes from `dst` on. A full block moves `dst` one byte further than `src`
    // and takes that byte from `spare`, so this stays true. A full block means `open + FULL <= len`.
    unsafe {
        while remainder.len >= 256 && spare > 0 && remainder.copy_if_zero_free::<I::V64>() {
            spare -= 1;
            remainder.leave_full_block();
        }
        loop {
            let step = remainder.run::<I>();
            let run = remainder.len - remainder.open;
            if step == Step::Continue || run == FULL {
                remainder.close(run);
                let last_code_at = remainder.dst.offset_from_unsigned(start) + remainder.open;
                return Encoded { len: last_code_at + 1 + run, last_code_at };
            }
            if spare == 0 {
                return Encoded::FAILED;
            }
            spare -= 1;
            remainder.leave_full_block();
        }
    }
}

impl<'a> Remainder<'a> {
    #[inline(always)]
    fn new(packet: &'a [u8], out: &'a mut [MaybeUninit<u8>], key: u8, may_fill: bool) -> Option<Self> {
        let fits = out.len() > packet.len();
        let dst = out.as_mut_ptr().cast();
        fits.then_some(Self {
            src: packet.as_ptr(),
            dst,
            len: packet.len(),
            key,
            may_fill,
            open: 0,
            buffers: PhantomData,
        })
    }

    /// For a hook: where the bytes from `at` on are read, where they are written, how many there are, and the key.
    #[inline(always)]
    pub(crate) fn rest(&self, at: usize) -> (*const u8, *mut u8, usize, u8) {
        (self.src.wrapping_add(at), self.dst.wrapping_add(at + 1), self.len - at, self.key)
    }

    /// Closes a full block, and makes what follows it the remainder.
    ///
    /// # Safety
    /// `open + FULL <= len`, and `dst` has `len + 2` bytes.
    #[inline(always)]
    unsafe fn leave_full_block(&mut self) {
        debug_assert!(self.open + FULL <= self.len);
        self.close(FULL);
        let taken = self.open + FULL;
        // SAFETY: `taken <= len`, and `dst` keeps `len - taken + 1` bytes.
        (self.src, self.dst) = unsafe { (self.src.add(taken), self.dst.add(taken + 1)) };
        (self.len, self.open) = (self.len - taken, 0);
    }

    /// Stores the first 256 bytes as they are, if they hold no zero.
    ///
    /// # Safety
    /// The CPU has `V`, which is 64 bytes wide, and `len >= 256`.
    #[inline(always)]
    unsafe fn copy_if_zero_free<V: Vector>(&mut self) -> bool {
        debug_assert!(V::WIDTH == 64 && self.len >= 256);
        // SAFETY: the last load ends at 256, and the last store at 257.
        unsafe {
            if V::load(self.src).has_zero() {
                return false;
            }
            let bytes =
                [V::load(self.src), V::load(self.src.add(64)), V::load(self.src.add(128)), V::load(self.src.add(192))];
            if bytes[1].min(bytes[2]).min(bytes[3]).has_zero() {
                return false;
            }
            for (index, bytes) in bytes.into_iter().enumerate() {
                bytes.xor(V::splat(self.key)).store(self.dst.add(1 + 64 * index));
            }
        }
        true
    }

    /// Encodes up to the end or the first full block.
    ///
    /// # Safety
    /// The CPU has `I`.
    #[inline(always)]
    unsafe fn run<I: EncodeHooks>(&mut self) -> Step {
        let mut at = 0;
        // SAFETY: each step has `at + 64 < len`, and each tail `at <= len <= at + 64`.
        unsafe {
            // Without the loop, the compiler knows every index of a packet that takes two steps.
            if !self.may_fill && self.len > 64 && self.len <= 128 {
                self.step::<I::V64>(0);
                return I::encode_tail(self, 64);
            }
            while at + 64 < self.len {
                if self.step::<I::V64>(at) == Step::Full {
                    return Step::Full;
                }
                at += 64;
            }
            I::encode_tail(self, at)
        }
    }

    /// Writes the open code byte for a run of this length.
    #[inline(always)]
    fn close(&mut self, run: usize) {
        debug_assert!(self.open <= self.len);
        // SAFETY: `open <= len`, and `dst` has `len + 1` bytes.
        unsafe { self.dst.add(self.open).write((run as u8).wrapping_add(1) ^ self.key) };
    }

    /// # Safety
    /// The CPU has `V`, and `at + V::WIDTH <= len`.
    #[inline(always)]
    unsafe fn step<V: Link>(&mut self, at: usize) -> Step {
        debug_assert!(at + V::WIDTH <= self.len);
        // SAFETY: the load ends at or before `len`, and the store, one byte up, at or before `len + 1`.
        unsafe {
            let bytes = V::load(self.src.add(at));
            let (bytes, step) = self.link(at, V::WIDTH, bytes, bytes.zeros());
            bytes.xor(V::splat(self.key)).store(self.dst.add(at + 1));
            step
        }
    }

    /// A step without its load and store. It may overlap the step before: if the open code byte then lies in this
    /// vector, it gets a wrong value here, which the vector's store replaces.
    ///
    /// # Safety
    /// `at + width <= len`, and `zeros` has no bit at or above `width`.
    #[inline(always)]
    pub(crate) unsafe fn link<V: Link>(&mut self, at: usize, width: usize, bytes: V, zeros: u64) -> (V, Step) {
        debug_assert!(at + width <= self.len && zeros.unbounded_shr(width as u32) == 0);

        // Two shortcuts for a vector without a zero. Most vectors of a long packet have none, and the work that
        // this saves outweighs its mispredictions.
        if self.may_fill && zeros == 0 {
            let is_full = at + width >= self.open + FULL;
            return (bytes, if is_full { Step::Full } else { Step::Continue });
        }
        // A tail of a few bytes seldom has one, and the caller closes the last block in any case.
        if width < 16 && zeros == 0 {
            return (bytes, Step::Continue);
        }

        // The first zero ends the open block, unless that block is full before it. With no zero, this writes a
        // wrong code, which a later step overwrites.
        let first_zero = at + zeros.trailing_zeros() as usize;
        if self.may_fill && first_zero >= self.open + FULL {
            return (bytes, Step::Full);
        }
        self.close(first_zero.wrapping_sub(self.open));

        // The last zero becomes the open code byte. It lies one byte further on in `dst`.
        let after_last_zero = at + 64 - zeros.leading_zeros() as usize;
        self.open = select_unpredictable(zeros == 0, self.open, after_last_zero);

        // The others point to each other. Random data has two zeros in one vector of forty, so this branch is
        // predictable where "any zero" is not.
        let all_but_first = zeros & zeros.wrapping_sub(1);
        let linked = if all_but_first != 0 { bytes.link(zeros) } else { bytes };
        (linked, Step::Continue)
    }

    /// The tail without masked loads: narrower steps, the last of which ends at the end and overlaps the others.
    ///
    /// # Safety
    /// As for [`EncodeHooks::encode_tail`].
    #[inline(always)]
    unsafe fn overlapping_tail<I: EncodeHooks>(&mut self, mut at: usize) -> Step {
        debug_assert!(at <= self.len && self.len <= at + 64);
        // SAFETY: the byte loop has `at < len`, and keeps `open <= at + 1 <= len`. Each step follows a check that
        // its vector ends at or before `len`.
        unsafe {
            if self.len < 16 {
                for at in 0..self.len {
                    let byte = self.src.add(at).read();
                    self.close(at - self.open);
                    self.dst.add(at + 1).write(byte ^ self.key);
                    self.open = select_unpredictable(byte == 0, at + 1, self.open);
                }
                return Step::Continue;
            }
            if self.len - at > 32 {
                if self.step::<I::V32>(at) == Step::Full {
                    return Step::Full;
                }
                at += 32;
            }
            if self.len - at > 16 && self.len >= 32 {
                return self.step::<I::V32>(self.len - 32);
            }
            if self.len - at > 16 && self.step::<I::V16>(at) == Step::Full {
                return Step::Full;
            }
            self.step::<I::V16>(self.len - 16)
        }
    }
}
