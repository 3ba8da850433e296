//! Finds a CRC's start value I and its final XOR X, once its polynomial P is known.
//!
//! A packet's *difference* is how its CRC differs from one that starts from zero and has no final XOR. Over n bytes
//! that is I·x^(8n) + X, modulo P. So the differences at two lengths give linear equations for the bits of I, and I
//! then gives X.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::divisor::Divisor;

/// How many of the commonest differences are used, and how many of those are tried as the one that the others must
/// agree with.
const DIFFERENCES: usize = 48;
const ANCHORS: usize = 4;

/// Both values are unreflected.
pub struct StartAndXor {
    pub start: u64,
    pub final_xor: u64,
    /// How many of the two are all zeros or all ones, as most CRCs have them.
    pub usual_values: usize,
    /// Whether another start value fits too, and would give another CRC at some other length.
    pub has_ambiguous_start: bool,
}

/// Packets that have one length and one difference.
#[derive(Clone, Copy)]
struct Group {
    /// x^(8n) modulo P.
    power: u64,
    difference: u64,
    packets: usize,
}

/// The values that fit the most packets. Each of `differences` is a length, and the unreflected difference of a packet
/// of it.
pub fn solve(divisor: Divisor, differences: impl Iterator<Item = (usize, u64)>) -> Option<StartAndXor> {
    let groups = groups(divisor, differences);
    let commonest = *groups.first()?;
    let agreeing = (0..groups.len().min(ANCHORS)).map(|anchor| agree_with(divisor, &groups, anchor));
    let (mut anchor, mut equations, packets) = agreeing.rev().max_by_key(|(.., packets)| *packets)?;
    // Some start value fits any one packet of another length, even a damaged one. It takes more to believe it.
    if packets < commonest.packets + if divisor.width == 8 { 4 } else { 2 } {
        (anchor, equations) = (commonest, Equations::new(divisor));
    }

    let one_byte_more = divisor.times(anchor.power, divisor.power(8)) ^ anchor.power;
    let has_ambiguous_start =
        equations.with(one_byte_more, divisor.times(equations.solution(), one_byte_more))?.rank() > equations.rank();

    let ones = u64::MAX >> (64 - divisor.width);
    let usual_start = [ones, 0].map(|start| equations.with(1, start));
    let usual_final_xor = [0, ones].map(|final_xor| equations.with(anchor.power, anchor.difference ^ final_xor));
    let choices = usual_start.iter().chain(&usual_final_xor).flatten().chain([&equations]);
    let values = choices.map(Equations::solution).map(|start| {
        let final_xor = anchor.difference ^ divisor.times(start, anchor.power);
        let usual_values = [start, final_xor].iter().filter(|value| [0, ones].contains(value)).count();
        StartAndXor { start, final_xor, usual_values, has_ambiguous_start }
    });
    values.min_by_key(|values| Reverse(values.usual_values))
}

/// The largest groups, the largest first.
fn groups(divisor: Divisor, differences: impl Iterator<Item = (usize, u64)>) -> Vec<Group> {
    let mut counts = BTreeMap::<(usize, u64), usize>::new();
    differences.for_each(|key| *counts.entry(key).or_default() += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    // Among equals the difference sets the order, since the shortest packets are the likeliest to be damaged.
    counts.sort_by_key(|&((_, difference), packets)| (Reverse(packets), difference));
    let group = |((len, difference), packets): ((usize, u64), usize)| Group {
        power: divisor.power(8 * len),
        difference,
        packets,
    };
    counts.into_iter().take(DIFFERENCES).map(group).collect()
}

/// The group at `anchor`, the equations of each other group in turn that does not contradict them, and their packets.
fn agree_with(divisor: Divisor, groups: &[Group], anchor: usize) -> (Group, Equations, usize) {
    let (before, rest) = groups.split_at(anchor);
    let anchor = rest[0];
    let mut equations = Equations::new(divisor);
    let mut packets = 0;
    for group in rest.iter().chain(before) {
        if let Some(more) = equations.with(anchor.power ^ group.power, anchor.difference ^ group.difference) {
            equations = more;
            packets += group.packets;
        }
    }
    (anchor, equations, packets)
}

/// Arithmetic modulo the polynomial.
impl Divisor {
    fn times_x(self, value: u64) -> u64 {
        let leaving = value >> (self.width - 1);
        (value ^ leaving << (self.width - 1)) << 1 ^ (leaving * self.poly)
    }

    fn times(self, first: u64, second: u64) -> u64 {
        (0..self.width).rfold(0, |product, bit| self.times_x(product) ^ ((second >> bit & 1) * first))
    }

    /// x^`exponent`, by squaring.
    fn power(self, exponent: usize) -> u64 {
        (0..usize::BITS - exponent.leading_zeros()).rfold(1, |power, bit| {
            let square = self.times(power, power);
            if exponent >> bit & 1 == 1 { self.times_x(square) } else { square }
        })
    }
}

/// What is known of the start value's bits, in row echelon form.
#[derive(Clone)]
struct Equations {
    divisor: Divisor,
    /// Some of the bits, and their XOR. Row n has bit n as its highest.
    rows: [Option<(u64, bool)>; 64],
}

impl Equations {
    fn new(divisor: Divisor) -> Self {
        Self { divisor, rows: [None; 64] }
    }

    fn rank(&self) -> usize {
        self.rows.iter().flatten().count()
    }

    /// These and I·`factor` = `product`, unless that contradicts them.
    fn with(&self, factor: u64, product: u64) -> Option<Self> {
        let terms = std::iter::successors(Some(factor), |&term| Some(self.divisor.times_x(term)));
        let terms: Vec<u64> = terms.take(self.divisor.width).collect();
        let mut equations = self.clone();
        for bit in 0..self.divisor.width {
            let bits = terms.iter().rfold(0, |bits, term| bits << 1 | term >> bit & 1);
            equations.insert(bits, product >> bit & 1 == 1)?;
        }
        Some(equations)
    }

    fn insert(&mut self, mut bits: u64, mut xor: bool) -> Option<()> {
        while let Some(highest) = bits.checked_ilog2() {
            let Some((row_bits, row_xor)) = self.rows[highest as usize] else {
                self.rows[highest as usize] = Some((bits, xor));
                return Some(());
            };
            bits ^= row_bits;
            xor ^= row_xor;
        }
        (!xor).then_some(())
    }

    /// The start value that keeps them all, and has zeros where they leave a choice.
    fn solution(&self) -> u64 {
        let mut start = 0;
        for (highest, row) in self.rows.iter().enumerate() {
            if row.is_some_and(|(bits, xor)| xor != ((bits & start).count_ones() % 2 == 1)) {
                start |= 1 << highest;
            }
        }
        start
    }
}
