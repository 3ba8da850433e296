//! A receiver's counters.

use fastcobs::stream::Receive;

use crate::pointers::{set, shared};
use crate::receiver::Receiver;
use crate::status::{Status, guard};

/// `fastcobs_counts`.
#[repr(C)]
pub struct Counts {
    pub packets: u64,
    pub bytes: u64,
    pub damaged: u64,
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_receiver_counts(receiver: *const Receiver, counts: *mut Counts) -> Status {
    guard(|| {
        // SAFETY: one thread uses a receiver at a time.
        let stats = unsafe { shared(receiver)? }.inner.stats();
        // SAFETY: `counts` is null or can be written.
        unsafe { set(counts, Counts { packets: stats.packets(), bytes: stats.bytes(), damaged: stats.damaged() }) }
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_receiver_damage_count(
    receiver: *const Receiver,
    kind: Status,
    count: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: one thread uses a receiver at a time.
        let stats = unsafe { shared(receiver)? }.inner.stats();
        let found = stats.damage().find(|&(other, _)| Status::from(other) == kind);
        // SAFETY: `count` is null or can be written.
        unsafe { set(count, found.map_or(0, |(_, count)| count)) }
    })
}
