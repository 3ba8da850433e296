//! Finds the CRC at the end of a reading's packets, with its byte order and the header that it leaves out.

use std::collections::HashSet;

use fastcobs::{Checksum, Codec};

use super::reading::Reading;

/// The longest header that is looked for.
const LONGEST_SKIP: usize = 64;
/// The most bytes that all CRCs together run over to find a first match. It bounds the skips for long packets.
const BUDGET: usize = 32 << 20;
/// The bits of evidence that prove a CRC: 14, and what it takes to choose among the CRCs, and among the skips.
const PROOF: usize = 14 + 7;
const PROOF_WITH_SKIP: usize = PROOF + 6;
/// With fewer different packets than this, some CRC could be there and not be proven. A CRC-8 after a header
/// needs four, and as many again may be cut or damaged.
pub const ENOUGH_PACKETS: usize = 2 * PROOF_WITH_SKIP.div_ceil(8);

#[derive(Clone, Copy)]
pub struct Match {
    pub checksum: Checksum,
    pub skip: usize,
    /// The packets that end with it.
    pub packets: usize,
    /// Whether chance is ruled out.
    pub is_proven: bool,
}

/// The widest CRCs that end at least half of the packets, and of those the best. If any is proven, all are.
pub fn find(reading: &Reading<'_>, may_skip: bool) -> Vec<Match> {
    let packets: Vec<&[u8]> = reading.frames.iter().map(|frame| frame.packet.as_slice()).collect();
    let probes = probes(&packets);
    let catalogue = catalogue();
    let cost = catalogue.len() * probes.iter().map(|probe| probe.len() + 1).sum::<usize>();
    let longest_skip = if may_skip { LONGEST_SKIP.min(BUDGET / cost.max(1)) } else { 0 };

    let mut calculator = Calculator::default();
    let mut matches = Vec::new();
    for skip in 0..=longest_skip {
        for &crc in &catalogue {
            let mut orders: Vec<Checksum> = Vec::new();
            for probe in &probes {
                orders.extend(calculator.order_in(crc, skip, probe).filter(|order| !orders.contains(order)));
            }
            for checksum in orders {
                matches.extend(confirm(&mut calculator, checksum, skip, &packets, reading.total()));
            }
        }
    }
    // Some CRCs are multiples of a narrower one, which then fits as well.
    let rank = |found: &Match| (found.is_proven, found.checksum.size(), found.packets, LONGEST_SKIP - found.skip);
    let best = matches.iter().map(rank).max();
    matches.retain(|found| Some(rank(found)) == best);
    matches
}

/// Every CRC once. `crc32`, `crc32c` and `fcs16` are in the catalogue again, under other names.
fn catalogue() -> Vec<Checksum> {
    let mut calculator = Calculator::default();
    let mut seen = HashSet::new();
    let is_new = |crc: &Checksum| {
        crc.size() > 0
            && seen.insert(
                [&b"123456789"[..], b"one", b"two", b"three"].map(|text| calculator.trailer(*crc, text).to_vec()),
            )
    };
    Checksum::all().filter(is_new).collect()
}

/// A few different packets of middling length. The shortest and the longest are the likeliest to be damaged.
fn probes<'a>(packets: &[&'a [u8]]) -> Vec<&'a [u8]> {
    let mut sorted = packets.to_vec();
    sorted.sort_by_key(|packet| (packet.len(), *packet));
    sorted.dedup();
    let mut probes: Vec<&[u8]> =
        [25, 40, 55, 70].iter().filter_map(|share| sorted.get(sorted.len() * share / 100).copied()).collect();
    probes.dedup();
    probes
}

/// Tries a CRC that ended one packet on all of them. `frames` counts those too that gave no packet.
fn confirm(
    calculator: &mut Calculator,
    checksum: Checksum,
    skip: usize,
    packets: &[&[u8]],
    frames: usize,
) -> Option<Match> {
    let mut values = HashSet::new();
    let mut hits = 0;
    for (index, packet) in packets.iter().enumerate() {
        if calculator.ends(checksum, skip, packet) {
            values.insert(&packet[packet.len() - checksum.size()..]);
            hits += 1;
        } else if index >= 64 && 8 * hits < index {
            return None;
        }
    }
    // The first frame may be cut. Runs of zeros match many CRCs, so only different values are evidence.
    let misses = (frames - hits).saturating_sub(1);
    let width = 8 * checksum.size();
    let telling = values.iter().filter(|value| value.iter().any(|&byte| byte != 0)).count();
    let bits = (width * telling).min((width * hits).saturating_sub(4 * misses));
    // A CRC's values differ about as much as its packets do.
    let different = packets.iter().collect::<HashSet<_>>().len();
    let is_varied = 4 * telling >= different.min(64);
    let is_proven = is_varied && bits >= if skip == 0 { PROOF } else { PROOF_WITH_SKIP };
    (hits >= misses && is_varied).then_some(Match { checksum, skip, packets: hits, is_proven })
}

/// Computes CRCs in reused buffers. The library gives a CRC only as part of a frame.
#[derive(Default)]
struct Calculator {
    frame: Vec<u8>,
    decoded: Vec<u8>,
}

impl Calculator {
    /// The bytes that `checksum` adds to `data`.
    fn trailer(&mut self, checksum: Checksum, data: &[u8]) -> &[u8] {
        let codec = Codec::default().with_checksum(checksum);
        let room = codec.max_encoded_len(data.len()) + 64;
        if self.frame.len() < room {
            self.frame = vec![0; room];
            self.decoded = vec![0; room];
        }
        let encoded = codec.encode(data, &mut self.frame);
        let decoded = encoded.and_then(|len| fastcobs::decode(&self.frame[..len], &mut self.decoded));
        decoded.map_or(&[], |len| &self.decoded[data.len()..len])
    }

    fn ends(&mut self, checksum: Checksum, skip: usize, packet: &[u8]) -> bool {
        split(checksum, skip, packet).is_some_and(|(data, trailer)| self.trailer(checksum, data) == trailer)
    }

    /// `crc` in the byte order in which it ends `packet`, if it does.
    fn order_in(&mut self, crc: Checksum, skip: usize, packet: &[u8]) -> Option<Checksum> {
        let (data, trailer) = split(crc, skip, packet)?;
        let expected = self.trailer(crc, data);
        if expected == trailer { Some(crc) } else { expected.iter().rev().eq(trailer).then(|| other_order(crc)) }
    }
}

/// The part of a packet that the checksum covers, and the checksum.
fn split(checksum: Checksum, skip: usize, packet: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = packet.get(skip..)?;
    rest.split_at_checked(rest.len().checked_sub(checksum.size())?)
}

pub fn other_order(checksum: Checksum) -> Checksum {
    if checksum == checksum.big_endian() { checksum.little_endian() } else { checksum.big_endian() }
}
