//! A checksum's name, and its value over bytes.

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use fastcobs::{Checksum, ParseChecksumError};

use crate::pointers::{Region, set};
use crate::status::{Status, guard};

/// # Safety
/// `name` is null or a C string.
pub(crate) unsafe fn parse(name: *const c_char) -> Result<Result<Checksum, ParseChecksumError>, Status> {
    if name.is_null() {
        return Err(Status::NULL_POINTER);
    }
    // SAFETY: it is a C string.
    Ok(unsafe { CStr::from_ptr(name) }.to_string_lossy().parse())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_checksum(
    name: *const c_char,
    bytes: *const u8,
    len: usize,
    value: *mut u64,
) -> Status {
    // SAFETY: the caller's pointers are null or valid.
    guard(|| unsafe {
        let checksum = parse(name)?.map_err(|_| Status::UNKNOWN_CHECKSUM)?;
        set(value, checksum.compute(Region::new(bytes, len)?.slice()))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fastcobs_checksum_explain(name: *const c_char, message: *mut c_char, room: usize) -> Status {
    guard(|| {
        // SAFETY: `name` is null or a C string.
        let error = unsafe { parse(name) }?.err();
        let text = error.as_ref().map(ToString::to_string).unwrap_or_default();
        // SAFETY: `message` has `room` bytes, and `name` is no longer in use.
        let out: &mut [MaybeUninit<u8>] = unsafe { Region::uninit(message.cast(), room)?.slice_mut() };
        let fitting = &text[..text.floor_char_boundary(room.saturating_sub(1))];
        for (slot, byte) in out.iter_mut().zip(fitting.bytes().chain([0])) {
            slot.write(byte);
        }
        if error.is_some() { Err(Status::UNKNOWN_CHECKSUM) } else { Ok(()) }
    })
}
