//! Adds bytes up, 64 a step.
//!
//! As for a CRC, a packet is cut from its end, and zeros before its short first block change nothing. A running sum
//! counts each byte once for itself and once for every byte after it. With blocks of 4:
//!
//! ```text
//! bytes                  | 0 0 a b | c d e f |
//! weight in its block      4 3 2 1   4 3 2 1
//! 4 for each later block   4 4 4 4   0 0 0 0
//! ```

use super::crc::head_by_mask;
use crate::kernel::types::{Span, Total};
use crate::kernel::vector::{Pair, Vector, count_from};

/// A vector whose bytes can be added up.
pub(crate) trait Addends: Vector {
    type Sums: Sums;

    /// For one packet below this length, a plain loop is faster, because its head has to be copied.
    const SHORTEST: usize = 32;

    /// Lanes that add up to the sum of the bytes.
    fn sums(self) -> Self::Sums;

    /// Lanes that add up to the sum of each byte times its weight. No weight is above 64.
    fn weighted_sums(self, weights: Self) -> Self::Sums;

    /// The XOR of all the 8-byte parts.
    fn xor_of_words(self) -> u64;

    /// The `count` bytes before `end`, after zeros.
    ///
    /// # Safety
    /// As for [`head_by_mask`].
    #[inline(always)]
    unsafe fn head(bytes: &[u8], end: usize, count: usize) -> Self {
        // SAFETY: the same conditions.
        unsafe { head_by_mask(bytes, end, count) }
    }
}

/// Lanes of 32 bits, which wrap around. A value proves that the CPU has their instructions.
pub(crate) trait Sums: Copy {
    fn plus(self, other: Self) -> Self;

    fn times_64(self) -> Self;

    /// The sum of these lanes in the low half, and that of `high`'s in the high half.
    fn totals(self, high: Self) -> u64;
}

impl<V: Addends> Addends for Pair<V> {
    type Sums = V::Sums;

    #[inline(always)]
    fn sums(self) -> V::Sums {
        self.0.sums().plus(self.1.sums())
    }

    #[inline(always)]
    fn weighted_sums(self, weights: Self) -> V::Sums {
        self.0.weighted_sums(weights.0).plus(self.1.weighted_sums(weights.1))
    }

    #[inline(always)]
    fn xor_of_words(self) -> u64 {
        self.0.xor(self.1).xor_of_words()
    }
}

/// A [`Total`] as a constant argument.
const XOR: usize = Total::Xor as usize;
const SUM: usize = Total::Sum as usize;

/// The total of each span of `bytes`. They do not depend on each other, so they overlap in the pipeline.
///
/// # Safety
/// The CPU has `V`, which is 64 bytes wide.
#[inline(always)]
pub(crate) unsafe fn many<V: Addends, const TOTAL: usize>(bytes: &[u8], spans: &[Span], totals: &mut [u64]) {
    for (span, slot) in spans.iter().zip(totals) {
        // SAFETY: the caller checked the CPU.
        *slot = unsafe { total::<V, TOTAL>(&bytes[..span.end()], span.start as usize) };
    }
}

/// The total of `bytes[start..]`. The bytes before them may be read, and do not count.
///
/// # Safety
/// The CPU has `V`, which is 64 bytes wide.
#[inline(always)]
pub(crate) unsafe fn total<V: Addends, const TOTAL: usize>(bytes: &[u8], start: usize) -> u64 {
    debug_assert!(V::WIDTH == 64);
    let packet = &bytes[start..];
    let head_len = packet.len() - packet.len().saturating_sub(1) / 64 * 64;
    let (blocks, _) = packet[head_len..].as_chunks::<64>();
    // SAFETY: the caller checked the CPU. The head has at most 64 bytes, and lies in `bytes`.
    let head = unsafe { V::head(bytes, start + head_len, head_len) };
    match TOTAL {
        XOR => xor(head, blocks),
        SUM => sum(head, blocks),
        _ => running(head, blocks),
    }
}

#[inline(always)]
fn xor<V: Addends>(mut xor: V, blocks: &[[u8; 64]]) -> u64 {
    for block in blocks {
        xor = xor.xor(load(xor, block));
    }
    xor.xor_of_words()
}

#[inline(always)]
fn sum<V: Addends>(head: V, blocks: &[[u8; 64]]) -> u64 {
    let mut sums = head.sums();
    for block in blocks {
        sums = sums.plus(load(head, block).sums());
    }
    sums.totals(sums)
}

#[inline(always)]
fn running<V: Addends>(head: V, blocks: &[[u8; 64]]) -> u64 {
    const RUN: usize = Total::LONGEST_RUN / 64;
    let (first, later) = blocks.split_at(blocks.len() % RUN);
    let mut total = run(head, first);
    for blocks in later.as_chunks::<RUN>().0 {
        let next = run(load(head, &blocks[0]), &blocks[1..]);
        let [sum, next_sum] = [total as u32, next as u32].map(u64::from);
        let running = (total >> 32) + Total::LONGEST_RUN as u64 * sum + (next >> 32);
        total = (running % Total::MODULUS) << 32 | ((sum + next_sum) % Total::MODULUS);
    }
    total
}

/// The running total of at most [`Total::LONGEST_RUN`] bytes.
#[inline(always)]
fn run<V: Addends>(head: V, blocks: &[[u8; 64]]) -> u64 {
    let weights = load(head, &const { count_from(64, -1) });
    let mut sums = head.sums();
    let mut weighted = head.weighted_sums(weights);
    for block in blocks {
        let block = load(head, block);
        weighted = weighted.plus(sums.times_64().plus(block.weighted_sums(weights)));
        sums = sums.plus(block.sums());
    }
    sums.totals(weighted)
}

#[inline(always)]
fn load<V: Vector>(_proof: V, block: &[u8; 64]) -> V {
    // SAFETY: `_proof` shows that the CPU has `V`, and no vector is wider than 64 bytes.
    unsafe { V::load(block.as_ptr()) }
}
