//! Solves for a CRC that is in no catalogue.

use fastcobs::Checksum;

use super::divisor::{self, Divisor, LONG_GCDS};
use super::evidence::{ChecksumKind, ENOUGH_PACKETS, Match, UnstuffedFrames, keep_best};
use super::named::other_order;
use super::place::{Place, value_of};
use super::start_value;

/// The longest header that is left out.
const LONGEST_SKIP: usize = 16;

/// A greatest common divisor's time grows with the square of the packets' length. Packets that are longer than this are
/// not solved for, and the sum of those squares bounds the skips.
const LONGEST_PACKET: usize = 4200;
const BUDGET: usize = 128 << 20;

/// The proven CRC at the end of the packets that fits best. Without `may_skip`, a CRC covers all of its packet.
pub fn find_unnamed(packets: &UnstuffedFrames<'_>, may_skip: bool) -> Option<Match> {
    if packets.different.len() < ENOUGH_PACKETS {
        return None;
    }
    let skips = 0..=if may_skip { LONGEST_SKIP } else { 0 };
    let mut divisors: Vec<Divisor> = Vec::new();
    let mut cost = 0;
    for skip in skips.clone() {
        let chosen = divisor::choose(&packets.different, skip);
        let Some(len) = chosen.last().map(|longest| longest.len()) else { break };
        if len > LONGEST_PACKET || cost > BUDGET {
            break;
        }
        cost += LONG_GCDS * len * len;
        let new: Vec<Divisor> = divisor::divisors(&chosen).into_iter().filter(|new| !divisors.contains(new)).collect();
        divisors.extend(new);
    }

    // A header that never changes can be left out, or be folded into the start value. Usual values tell which is true.
    let mut solved: Vec<(usize, Match)> = Vec::new();
    for divisor in divisors {
        solved.extend(skips.clone().filter_map(|skip| solve_start_and_xor(packets, divisor, Place::at_end(skip))));
    }
    // A factor of the polynomial is a narrower CRC that fits as well.
    let widest = keep_best(solved.iter().map(|(_, found)| *found).collect()).first()?.checksum.size();
    solved.retain(|(_, found)| found.checksum.size() == widest);
    let most = solved.iter().map(|(_, found)| found.packets).max().unwrap_or(0);
    solved.retain(|(_, found)| found.packets + most / 100 >= most);
    let most_usual = solved.iter().map(|(usual_values, _)| *usual_values).max();
    solved.retain(|(usual_values, _)| Some(*usual_values) == most_usual);
    keep_best(solved.into_iter().map(|(_, found)| found).collect()).first().copied()
}

/// The CRC that `divisor` is a part of, and how many usual values it has.
fn solve_start_and_xor(packets: &UnstuffedFrames<'_>, divisor: Divisor, place: Place) -> Option<(usize, Match)> {
    let from_zero = crc(divisor, 0, 0)?;
    let in_order = |value: u64| if divisor.reflected { value.reverse_bits() >> (64 - divisor.width) } else { value };
    let mut covered = Vec::new();
    let difference = |packet: &&[u8]| {
        let value = value_of(from_zero, place.split(from_zero.size(), packet, &mut covered)?);
        Some((covered.len(), in_order(value ^ from_zero.compute(&covered))))
    };
    let values = start_value::solve(divisor, packets.different.iter().filter_map(difference))?;
    let found =
        packets.confirm(crc(divisor, values.start, in_order(values.final_xor))?, place, ChecksumKind::Solved)?;
    Some((values.usual_values, Match { has_ambiguous_start: values.has_ambiguous_start, ..found }))
}

fn crc(Divisor { width, poly, reflected, is_swapped }: Divisor, init: u64, xorout: u64) -> Option<Checksum> {
    let line =
        format!("width={width} poly={poly:#x} init={init:#x} refin={reflected} refout={reflected} xorout={xorout:#x}");
    Checksum::from_name(&line).map(|crc| if is_swapped { other_order(crc) } else { crc })
}
