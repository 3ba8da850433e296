//! Copies packets into Python's `bytes`.
#![allow(unsafe_code)]

use std::mem::MaybeUninit;

use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::gil::LARGE_INPUT;
use crate::memory::prefer_huge_pages;

/// A copy of `bytes` for Python. `PyBytes::new` would panic when memory runs out.
#[inline(always)]
pub fn new_bytes<'py>(py: Python<'py>, bytes: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    // SAFETY: given a null pointer, the call returns a new `bytes` of that length to fill, or null with an exception.
    let object: Bound<'py, PyBytes> = unsafe {
        let object = ffi::PyBytes_FromStringAndSize(std::ptr::null(), bytes.len() as isize);
        Bound::from_owned_ptr_or_err(py, object)?.cast_into_unchecked()
    };
    // SAFETY: the object has `bytes.len()` bytes and outlives `room`. Unless it is empty, no other code knows it yet.
    let room: &mut [MaybeUninit<u8>] =
        unsafe { std::slice::from_raw_parts_mut(ffi::PyBytes_AsString(object.as_ptr()).cast(), bytes.len()) };
    if bytes.len() < LARGE_INPUT {
        fill(room, bytes);
    } else {
        fill_large(py, room, bytes);
    }
    Ok(object)
}

#[cold]
fn fill_large(py: Python<'_>, room: &mut [MaybeUninit<u8>], bytes: &[u8]) {
    py.detach(|| {
        prefer_huge_pages(room);
        room.write_copy_of_slice(bytes);
    });
}

/// Copies `bytes` to `room` of the same length.
///
/// `memcpy` branches on the length, and on a link with many kinds of message it guesses wrong half of the time. So a
/// short packet always takes the same number of moves, of which those that would pass its end repeat its last bytes.
#[inline(always)]
fn fill(room: &mut [MaybeUninit<u8>], bytes: &[u8]) {
    const MOVE: usize = 32;
    const MOVES: usize = 8;
    assert_eq!(room.len(), bytes.len());
    if !(MOVE..=MOVE * MOVES).contains(&bytes.len()) {
        room.write_copy_of_slice(bytes);
        return;
    }
    let last = bytes.len() - MOVE;
    for index in 0..MOVES {
        let start = last.min(index * MOVE);
        // SAFETY: `start + MOVE <= last + MOVE`, which is the length of both slices, and they are distinct.
        unsafe { std::ptr::copy_nonoverlapping(bytes.as_ptr().add(start), room.as_mut_ptr().add(start).cast(), MOVE) };
    }
}
