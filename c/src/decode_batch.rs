//! From a stream to the caller's batch.

use std::mem::MaybeUninit;
use std::ops::ControlFlow;

use crate::pointers::{Region, exclusive, keep_apart};
use crate::receiver::{Cursor, Receiver};
use crate::status::{Status, guard};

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

/// Adds `entry` to a list that has `count`, if it fits.
#[inline(always)]
fn push<T>(list: &mut [MaybeUninit<T>], count: &mut usize, entry: T) -> ControlFlow<()> {
    let Some(slot) = list.get_mut(*count) else { return ControlFlow::Break(()) };
    slot.write(entry);
    *count += 1;
    ControlFlow::Continue(())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_decode_batch(
    receiver: *mut Receiver,
    input: *mut *const u8,
    len: *mut usize,
    batch: *mut Batch,
) -> Status {
    // SAFETY: the same conditions.
    unsafe { decode::<false>(receiver, input, len, batch, std::ptr::null_mut()) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_decode_batch_offsets(
    receiver: *mut Receiver,
    input: *mut *const u8,
    len: *mut usize,
    batch: *mut Batch,
    offsets: *mut u64,
) -> Status {
    // SAFETY: the same conditions.
    unsafe { decode::<true>(receiver, input, len, batch, offsets) }
}

/// Each call has its own copy, so that a batch without offsets does not pay for them.
unsafe fn decode<const HAS_OFFSETS: bool>(
    receiver: *mut Receiver,
    input: *mut *const u8,
    len: *mut usize,
    batch: *mut Batch,
    offsets: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: it is null or a batch whose buffers are set.
        let batch = unsafe { exclusive(batch)? };
        batch.packet_count.write(0);
        batch.damage_count.write(0);
        // SAFETY: the caller's pointers are null or valid, and one thread uses a receiver at a time.
        let (receiver, cursor) = unsafe { (exclusive(receiver)?, Cursor::new(input, len)?) };
        let wire = cursor.region()?;
        let data = Region::uninit(batch.data, batch.data_room.min(u32::MAX as usize))?;
        let packets = Region::new(batch.packets, batch.packet_room)?;
        let damage = Region::new(batch.damage, batch.damage_room)?;
        let offsets = Region::uninit(offsets, if HAS_OFFSETS { batch.packet_room } else { 0 })?;
        keep_apart([
            wire.addresses(),
            data.addresses(),
            packets.addresses(),
            damage.addresses(),
            offsets.addresses(),
            receiver.buffer.clone(),
        ])?;
        // SAFETY: they are all apart.
        let (mut wire, data, packets, damage, offsets) =
            unsafe { (wire.slice(), data.slice_mut(), packets.slice_mut(), damage.slice_mut(), offsets.slice_mut()) };

        let data_start = data.as_ptr().addr();
        let (mut packet_count, mut damage_count) = (0, 0);
        receiver.inner.receive_into(&mut wire, data, |item| match item {
            Ok(packet) => {
                if HAS_OFFSETS && let Some(slot) = offsets.get_mut(packet_count) {
                    slot.write(packet.offset);
                }
                let start = packet.data.as_ptr().addr() - data_start;
                push(packets, &mut packet_count, Span { start: start as u32, len: packet.data.len() as u32 })
            }
            Err(error) => push(damage, &mut damage_count, Damage { offset: error.offset(), status: error.into() }),
        });
        cursor.leave(wire.len());
        batch.packet_count.write(packet_count);
        batch.damage_count.write(damage_count);
        let is_stuck = packet_count + damage_count == 0 && !wire.is_empty();
        if is_stuck { Err(Status::OUTPUT_TOO_SMALL) } else { Ok(()) }
    })
}
