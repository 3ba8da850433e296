//! Sums the overhead of any number of packets, in bounded memory.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::method::Method;

/// The overhead of every [`Method`] on the packets so far. The [module](super) has an example.
#[derive(Clone, Debug)]
pub struct Report {
    packets: u64,
    bytes: u64,
    longest: usize,
    tallies: Vec<Tally>,
}

/// One method's part of a [`Report`].
#[derive(Clone, Debug, Default)]
pub struct Tally {
    total: i64,
    extremes: Option<(i64, i64)>,
    histogram: BTreeMap<i64, u64>,
}

impl Default for Report {
    fn default() -> Self {
        Self::new()
    }
}

impl Report {
    /// A report on no packets.
    pub fn new() -> Self {
        Self { packets: 0, bytes: 0, longest: 0, tallies: alloc::vec![Tally::default(); Method::ALL.len()] }
    }

    /// Counts one more packet.
    pub fn add(&mut self, packet: &[u8]) {
        self.packets += 1;
        self.bytes += packet.len() as u64;
        self.longest = self.longest.max(packet.len());
        for (method, tally) in Method::ALL.iter().zip(&mut self.tallies) {
            let bits = method.overhead_bits(packet);
            tally.total += bits;
            tally.extremes =
                Some(tally.extremes.map_or((bits, bits), |(least, most)| (least.min(bits), most.max(bits))));
            *tally.histogram.entry(bits.clamp(-Tally::HISTOGRAM_BITS, Tally::HISTOGRAM_BITS)).or_default() += 1;
        }
    }

    /// The number of packets.
    pub fn packets(&self) -> u64 {
        self.packets
    }

    /// Their bytes in all.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The length of the longest, for [`Method::worst_case_bits`].
    pub fn longest(&self) -> usize {
        self.longest
    }

    /// What `method` added.
    pub fn tally(&self, method: Method) -> &Tally {
        &self.tallies[method as usize]
    }
}

impl Tally {
    /// The histogram's reach on either side of zero. A packet beyond it counts at the edge.
    pub const HISTOGRAM_BITS: i64 = 1 << 15;

    /// The bits added to all packets.
    pub fn total_bits(&self) -> i64 {
        self.total
    }

    /// The fewest bits added to one packet.
    pub fn least_bits(&self) -> Option<i64> {
        self.extremes.map(|(least, _)| least)
    }

    /// The most bits added to one packet.
    pub fn most_bits(&self) -> Option<i64> {
        self.extremes.map(|(_, most)| most)
    }

    /// Each overhead in bits that occurred, in rising order, and for how many packets.
    pub fn histogram(&self) -> impl Iterator<Item = (i64, u64)> {
        self.histogram.iter().map(|(&bits, &packets)| (bits, packets))
    }
}
