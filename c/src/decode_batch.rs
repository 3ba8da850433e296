//! From a stream to the caller's batch.
//!
//! Runs of whole frames are decoded straight into the caller's data. A frame that came in pieces, or that is too near
//! the end of the room for wide stores, goes through the receiver and is copied.

use std::mem::MaybeUninit;

use fastcobs::for_c::Places;

use crate::pointers::{Region, exclusive, keep_apart};
use crate::receiver::{Batching, Cursor, Receiver};
use crate::status::{Status, guard};

/// The bytes of a run. The longest keeps its list of places in the cache.
const SHORTEST_RUN: usize = 64;
const LONGEST_RUN: usize = 1 << 20;

/// `fastcobs_span`.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Span {
    pub start: u32,
    pub len: u32,
}

/// `fastcobs_damage`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Damage {
    pub offset: u64,
    pub status: Status,
}

/// `fastcobs_batch`.
#[repr(C)]
pub struct Batch {
    pub data: *mut u8,
    pub data_room: usize,
    pub packets: *mut MaybeUninit<Span>,
    pub packet_room: usize,
    pub damage: *mut MaybeUninit<Damage>,
    pub damage_room: usize,
    pub packet_count: MaybeUninit<usize>,
    pub damage_count: MaybeUninit<usize>,
}

/// The caller's buffers during one call, and how much of each is filled.
struct Filling<'a> {
    data: &'a mut [u8],
    bytes: usize,
    packets: &'a mut [MaybeUninit<Span>],
    packet_count: usize,
    damage: &'a mut [MaybeUninit<Damage>],
    damage_count: usize,
}

impl Filling<'_> {
    /// Takes `input` until it is used up or the next item does not fit.
    fn fill(&mut self, receiver: &mut Receiver, input: &mut &[u8]) {
        let mut has_room = true;
        while has_room && !input.is_empty() {
            has_room = self.take_run(receiver, input).unwrap_or_else(|| self.take_one(receiver, input));
        }
    }

    /// Decodes some whole frames, and says whether all their items fitted. `None` means that there is no such run.
    fn take_run(&mut self, receiver: &mut Receiver, input: &mut &[u8]) -> Option<bool> {
        let run = self.next_run(receiver, input)?;
        // After a panic this is dropped, and the receiver is left with no reference to the caller's data.
        let mut places = std::mem::take(&mut receiver.batching.places);
        let room = std::ptr::from_mut(&mut self.data[self.bytes..]);
        // SAFETY: `decode` drops the reference before it returns, and nothing else uses the data until then.
        if !places.decode(&receiver.codec, run, unsafe { &mut *room }) {
            return None;
        }
        let used = self.list(&places, run.len(), receiver.position());
        receiver.skip(used);
        *input = &input[used..];

        let frame_len = run.len() / places.spans().len().max(1);
        let reach = if used < run.len() { used } else { receiver.batching.reach.max(used) };
        receiver.batching = Batching { places, frame_len, reach };
        Some(used == run.len())
    }

    /// The whole frames at the start of `input` that surely fit the data, and that probably fit the lists.
    ///
    /// What does not fit the lists is decoded again by the next call. Growing by steps bounds that waste.
    fn next_run<'a>(&self, receiver: &Receiver, input: &'a [u8]) -> Option<&'a [u8]> {
        let packets_left = self.packets.len() - self.packet_count;
        if !receiver.is_between_frames() || packets_left == 0 {
            return None;
        }
        let Batching { frame_len, reach, .. } = receiver.batching;
        let wanted = packets_left.saturating_mul(frame_len).min(2 * reach).clamp(SHORTEST_RUN, LONGEST_RUN);
        let fitting = &input[..input.len().min(Places::most_frames(&receiver.codec, self.data.len() - self.bytes))];
        let (within, beyond) = fitting.split_at(wanted.min(fitting.len()));
        let delimiter = receiver.codec.delimiter();
        let first_beyond = || Some(within.len() + memchr::memchr(delimiter, beyond)?);
        let last = memchr::memrchr(delimiter, within).or_else(first_beyond)?;
        Some(&input[..=last])
    }

    /// Lists the items of a run of `len` bytes at `position`, up to the first that does not fit. Returns their bytes.
    fn list(&mut self, places: &Places, len: usize, position: u64) -> usize {
        let packets = &mut self.packets[self.packet_count..];
        let damage = &mut self.damage[self.damage_count..];
        let mut count = places.spans().len().min(packets.len());
        let mut end = places.offset(count).unwrap_or(len as u64);
        if let Some(excess) = places.errors().get(damage.len()).filter(|excess| excess.offset() < end) {
            end = excess.offset();
            count = (0..count).take_while(|&index| places.offset(index) < Some(end)).count();
        }

        let base = self.bytes as u32;
        for (slot, (start, len)) in packets[..count].iter_mut().zip(places.spans()) {
            slot.write(Span { start: base + start, len });
        }
        self.packet_count += count;
        self.bytes += places.filled();
        for (slot, &error) in damage.iter_mut().zip(places.errors()).filter(|(_, error)| error.offset() < end) {
            slot.write(Damage { offset: position + error.offset(), status: error.into() });
            self.damage_count += 1;
        }
        end as usize
    }

    /// Lets the receiver take bytes until it has an item, and says whether that fitted.
    fn take_one(&mut self, receiver: &mut Receiver, input: &mut &[u8]) -> bool {
        let before = *input;
        let Some(item) = receiver.next(input) else { return true };
        let fitted = match item.status {
            Status::OK => self.add_packet(receiver.bytes()),
            status => self.add_damage(Damage { offset: item.offset, status }),
        };
        if fitted.is_none() {
            // Its delimiter goes back, so that the caller has input left and calls again. It is idle fill by then.
            let returned = usize::from(input.len() < before.len());
            *input = &before[before.len() - input.len() - returned..];
            receiver.keep(item, returned);
        }
        fitted.is_some()
    }

    fn add_packet(&mut self, packet: &[u8]) -> Option<()> {
        let slot = self.packets.get_mut(self.packet_count)?;
        self.data[self.bytes..].get_mut(..packet.len())?.copy_from_slice(packet);
        slot.write(Span { start: self.bytes as u32, len: packet.len() as u32 });
        self.bytes += packet.len();
        self.packet_count += 1;
        Some(())
    }

    fn add_damage(&mut self, damage: Damage) -> Option<()> {
        self.damage.get_mut(self.damage_count)?.write(damage);
        self.damage_count += 1;
        Some(())
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_decode_batch(
    receiver: *mut Receiver,
    input: *mut *const u8,
    len: *mut usize,
    batch: *mut Batch,
) -> Status {
    guard(|| {
        // SAFETY: it is null or a batch whose buffers are set.
        let batch = unsafe { exclusive(batch)? };
        batch.packet_count.write(0);
        batch.damage_count.write(0);
        // SAFETY: the caller's pointers are null or valid, and one thread uses a receiver at a time.
        let (receiver, cursor) = unsafe { (exclusive(receiver)?, Cursor::new(input, len)?) };
        let wire = cursor.region()?;
        let data = Region::new(batch.data, batch.data_room.min(u32::MAX as usize))?;
        let packets = Region::new(batch.packets, batch.packet_room)?;
        let damage = Region::new(batch.damage, batch.damage_room)?;
        let buffer = receiver.buffer.clone();
        keep_apart([wire.addresses(), data.addresses(), packets.addresses(), damage.addresses(), buffer])?;
        // SAFETY: they are all apart.
        let (mut wire, data, packets, damage) =
            unsafe { (wire.slice(), data.slice_mut(), packets.slice_mut(), damage.slice_mut()) };

        let mut filling = Filling { data, bytes: 0, packets, packet_count: 0, damage, damage_count: 0 };
        filling.fill(receiver, &mut wire);
        cursor.leave(wire.len());
        batch.packet_count.write(filling.packet_count);
        batch.damage_count.write(filling.damage_count);
        let is_stuck = filling.packet_count + filling.damage_count == 0 && !wire.is_empty();
        if is_stuck { Err(Status::OUTPUT_TOO_SMALL) } else { Ok(()) }
    })
}
