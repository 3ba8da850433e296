//! Tries every checksum that has a name, in every place, on a few packets.

use std::collections::HashSet;
use std::sync::LazyLock;

use fastcobs::Checksum;

use super::evidence::{ChecksumKind, Match, UnstuffedFrames, keep_best};
use super::place::{Place, value_of};

/// The longest header that is left out of a checksum at the end, and the furthest place of one inside a packet.
const LONGEST_SKIP: usize = 64;
const FURTHEST_AT: usize = 16;

/// The most bytes that all checksums together run over to find a first match. It bounds the places for long packets.
const BUDGET: usize = 64 << 20;

/// Each once, the narrowest first. `crc32`, `crc32c` and `fcs16` are in the catalogue again, under other names.
static NAMED: LazyLock<Vec<(Checksum, ChecksumKind)>> = LazyLock::new(|| {
    let mut seen = HashSet::new();
    let is_new =
        |crc: &Checksum| seen.insert([&b"123456789"[..], b"one", b"two", b"three"].map(|text| crc.compute(text)));
    let crcs = Checksum::all().filter(|crc| crc.size() > 0).filter(is_new).map(|crc| (crc, ChecksumKind::NamedCrc));
    let sums = Checksum::sums()
        .map(|sum| (sum, if sum == Checksum::STM32 { ChecksumKind::NamedCrc } else { ChecksumKind::Sum }));
    let mut named: Vec<_> = crcs.chain(sums).collect();
    named.sort_by_key(|(checksum, _)| checksum.size());
    named
});

/// The named checksums that fit best. Without `any_place`, a checksum follows its packet and covers all of it.
pub fn find_named(packets: &UnstuffedFrames<'_>, any_place: bool) -> Vec<Match> {
    let probes = probes(&packets.different);
    let cost = NAMED.len() * probes.iter().map(|probe| probe.len() + 1).sum::<usize>();
    let most_places = if any_place { (BUDGET / cost.max(1)).max(1) } else { 1 };
    let mut matches: Vec<Match> = Vec::new();
    for place in places().take(most_places) {
        // Looking inside costs the most, and a wide checksum at the end of nearly every packet leaves it nothing to
        // find.
        let is_final = |found: &Match| found.is_proven && !found.place.is_inside && found.checksum.size() > 1;
        if place.is_inside && matches.iter().any(is_final) {
            continue;
        }
        let confirm = |(checksum, kind): (Checksum, ChecksumKind)| packets.confirm(checksum, place, kind);
        matches.extend(fitting(place, &probes).into_iter().filter_map(confirm));
    }
    keep_best(matches)
}

/// The likeliest first.
fn places() -> impl Iterator<Item = Place> {
    let short_skips = (0..=FURTHEST_AT).map(Place::at_end);
    let long_skips = (FURTHEST_AT + 1..=LONGEST_SKIP).map(Place::at_end);
    let in_header = (0..=FURTHEST_AT).flat_map(|at| {
        let after_header = (at > 0).then(|| Place::inside(at, at, false));
        [Place::inside(at, 0, false), Place::inside(at, 0, true)].into_iter().chain(after_header)
    });
    let with_other_skips = (0..=FURTHEST_AT).flat_map(|at| {
        (1..=FURTHEST_AT).filter(move |&skip| skip != at).map(move |skip| Place::inside(at, skip, false))
    });
    short_skips.chain(in_header).chain(long_skips).chain(with_other_skips)
}

/// A few different packets of middling length. The shortest and the longest are the likeliest to be damaged.
fn probes<'a>(different: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let shares = [25, 40, 55, 70];
    let mut probes: Vec<&[u8]> =
        shares.iter().filter_map(|share| different.get(different.len() * share / 100).copied()).collect();
    probes.dedup();
    probes
}

/// The checksums that some of `probes` have at `place`, each in the byte order in which it stands there.
fn fitting(place: Place, probes: &[&[u8]]) -> Vec<(Checksum, ChecksumKind)> {
    let mut fitting = Vec::new();
    let mut covered = Vec::new();
    for of_one_size in NAMED.chunk_by(|(one, _), (other, _)| one.size() == other.size()) {
        let (first, _) = of_one_size[0];
        for probe in probes {
            let Some(bytes) = place.split(first.size(), probe, &mut covered) else { continue };
            let low_first = value_of(first.little_endian(), bytes);
            let high_first = value_of(first.big_endian(), bytes);
            for &(checksum, kind) in of_one_size {
                let value = checksum.compute(&covered);
                if value == low_first {
                    fitting.push((checksum.little_endian(), kind));
                }
                if value == high_first && checksum.size() > 1 {
                    fitting.push((checksum.big_endian(), kind));
                }
            }
        }
    }
    // One probe in 256 fits a checksum of 8 bits by chance, so that takes two.
    let is_proposed = |&(index, one): &(usize, &(Checksum, ChecksumKind))| {
        let needed = if one.0.size() == 1 && probes.len() > 2 { 2 } else { 1 };
        fitting[..=index].iter().filter(|other| *other == one).count() == needed
    };
    fitting.iter().enumerate().filter(is_proposed).map(|(_, one)| *one).collect()
}

pub fn other_order(checksum: Checksum) -> Checksum {
    if checksum.is_big_endian() { checksum.little_endian() } else { checksum.big_endian() }
}
