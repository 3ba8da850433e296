//! Finds the paper's marker, a one and fifteen zeros, 40 bits at a time.
//!
//! Every byte of a COBS frame has a one somewhere, so a frame has at most fourteen zeros in a row.

use super::packer::low_bits;
use super::scan::{Mark, Run, Scan, Word};

pub(super) const MARKER: u64 = 0x8000;

#[derive(Clone, Copy)]
pub(super) struct Markers {
    /// Whether more zeros and a start bit follow a marker.
    pub asynchronous: bool,
}

impl Scan for Markers {
    const MSB_FIRST: bool = true;

    #[inline(always)]
    fn scan(self, run: &mut Run, word: &mut Word) -> (Word, Option<Mark>) {
        let (bits, count) = (word.bits, word.count + run.len);
        if run.idle {
            let rest = bits.checked_ilog2();
            run.idle = rest.is_none();
            *word = rest.map_or(Word::default(), |count| Word { bits: bits & low_bits(count), count });
            return (Word::default(), rest.map(|_| Mark::Start));
        }
        // Bit i of `fifteen` is set where bit i and the fourteen before it on the line are zeros.
        let zeros = !bits & low_bits(count);
        let two = zeros & zeros >> 1;
        let four = two & two >> 2;
        let eight = four & four >> 4;
        let fifteen = eight & eight >> 7;
        if let Some(rest) = fifteen.checked_ilog2() {
            *run = Run { len: 0, idle: self.asynchronous };
            *word = Word { bits: bits & low_bits(rest), count: rest };
            return (Word { bits: bits >> (rest + 15), count: count - rest - 15 }, Some(Mark::Boundary));
        }
        run.len = (bits | 1 << count).trailing_zeros();
        *word = Word::default();
        (Word { bits: bits >> run.len, count: count - run.len }, None)
    }
}
