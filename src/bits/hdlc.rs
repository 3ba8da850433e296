//! Finds HDLC's flags and aborts, and removes its stuffed zeros, 40 bits at a time.

use super::bit_stuffing::{five_ones, last_ones};
use super::packer::low_bits;
use super::scan::{Mark, Run, Scan, Word};

pub(super) const FLAG: u64 = 0x7E;

#[derive(Clone, Copy)]
pub(super) struct Hdlc;

impl Scan for Hdlc {
    const MSB_FIRST: bool = false;

    #[inline(always)]
    fn scan(self, run: &mut Run, word: &mut Word) -> (Word, Option<Mark>) {
        if run.idle {
            let ones = word.bits.trailing_ones();
            run.idle = ones == word.count;
            *word = Word { bits: word.bits >> ones, count: word.count - ones };
            return (Word::default(), (!run.idle).then_some(Mark::Start));
        }
        let (bits, count) = (word.bits << run.len | low_bits(run.len), word.count + run.len);
        let fives = five_ones(bits);
        let six_at = (fives & bits >> 5).trailing_zeros();
        if six_at + 6 < count {
            // The bit after six ones tells a flag from an abort.
            let aborted = bits >> (six_at + 6) & 1 == 1;
            *run = Run { len: 0, idle: aborted };
            *word = Word { bits: bits >> (six_at + 7), count: count - six_at - 7 };
            return (unstuff(bits, fives, six_at), Some(if aborted { Mark::Abort } else { Mark::Boundary }));
        }
        run.len = last_ones(bits, count);
        *word = Word::default();
        (unstuff(bits, fives, count - run.len), None)
    }
}

/// The first `count` bits, without the zero after each run that starts at a bit of `fives`.
#[inline(always)]
fn unstuff(bits: u64, fives: u64, mut count: u32) -> Word {
    let (mut bits, mut stuffed) = (bits & low_bits(count), fives << 5 & low_bits(count));
    // The first round runs even with nothing to do, which costs less than a branch on random data.
    loop {
        let later = (stuffed & stuffed.wrapping_neg()).wrapping_neg();
        count -= u32::from(stuffed != 0);
        bits -= (bits & later) >> 1;
        stuffed = (stuffed & stuffed.wrapping_sub(1)) >> 1;
        if stuffed == 0 {
            return Word { bits, count };
        }
    }
}
