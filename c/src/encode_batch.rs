//! From many packets to a stream.

use std::ops::Range;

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

/// Whether no packet is null, too long to exist or overlaps `out`. A no only means that a closer look is needed.
fn are_surely_good(packets: &[Bytes], out: &Range<usize>) -> bool {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the CPU has AVX2.
        return unsafe { raise_no_doubt_with_avx2(packets, out) };
    }
    raise_no_doubt(packets, out)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn raise_no_doubt_with_avx2(packets: &[Bytes], out: &Range<usize>) -> bool {
    raise_no_doubt(packets, out)
}

/// It has no branch, so the compiler vectorises it. Each doubt sets the top bit: a null pointer, a number in the upper
/// half of the addresses, and an overlap, in which two differences of numbers in the lower half are negative.
#[inline(always)]
fn raise_no_doubt(packets: &[Bytes], out: &Range<usize>) -> bool {
    let mut doubts = out.end;
    for packet in packets {
        let start = packet.data.addr();
        let end = start.wrapping_add(packet.len);
        let overlaps = start.wrapping_sub(out.end) & out.start.wrapping_sub(end);
        doubts |= start.wrapping_sub(1) | packet.len | end | overlaps;
    }
    doubts.cast_signed() >= 0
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
        let out = Region::uninit(out, room)?;
        keep_apart([packets.addresses(), out.addresses()])?;
        let out_addresses = out.addresses();
        // SAFETY: the caller's pointers are null or valid, and the two regions are apart.
        let (codec, packets, out) = unsafe { (&shared(codec)?.codec, packets.slice(), out.slice_mut()) };

        let (wire, result) = if are_surely_good(packets, &out_addresses) {
            // SAFETY: each is the caller's, is not null and is apart from `out`.
            let slices = packets.iter().map(|packet| unsafe { std::slice::from_raw_parts(packet.data, packet.len) });
            codec.encode_batch_uninit(slices, out)
        } else {
            for packet in packets {
                keep_apart([Region::new(packet.data, packet.len)?.addresses(), out_addresses.clone()])?;
            }
            // SAFETY: each is the caller's, and is apart from `out`.
            let slice = |packet: &Bytes| Region::new(packet.data, packet.len).map(|region| unsafe { region.slice() });
            codec.encode_batch_uninit(packets.iter().map(|packet| slice(packet).unwrap_or_default()), out)
        };
        let done = result.err().and_then(|error| error.packet_index()).unwrap_or(count);
        report(done, wire.len())?;
        Ok(result?)
    })
}
