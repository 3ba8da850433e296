//! Memory for results. When there is none, Python gets a `MemoryError`.

use std::mem::MaybeUninit;

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// Makes room for `more` items.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    items.try_reserve(more).map_err(|_| PyMemoryError::new_err(()))
}

/// Makes room for `more` items that will probably come. The room is only a wish, and costs nothing until it is used.
pub fn expect<T>(items: &mut Vec<T>, more: usize) {
    if items.try_reserve_exact(more).is_ok() {
        prefer_huge_pages(items.spare_capacity_mut());
    }
}

/// Gives back room if most of it went unused. A close fit stays, so that the allocator can reuse it for the next call.
pub fn trim<T>(items: &mut Vec<T>) {
    if items.len() < items.capacity() / 2 {
        items.shrink_to_fit();
    }
}

/// Faulting fresh memory in by 4 KiB pages takes longer than decoding into it.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub fn prefer_huge_pages<T>(room: &mut [MaybeUninit<T>]) {
    const HUGE_PAGE: usize = 2 << 20;
    if size_of_val(room) < 2 * HUGE_PAGE {
        return;
    }
    // SAFETY: `sysconf` has no preconditions.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let lead = room.as_ptr().addr() % page;
    let start = room.as_mut_ptr().wrapping_byte_sub(lead);
    // SAFETY: each of these pages holds a part of `room`, and the advice changes no contents. A refusal is harmless.
    unsafe { libc::madvise(start.cast(), lead + size_of_val(room), libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages<T>(_room: &mut [MaybeUninit<T>]) {}
