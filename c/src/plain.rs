//! One packet of plain COBS.

use crate::pointers::convert;
use crate::status::{Status, guard};

#[unsafe(no_mangle)]
pub extern "C" fn fastcobs_max_encoded_len(len: usize) -> usize {
    fastcobs::max_encoded_len(len)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_encode(
    packet: *const u8,
    len: usize,
    out: *mut u8,
    room: usize,
    written: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers are null or valid.
    guard(|| unsafe {
        convert(packet, len, out, room, written, |packet, out| Ok(fastcobs::encode_uninit(packet, out)?.len()))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_decode(
    frame: *const u8,
    len: usize,
    out: *mut u8,
    room: usize,
    written: *mut usize,
) -> Status {
    // SAFETY: the caller's pointers are null or valid.
    guard(|| unsafe {
        convert(frame, len, out, room, written, |frame, out| Ok(fastcobs::decode_uninit(frame, out)?.len()))
    })
}
