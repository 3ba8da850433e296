//! Any CRC of up to 64 bits, by carry-less multiplication, 64 bytes a step.
//!
//! A packet is cut from its end, so that only its first block, the *head*, is short. Zeros before the head do not
//! change a CRC that starts from zero, so the head is loaded as a whole vector, without a branch on its length:
//!
//! ```text
//! packet of 150 bytes    | 42 zeros, 22 bytes |  64 bytes  |  64 bytes  |
//! ```
//!
//! 1. The start value's effect is XORed into the head, from a table by the head's length.
//! 2. Each step multiplies the sum so far by x^512, modulo the polynomial, and adds the next block.
//! 3. One more multiplication brings all of the sum into 16 bytes, and Barrett's reduction takes their remainder.

use crate::kernel::types::{Folding, Span};
use crate::kernel::vector::{Pair, Vector};

/// A vector with carry-less multiplication.
pub(crate) trait Fold: Vector {
    fn and(self, other: Self) -> Self;

    /// In each 16 bytes: the product of the low words plus that of the high words.
    fn fold(self, factors: Self) -> Self;

    /// Reverses each 16 bytes.
    fn reverse(self) -> Self;

    /// The XOR of all the 16-byte parts.
    fn sum(self) -> u128;

    /// The carry-less product of two words. `self` only proves the CPU.
    fn multiply(self, first: u64, second: u64) -> u128;

    /// The `count` bytes before `end`, after zeros.
    ///
    /// # Safety
    /// The CPU has this vector, which is 64 bytes wide, and `count <= 64` and `count <= end <= bytes.len()`.
    #[inline(always)]
    unsafe fn load_head(bytes: &[u8], end: usize, count: usize) -> Self {
        // SAFETY: the same conditions.
        unsafe { head_by_mask(bytes, end, count) }
    }
}

/// A vector that also proves that the CPU can multiply it.
#[derive(Clone, Copy)]
pub(crate) struct Clmul<V>(pub V);

impl<V: Vector> Vector for Clmul<V> {
    const WIDTH: usize = V::WIDTH;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the same conditions.
        Self(unsafe { V::load(from) })
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the same conditions.
        Self(unsafe { V::splat(byte) })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the same conditions.
        unsafe { self.0.store(to) };
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(self.0.xor(other.0))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        self.0.zeros()
    }
}

/// The 64 bytes from `count` on are a mask that keeps a vector's last `count`.
const KEEP_LAST: &[u8] = [[0; 64], [0xFF; 64]].as_flattened();

/// The `count` bytes before `end`, after zeros, on any vector.
///
/// # Safety
/// The CPU has `V`, which is 64 bytes wide, and `count <= 64` and `count <= end <= bytes.len()`.
#[inline(always)]
pub(super) unsafe fn head_by_mask<V: Vector>(bytes: &[u8], end: usize, count: usize) -> V {
    debug_assert!(V::WIDTH == 64 && count <= 64 && count <= end && end <= bytes.len());
    if end < 64 {
        let mut padded = [0; 64];
        padded[64 - count..].copy_from_slice(&bytes[end - count..end]);
        // SAFETY: `padded` has 64 bytes.
        return unsafe { V::load(padded.as_ptr()) };
    }
    // SAFETY: `64 <= end <= bytes.len()`, and `count + 64 <= 128`.
    unsafe { V::load(bytes.as_ptr().add(end - 64)).min(V::load(KEEP_LAST.as_ptr().add(count))) }
}

/// The orders in which a CRC takes bits: each byte from its lowest, each from its highest, and each little-endian word
/// of 32 bits from its highest.
const REFLECTED: u8 = 0;
const PLAIN: u8 = 1;
const WORDS: u8 = 2;

impl<V: Fold> Fold for Pair<V> {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(self.0.and(other.0), self.1.and(other.1))
    }

    #[inline(always)]
    fn fold(self, factors: Self) -> Self {
        Self(self.0.fold(factors.0), self.1.fold(factors.1))
    }

    #[inline(always)]
    fn reverse(self) -> Self {
        Self(self.0.reverse(), self.1.reverse())
    }

    #[inline(always)]
    fn sum(self) -> u128 {
        self.0.xor(self.1).sum()
    }

    #[inline(always)]
    fn multiply(self, first: u64, second: u64) -> u128 {
        self.0.multiply(first, second)
    }
}

/// The CRC of `bytes`.
///
/// # Safety
/// The CPU has `V`, which is 64 bytes wide.
#[inline(always)]
pub(crate) unsafe fn one<V: Fold>(folding: &Folding, bytes: &[u8]) -> u64 {
    // SAFETY: the caller checked the CPU.
    unsafe {
        if folding.parameters.reflected {
            crc::<V, REFLECTED>(folding, bytes, 0)
        } else if folding.takes_words {
            crc::<V, WORDS>(folding, &bytes[..bytes.len() / 4 * 4], 0)
        } else {
            crc::<V, PLAIN>(folding, bytes, 0)
        }
    }
}

/// The CRC of each span of `bytes`. They do not depend on each other, so they overlap in the pipeline.
///
/// # Safety
/// The CPU has `V`, which is 64 bytes wide.
#[inline(always)]
pub(crate) unsafe fn many<V: Fold>(folding: &Folding, bytes: &[u8], spans: &[Span], crcs: &mut [u64]) {
    if folding.parameters.reflected {
        for (span, slot) in spans.iter().zip(crcs) {
            // SAFETY: the caller checked the CPU.
            *slot = unsafe { crc::<V, REFLECTED>(folding, &bytes[..span.end()], span.start as usize) };
        }
    } else if folding.takes_words {
        for (span, slot) in spans.iter().zip(crcs) {
            let words = Span { len: span.len / 4 * 4, ..*span };
            // SAFETY: the caller checked the CPU.
            *slot = unsafe { crc::<V, WORDS>(folding, &bytes[..words.end()], words.start as usize) };
        }
    } else {
        for (span, slot) in spans.iter().zip(crcs) {
            // SAFETY: the caller checked the CPU.
            *slot = unsafe { crc::<V, PLAIN>(folding, &bytes[..span.end()], span.start as usize) };
        }
    }
}

/// The CRC of `bytes[start..]`. The bytes before them may be read, and do not count.
///
/// # Safety
/// The CPU has `V`, which is 64 bytes wide.
#[inline(always)]
unsafe fn crc<V: Fold, const ORDER: u8>(folding: &Folding, bytes: &[u8], start: usize) -> u64 {
    debug_assert!(V::WIDTH == 64);
    let packet = &bytes[start..];
    let head_len = packet.len() - packet.len().saturating_sub(1) / 64 * 64;
    let (mut blocks, _) = packet[head_len..].as_chunks::<64>();

    // SAFETY: the head has at most 64 bytes, and lies in `bytes`. `starts` has 8 words from any index up to 64, and
    // `KEEP_LAST` has 64 bytes from 8 on.
    let mut sum = unsafe {
        let head = V::load_head(bytes, start + head_len, head_len);
        let starts = V::load(folding.starts.as_ptr().add(head_len).cast());
        let last_word = V::load(KEEP_LAST.as_ptr().add(8));
        in_order::<V, ORDER>(head.xor(starts.and(last_word)))
    };
    let by_64 = load_words(sum, &folding.by_64);

    // Two sums hide the multiplier's latency.
    if blocks.len() > 3 {
        let by_128 = load_words(sum, &folding.by_128);
        let mut second = load_block::<V, ORDER>(sum, &blocks[0]);
        let (pairs, odd) = blocks[1..].as_chunks::<2>();
        for pair in pairs {
            sum = sum.fold(by_128).xor(load_block::<V, ORDER>(sum, &pair[0]));
            second = second.fold(by_128).xor(load_block::<V, ORDER>(sum, &pair[1]));
        }
        sum = sum.fold(by_64).xor(second);
        blocks = odd;
    }
    for block in blocks {
        sum = sum.fold(by_64).xor(load_block::<V, ORDER>(sum, block));
    }
    reduce::<V, ORDER>(folding, sum) ^ folding.parameters.final_xor
}

/// The CRC that the last sum stands for, before its final XOR.
#[inline(always)]
fn reduce<V: Fold, const ORDER: u8>(folding: &Folding, sum: V) -> u64 {
    let total = sum.fold(load_words(sum, &folding.to_end)).sum();
    let low = total as u64;
    let high = (total >> 64) as u64;
    if ORDER == REFLECTED {
        let quotient = sum.multiply(low, folding.reciprocal) as u64;
        high ^ (sum.multiply(quotient, folding.polynomial) >> 63) as u64
    } else {
        let quotient = (sum.multiply(high, folding.reciprocal) >> 63) as u64;
        let remainder = low ^ sum.multiply(quotient, folding.polynomial) as u64;
        remainder >> (64 - folding.parameters.width)
    }
}

/// A CRC that is not reflected takes the first byte as the most significant.
#[inline(always)]
fn in_order<V: Fold, const ORDER: u8>(bytes: V) -> V {
    match ORDER {
        REFLECTED => bytes,
        PLAIN => bytes.reverse(),
        _ => reverse_words(bytes),
    }
}

/// Reverses the four words of each 16 bytes. The compiler turns this into one shuffle for each register.
#[inline(always)]
fn reverse_words<V: Vector>(bytes: V) -> V {
    let mut words = [0u32; 16];
    // SAFETY: `bytes` proves the CPU, both arrays have 64 bytes, and no vector is wider.
    unsafe {
        bytes.store(words.as_mut_ptr().cast());
        let [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = words;
        V::load([d, c, b, a, h, g, f, e, l, k, j, i, p, o, n, m].as_ptr().cast())
    }
}

#[inline(always)]
fn load_block<V: Fold, const ORDER: u8>(_proof: V, block: &[u8; 64]) -> V {
    // SAFETY: `_proof` shows that the CPU has `V`, and no vector is wider than 64 bytes.
    in_order::<V, ORDER>(unsafe { V::load(block.as_ptr()) })
}

#[inline(always)]
fn load_words<V: Fold>(_proof: V, words: &[u64; 8]) -> V {
    // SAFETY: `_proof` shows that the CPU has `V`, and no vector is wider than 64 bytes.
    unsafe { V::load(words.as_ptr().cast()) }
}
