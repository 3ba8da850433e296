//! From many packets to a stream.

use std::cell::Cell;
use std::ops::Range;

use fastcobs::for_c::encode_into;

use crate::codec::Settings;
use crate::pointers::{Region, keep_apart, set, shared};
use crate::status::{Status, guard};

/// `fastcobs_bytes`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Bytes {
    pub data: *const u8,
    pub len: usize,
}

/// The addresses that an output does not have. They start at its end, and wrap around to its start.
#[derive(Clone, Copy)]
struct Elsewhere {
    start: usize,
    len: usize,
}

impl Elsewhere {
    fn new(out: &Range<usize>) -> Self {
        Self { start: out.end, len: usize::MAX - out.len().saturating_sub(1) }
    }

    #[inline(always)]
    fn holds(self, packet: Bytes) -> bool {
        let end = packet.data.addr().wrapping_sub(self.start).checked_add(packet.len);
        !packet.data.is_null() && end.is_some_and(|end| end <= self.len)
    }
}

/// An empty packet may point anywhere.
#[cold]
#[inline]
fn note_fault(packet: Bytes, has_fault: &Cell<bool>) {
    has_fault.set(has_fault.get() || packet.len > 0);
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_encode_batch(
    codec: *const Settings,
    packets: *const Bytes,
    count: usize,
    out: *mut u8,
    room: usize,
    encoded: *mut usize,
    written: *mut usize,
) -> Status {
    // SAFETY: each result is null or can be written.
    let report = |packets: usize, bytes: usize| unsafe { set(encoded, packets).and(set(written, bytes)) };
    guard(|| {
        report(0, 0)?;
        let packets = Region::new(packets, count)?;
        let out = Region::new(out, room)?;
        keep_apart([packets.addresses(), out.addresses()])?;
        let elsewhere = Elsewhere::new(&out.addresses());
        // SAFETY: the caller's pointers are null or valid, and the two regions are apart.
        let (codec, packets, out) = unsafe { (&shared(codec)?.codec, packets.slice(), out.slice_mut()) };

        // Each packet is checked as it is taken, because a pass before would read the whole list twice.
        let has_fault = &Cell::new(false);
        let slices = packets.iter().map(move |&packet| {
            if !elsewhere.holds(packet) {
                note_fault(packet, has_fault);
                return &[][..];
            }
            // SAFETY: it is not null, and is apart from `out`.
            unsafe { std::slice::from_raw_parts(packet.data, packet.len) }
        });
        let done = encode_into(codec, slices, out);
        if has_fault.get() {
            let first = packets.iter().find(|&&packet| packet.len > 0 && !elsewhere.holds(packet));
            return Err(first.and_then(|packet| Region::new(packet.data, packet.len).err()).unwrap_or(Status::OVERLAP));
        }
        report(done.packets, done.bytes)?;
        done.error.map_or(Ok(()), |error| Err(error.into()))
    })
}
