//! Decodes ahead, for a caller that takes one item at a time.
//!
//! The caller must not be able to tell. So the decoder goes back to where it was, and what it found is only a cache.
//! An item is given out if the caller's input starts with the very bytes that it was decoded from, and it then takes
//! those bytes and no more. Unless the caller vouches for that, they are kept and compared.

use alloc::vec::Vec;

use super::held::Held;
use super::shapes::Source;
use crate::decoder::{Decoder, Item, Sink};
use crate::error::ErrorKind;
use crate::kernel::STREAM_SLACK;

/// It takes this many frames to gain anything, and they must be this short to repay a copy and a comparison.
const FEWEST_FRAMES: usize = 4;
const LONGEST_COMPARED: usize = 200;

/// These bound its memory. Places within so many bytes fit 16 bits.
const MOST_BYTES: usize = 16 << 10;
const MOST_COMPARED: usize = 5 << 10;
const MOST_ITEMS: usize = 400;

/// A comparison of one length is predicted, so short frames are all compared as far as the longest, up to this.
const LONGEST_COMPARISON: usize = 256;

#[derive(Debug, Default)]
pub(super) struct Ahead {
    /// The bytes that were decoded, unless the caller vouches for them, and the offset of their first.
    wire: Vec<u8>,
    offset: u64,
    /// Their items. Those before `next` have been given out, and took `taken` bytes.
    entries: Vec<Entry>,
    next: usize,
    taken: usize,
    comparison: usize,
    /// How many bytes it decoded last. That doubles for as long as none are wasted.
    reach: usize,
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    /// The packet's place in the receiver's buffer.
    start: u16,
    end: u16,
    /// The frame's place in `wire`, with its delimiter.
    frame_start: u16,
    frame_end: u16,
    damage: Option<ErrorKind>,
}

impl Ahead {
    /// The next item, if `input` has it. It moves `input` and `decoder` past that.
    #[inline(always)]
    pub(super) fn next(&mut self, decoder: &mut Decoder, input: &mut &[u8], source: Source) -> Option<Item> {
        let entry = *self.entries.get(self.next)?;
        let len = usize::from(entry.frame_end) - self.taken;
        if source != Source::Same && !self.is_at_front_of(input, len) {
            self.forget();
            return None;
        }
        *input = &input[len..];
        self.next += 1;
        self.taken += len;
        let frame = self.offset + u64::from(entry.frame_start)..self.offset + u64::from(entry.frame_end);
        decoder.skip_to(frame.end);
        Some(Item { outcome: entry.damage.map_or(Ok(entry.start.into()..entry.end.into()), Err), frame })
    }

    /// Whether `input` starts with the next `len` bytes that were decoded.
    #[inline(always)]
    fn is_at_front_of(&self, input: &[u8], len: usize) -> bool {
        let wire = self.wire.get(self.taken..).unwrap_or_default();
        let compared = self.comparison.max(len).div_ceil(32);
        let (Some(old), Some(new)) =
            (wire.as_chunks::<32>().0.get(..compared), input.as_chunks::<32>().0.get(..compared))
        else {
            return wire.get(..len).is_some_and(|frame| input.starts_with(frame));
        };
        // This loop needs no call, and the compiler makes vectors of it.
        let mut differences = [0; 32];
        for (old, new) in old.iter().zip(new) {
            differences = core::array::from_fn(|lane| differences[lane] | (old[lane] ^ new[lane]));
        }
        differences == [0; 32]
    }

    /// Whether it pays to decode ahead.
    #[inline(always)]
    pub(super) fn suits(&self, decoder: &Decoder, input: &[u8], source: Source) -> bool {
        let longest = if source == Source::Any { LONGEST_COMPARED } else { MOST_BYTES / FEWEST_FRAMES };
        input.len() > 128
            && decoder.has_frames_within(longest.min(input.len() / FEWEST_FRAMES))
            && decoder.is_between_frames()
            && decoder.has_vector_loop()
    }

    #[inline(never)]
    pub(super) fn decode(&mut self, decoder: &mut Decoder, held: &mut Held<'_>, input: &[u8], source: Source) {
        let most = if source == Source::Any { MOST_COMPARED } else { MOST_BYTES };
        // Packets that are longer than their frames must fit the same memory.
        let most = decoder.fits_in(most + STREAM_SLACK);
        self.reach = (2 * self.reach).clamp(256, most);
        self.offset = decoder.position();
        self.entries.clear();
        self.entries.reserve_exact(MOST_ITEMS.min(self.reach / 2));
        (self.next, self.taken, self.comparison) = (0, 0, 0);
        let len = decoder.codec.whole_frames(&input[..input.len().min(self.reach)]).len();
        let (room, most_room) = (decoder.room_for(len), decoder.room_for(most));
        held.write(0, room, most_room, |out| decoder.decode(&mut &input[..], input.len() - len, out, self));
        decoder.restart_at(self.offset);

        self.wire.clear();
        if source == Source::Any {
            let len = self.entries.last().map_or(0, |last| usize::from(last.frame_end));
            self.comparison = self.comparison.min(LONGEST_COMPARISON).min(2 * len / self.entries.len().max(1));
            self.wire.reserve_exact(len.next_power_of_two().min(MOST_COMPARED));
            self.wire.extend_from_slice(&input[..len]);
        }
    }

    /// Drops the items that were not given out. Any other use of the decoder or of the buffer calls for this.
    #[inline(always)]
    pub(super) fn forget(&mut self) {
        if self.next < self.entries.len() {
            self.entries.clear();
            self.reach = 0;
        }
    }

    /// The bytes that it has allocated.
    pub(super) fn memory(&self) -> usize {
        self.wire.capacity() + self.entries.capacity() * size_of::<Entry>()
    }
}

impl Sink for Ahead {
    #[inline(always)]
    fn wanted(&self) -> usize {
        MOST_ITEMS - self.entries.len()
    }

    #[inline(always)]
    fn take(&mut self, _data: &[u8], item: Item) -> bool {
        let place = item.outcome.clone().unwrap_or(0..0);
        let (frame_start, frame_end) = ((item.frame.start - self.offset) as u16, (item.frame.end - self.offset) as u16);
        self.comparison = self.comparison.max(usize::from(frame_end - frame_start));
        let damage = item.outcome.err();
        self.entries.push(Entry { start: place.start as u16, end: place.end as u16, frame_start, frame_end, damage });
        true
    }
}
