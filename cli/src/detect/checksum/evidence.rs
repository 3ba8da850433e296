//! Weighs a proposed checksum against chance, in bits: n bits is what chance gives once in 2^n tries.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};

use fastcobs::Checksum;

use super::place::{Place, value_of};
use super::polynomial::Polynomial;

/// The bits that prove a checksum: 14, and what it takes to choose among the named ones.
const PROOF: usize = 14 + 7;
/// What it takes to choose among the skips, and among the places inside a packet.
const FOR_SKIP: usize = 6;
const FOR_INSIDE: usize = 9;
/// A solved CRC's polynomial, start value and final XOR could each be chosen to fit one packet.
const SOLVED_PARAMETERS: usize = 3;

/// With fewer different packets than this, some CRC could be there and not be proven. A CRC-8 after a header
/// needs four, and as many again may be cut or damaged.
pub const ENOUGH_PACKETS: usize = 2 * (PROOF + FOR_SKIP).div_ceil(8);

/// What a reading's frames unstuff to, with any checksum still in them.
pub struct UnstuffedFrames<'a> {
    all: Vec<&'a [u8]>,
    /// Each of them once, the shortest first.
    pub(super) different: Vec<&'a [u8]>,
    /// How many frames there are, with those that gave no packet.
    frames: usize,
}

/// How a checksum came to be proposed, which says how easily it fits by accident.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ChecksumKind {
    NamedCrc,
    Sum,
    Solved,
}

#[derive(Clone, Copy)]
pub struct Match {
    pub checksum: Checksum,
    pub place: Place,
    /// The packets that have it.
    pub packets: usize,
    /// Whether chance is ruled out.
    pub is_proven: bool,
    /// Whether another start value fits these packets too, and would give another CRC at some other length.
    pub has_ambiguous_start: bool,
}

/// A packet that has the checksum.
struct Hit {
    covered: Vec<u8>,
    value: u64,
}

impl<'a> UnstuffedFrames<'a> {
    pub fn new(all: Vec<&'a [u8]>, frames: usize) -> Self {
        let mut different = all.clone();
        different.sort_unstable_by_key(|packet| (packet.len(), *packet));
        different.dedup();
        Self { all, different, frames }
    }

    /// Tries a checksum on all of them. `None` means that too few have it, or that it is an accident of their layout.
    pub(super) fn confirm(&self, checksum: Checksum, place: Place, kind: ChecksumKind) -> Option<Match> {
        let hits = self.hits(checksum, place)?;
        // The first frame may be cut.
        let misses = (self.frames - hits.len()).saturating_sub(1);
        // Runs of zeros match many checksums, so only different values are evidence.
        let telling = hits.iter().map(|hit| hit.value).filter(|&value| value != 0).collect::<HashSet<_>>().len();
        // A checksum's values differ about as much as its packets do.
        let is_varied = 4 * telling >= self.different.len().min(64);
        let most_misses = if kind == ChecksumKind::NamedCrc { hits.len() } else { hits.len() / 3 };
        if !is_varied || misses > most_misses {
            return None;
        }

        let width = 8 * checksum.size();
        // Damage may have made a few of the unpredicted values.
        let unpredicted_values = |byte: usize| unpredicted_values(&hits, byte).saturating_sub(misses / 4);
        let of_values = match kind {
            ChecksumKind::NamedCrc => width * telling,
            // The higher bytes of a sum change slowly, so they count for nothing.
            ChecksumKind::Sum => 8 * unpredicted_values(0),
            ChecksumKind::Solved if vary_in_few_ways(&hits) => 0,
            ChecksumKind::Solved => {
                width * (0..checksum.size()).map(unpredicted_values).min()?.saturating_sub(SOLVED_PARAMETERS)
            }
        };
        let bits = of_values.min((width * hits.len()).saturating_sub(4 * misses));
        let of_place = if place.is_inside { FOR_INSIDE } else { usize::from(place.skip > 0) * FOR_SKIP };
        let is_proven = bits >= PROOF + of_place;
        let may_yet_be_proven = kind == ChecksumKind::NamedCrc || self.different.len() < ENOUGH_PACKETS;
        let found = Match { checksum, place, packets: hits.len(), is_proven, has_ambiguous_start: false };
        (is_proven || may_yet_be_proven).then_some(found)
    }

    /// `None` as soon as it is clear that they are few.
    fn hits(&self, checksum: Checksum, place: Place) -> Option<Vec<Hit>> {
        let mut hits = Vec::new();
        let mut covered = Vec::new();
        for (index, packet) in self.all.iter().enumerate() {
            let value = place.split(checksum.size(), packet, &mut covered).map(|bytes| value_of(checksum, bytes));
            match value {
                Some(value) if value == checksum.compute(&covered) => {
                    hits.push(Hit { covered: covered.clone(), value })
                }
                _ if index >= 32 && 8 * hits.len() < index => return None,
                _ => {}
            }
        }
        Some(hits)
    }
}

/// Whether the packets are mostly XORs of a few others, as when only a counter or one reading changes. The last bytes
/// of such packets often fit some polynomial, and the XORs then fit for free.
fn vary_in_few_ways(hits: &[Hit]) -> bool {
    /// More than a reading of two bytes has.
    const ENOUGH_WAYS: usize = 20;
    let different: BTreeSet<&[u8]> = hits.iter().map(|hit| hit.covered.as_slice()).collect();
    let enough = ENOUGH_WAYS.min(3 * different.len() / 4);
    // Gaussian elimination, with a row for each degree.
    let mut independent = HashMap::<usize, Polynomial>::new();
    for covered in different {
        let mut rest = Polynomial::from_bytes(covered);
        while let Some(row) = rest.degree().and_then(|degree| independent.get(&degree)) {
            rest.add_shifted(row, 0);
        }
        independent.extend(rest.degree().map(|degree| (degree, rest)));
        if independent.len() >= enough {
            return false;
        }
    }
    true
}

/// In how many ways one byte of the checksum departs from the best guess that a single covered byte, or the length,
/// gives of it. A counter, a copy of a field, or a length can equal a sum in every packet, but never departs.
fn unpredicted_values(hits: &[Hit], byte: usize) -> usize {
    /// How many bytes at each end of a packet are tried, and on how many packets.
    const REACH: usize = 64;
    const SAMPLE: usize = 128;
    let sample: Vec<&Hit> = hits.iter().step_by(hits.len().div_ceil(SAMPLE).max(1)).collect();
    let actual: Vec<u8> = sample.iter().map(|hit| hit.value.to_le_bytes()[byte]).collect();
    let column = |pick: &dyn Fn(&[u8]) -> Option<&u8>| -> Vec<u8> {
        sample.iter().map(|hit| pick(&hit.covered).copied().unwrap_or(0)).collect()
    };
    let mut columns = vec![sample.iter().map(|hit| hit.covered.len() as u8).collect()];
    let longest = sample.iter().map(|hit| hit.covered.len()).max().unwrap_or(0);
    for index in 0..longest.min(REACH) {
        columns.push(column(&|covered| covered.get(index)));
        columns.push(column(&|covered| covered.iter().nth_back(index)));
    }
    columns.iter().map(|column| prediction_errors(&actual, column)).min().unwrap_or(0)
}

/// The fewest different errors, but for the first, of a guess of `actual` that is `source` XORed with a constant, or a
/// small multiple of it plus a constant.
fn prediction_errors(actual: &[u8], source: &[u8]) -> usize {
    let count = |error: &dyn Fn(u8, u8) -> u8| {
        let mut seen = [false; 256];
        let mut count = 0;
        for (&actual, &source) in actual.iter().zip(source) {
            count += usize::from(!std::mem::replace(&mut seen[usize::from(error(actual, source))], true));
        }
        count
    };
    let by_multiple = |factor: i8| count(&|actual, source| actual.wrapping_sub(source.wrapping_mul(factor as u8)));
    (-3..=3).map(by_multiple).fold(count(&|actual, source| actual ^ source), usize::min).saturating_sub(1)
}

/// The best of `matches`, and those that are as good. If any is proven, all are.
pub(super) fn keep_best(mut matches: Vec<Match>) -> Vec<Match> {
    let most = |matches: &[Match]| matches.iter().map(|found| found.packets).max().unwrap_or(0);
    keep_top(&mut matches, |found| found.is_proven);
    // A narrower checksum may be a part of the true one. It then passes some damage as well.
    let of_any_width = most(&matches);
    matches.retain(|found| 10 * found.packets >= 9 * of_any_width);
    keep_top(&mut matches, |found| found.checksum.size());
    // So does one that leaves out a byte that makes no difference.
    let of_any_place = most(&matches);
    matches.retain(|found| found.packets + of_any_place / 100 >= of_any_place);
    keep_top(&mut matches, |found| (Reverse(found.place), found.packets));
    matches
}

fn keep_top<K: Ord>(matches: &mut Vec<Match>, key: impl Fn(&Match) -> K) {
    let top = matches.iter().map(&key).max();
    matches.retain(|found| Some(key(found)) == top);
}
