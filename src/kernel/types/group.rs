//! Packets that are encoded together.

use core::mem::MaybeUninit;

use super::frame::Span;

/// Packets that are encoded together. Unsafe code trusts that they are short, so they are private.
pub(crate) struct Group<'a> {
    packets: [&'a [u8]; Group::MOST],
    count: usize,
    shortest: usize,
    bytes: usize,
}

impl<'a> Group<'a> {
    pub(crate) const MOST: usize = 64;

    /// The longest packet, with its checksum. From any of 16 bytes, the next zero's index then fits a byte.
    pub(crate) const LONGEST: usize = 255 - 16;

    /// The most zeros after a packet on the stage: its checksum, two delimiters and the next code.
    pub(crate) const MOST_GAP: usize = 12;

    #[inline]
    pub(crate) fn new() -> Self {
        Self { packets: [&[]; Group::MOST], count: 0, shortest: usize::MAX, bytes: 0 }
    }

    /// Makes the group the next packets, up to the first of more than `limit` bytes. Returns that one.
    #[inline(always)]
    pub(crate) fn refill(&mut self, packets: &mut impl Iterator<Item = &'a [u8]>, limit: usize) -> Option<&'a [u8]> {
        let limit = limit.min(Group::LONGEST);
        let mut count = 0;
        let mut shortest = usize::MAX;
        let mut bytes = 0;
        let mut too_long = None;
        while count < Group::MOST {
            let Some(packet) = packets.next() else { break };
            if packet.len() > limit {
                too_long = Some(packet);
                break;
            }
            self.packets[count] = packet;
            count += 1;
            shortest = shortest.min(packet.len());
            bytes += packet.len();
        }
        self.count = count;
        self.shortest = shortest;
        self.bytes = bytes;
        too_long
    }

    /// Each has at most `LONGEST` bytes.
    #[inline(always)]
    pub(crate) fn packets(&self) -> &[&'a [u8]] {
        &self.packets[..self.count]
    }

    #[inline(always)]
    pub(crate) fn shortest(&self) -> usize {
        self.shortest
    }

    /// Whether all its packets have one length.
    #[inline]
    pub(crate) fn is_uniform(&self) -> bool {
        self.bytes == self.shortest.wrapping_mul(self.count)
    }

    /// A length that few packets exceed: as far above the mean as the shortest is below it.
    #[inline(always)]
    pub(crate) fn usual_longest(&self) -> usize {
        (2 * self.bytes as u32 / self.count.max(1) as u32).saturating_sub(self.shortest as u32) as usize
    }
}

/// Room for a group's packets, with a gap after each.
#[repr(align(64))]
pub(crate) struct Stage(pub [MaybeUninit<u8>; Stage::LEN]);

impl Stage {
    /// Where the first packet goes. The zeros before it let a CRC load a whole vector that ends within that packet.
    pub(crate) const FIRST: usize = 64;

    /// What a copy may write from a packet's first byte on.
    pub(crate) const STRIDE: usize = 256 + 16;

    const LEN: usize = Self::FIRST + Group::MOST * Self::STRIDE;

    #[inline]
    pub(crate) fn new() -> Self {
        Self([const { MaybeUninit::uninit() }; Self::LEN])
    }
}

/// Packets on a stage, each with its checksum after it.
#[derive(Clone, Copy)]
pub(crate) struct Staged<'a> {
    pub bytes: &'a [u8],
    pub spans: &'a [Span],
    /// The checksum's length.
    pub trailer: usize,
    /// Whether a delimiter goes before each frame, as well as after it.
    pub leads: bool,
}
