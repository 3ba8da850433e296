//! HDLC's rule, a zero after every five ones, applied 40 bits at a time. The lowest bit of a word is the first.

use super::packer::{low_bits, take_word};

/// Bit i is set where bit i and the four after it are ones.
#[inline(always)]
pub(super) fn five_ones(bits: u64) -> u64 {
    let two = bits & bits >> 1;
    two & two >> 2 & bits >> 4
}

/// How many ones end a word of `count` bits, where `0 < count < 64`.
#[inline(always)]
pub(super) fn last_ones(bits: u64, count: u32) -> u32 {
    (bits << (64 - count)).leading_ones()
}

/// Gives `put` the stuffed bits of `bytes`, at most 48 a call. `ones < 5` counts those that came just before.
#[inline(always)]
pub(crate) fn stuff(mut bytes: &[u8], ones: &mut u32, mut put: impl FnMut(u64, u32)) {
    let mut before = *ones;
    while !bytes.is_empty() {
        let (word, count) = take_word::<false, 5>(&mut bytes);
        let (mut bits, mut count) = (word << before | low_bits(before), count + before);
        // The first round runs even with nothing to do, which costs less than a branch on random data.
        let mut fives = five_ones(bits);
        loop {
            // The bits after the first five ones, or no bit if there are none.
            let after = ((fives & fives.wrapping_neg()) << 5).wrapping_neg();
            count += u32::from(fives != 0);
            bits += bits & after;
            fives = (fives & after) << 1;
            if fives == 0 {
                break;
            }
        }
        put(bits >> before, count - before);
        before = last_ones(bits, count);
    }
    *ones = before;
}
