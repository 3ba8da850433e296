//! The arguments of the calls on many frames.

use core::mem::MaybeUninit;
use core::ops::Range;

use super::frame::FULL;

/// How many parts of a chunk are decoded side by side.
pub(crate) const LANES: usize = 8;

/// Whole frames of a COBS stream, and where they end. No unsafe code trusts `ends`.
#[derive(Clone, Copy)]
pub(crate) struct Chunk<'a> {
    /// The stream from the chunk's first byte on. What follows the chunk is only fetched into the cache.
    pub stream: &'a [u8],
    /// The index of each delimiter, in order. There are at most `MOST`.
    pub ends: &'a [u32],
    pub key: u8,
}

impl Chunk<'_> {
    pub(crate) const MOST: usize = 2048;

    /// The longest frame in which no byte follows a full block.
    pub(crate) const SHORT: usize = FULL + 1;

    /// The room that the output needs after the chunk's own length.
    pub(crate) const SLACK: usize = 256;

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.start_of(self.ends.len())
    }

    #[inline]
    pub(crate) fn start_of(&self, frame: usize) -> usize {
        frame.checked_sub(1).map_or(0, |before| self.ends[before] as usize + 1)
    }

    /// The frame that has the byte at `at`, or that ends there.
    #[inline]
    pub(crate) fn frame_at(&self, at: usize) -> usize {
        self.ends.partition_point(|&end| (end as usize) < at)
    }

    /// Parts of about equal length. Each is whole frames or empty, and none reaches past `len`.
    #[inline(always)]
    pub(crate) fn lanes(&self) -> [Range<usize>; LANES] {
        let len = self.len();
        let mut lanes = [const { 0..0 }; LANES];
        let mut start = 0;
        for (index, lane) in lanes.iter_mut().enumerate() {
            let share_end = len * (index + 1) / LANES;
            let end = self.start_of(self.frame_at(share_end)).min(len).max(start);
            *lane = start..end;
            start = end;
        }
        lanes
    }
}

/// How to turn a chunk's frames into spans, and which lengths to expect.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// The place of the first packet's first byte.
    pub first_byte: u32,
    /// A frame's bytes beside its packet's.
    pub overhead: u32,
    /// The shortest and the longest packet that the codec takes. Both are below 2 GiB.
    pub shortest: u32,
    pub longest: u32,
}

impl Layout {
    #[inline(always)]
    pub(crate) fn fits(self, packet_len: u32) -> bool {
        (self.shortest <= packet_len) & (packet_len <= self.longest)
    }
}

/// What one pass over a chunk's list shows.
pub(crate) struct Survey {
    /// The bytes of the frames in which a byte could follow a full block.
    pub long_bytes: usize,
    /// Whether any frame is idle fill, or has a length that the layout does not expect.
    pub has_misfit: bool,
}

/// The frames of a chunk that must be decoded again, one at a time.
#[derive(Default)]
pub(crate) struct Suspects([u64; Chunk::MOST / 64]);

impl Suspects {
    #[inline]
    pub(crate) fn add(&mut self, frame: usize) {
        self.0[frame / 64] |= 1 << (frame % 64);
    }

    /// The frames, in order.
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(word, &bits)| {
            let rests = core::iter::successors(Some(bits), |&rest| Some(rest & rest.wrapping_sub(1)));
            rests.take_while(|&rest| rest != 0).map(move |rest| 64 * word + rest.trailing_zeros() as usize)
        })
    }
}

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
