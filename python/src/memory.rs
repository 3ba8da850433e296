//! Memory for results. When there is none, Python gets a `MemoryError`.

use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// Makes room for `more` items.
#[inline]
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    items.try_reserve(more).map_err(out_of_memory)
}

/// The same in steps of a quarter, for a result that may fill most of the memory.
#[inline]
pub fn grow<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    #[cold]
    fn by_a_quarter<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
        items.try_reserve_exact(more.max(items.len() / 4).max(64)).map_err(out_of_memory)?;
        prefer_huge_pages_for_all(items);
        Ok(())
    }
    if items.capacity() - items.len() >= more { Ok(()) } else { by_a_quarter(items, more) }
}

/// Checks that `bytes` and some small objects can be had, before code that would end the process if they cannot.
pub fn require_headroom(bytes: usize) -> PyResult<()> {
    const SMALL_OBJECTS: usize = 64 << 10;
    let mut trial: Vec<u8> = Vec::new();
    reserve(&mut trial, bytes + SMALL_OBJECTS)?;
    std::hint::black_box(trial);
    Ok(())
}

/// It allocates nothing.
pub fn out_of_memory<T>(_cause: T) -> PyErr {
    PyMemoryError::new_err(())
}

/// Makes room for `more` items that will probably come. The room is only a wish, and costs nothing until it is used.
pub fn reserve_if_possible<T>(items: &mut Vec<T>, more: usize) {
    if items.try_reserve_exact(more).is_ok() {
        prefer_huge_pages_for_all(items);
    }
}

/// Gives back room if most of it went unused. A close fit stays, so that the allocator can reuse it for the next call.
pub fn trim<T>(items: &mut Vec<T>) {
    if items.len() < items.capacity() / 2 {
        items.shrink_to_fit();
    }
}

/// Advice on a part would split the mapping, and the allocator could then grow it only by a copy.
fn prefer_huge_pages_for_all<T>(items: &mut Vec<T>) {
    prefer_huge_pages(std::ptr::slice_from_raw_parts_mut(items.as_mut_ptr(), items.capacity()));
}

/// Faulting fresh memory in by 4 KiB pages takes longer than decoding into it.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub fn prefer_huge_pages<T>(room: *mut [T]) {
    const HUGE_PAGE: usize = 2 << 20;
    let size = room.len() * size_of::<T>();
    if size < 2 * HUGE_PAGE {
        return;
    }
    // SAFETY: `sysconf` has no preconditions.
    let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    let lead = room.addr() % page;
    let start = room.wrapping_byte_sub(lead);
    // SAFETY: each of these pages holds a part of `room`, and the advice changes no contents. A refusal is harmless.
    unsafe { libc::madvise(start.cast(), lead + size, libc::MADV_HUGEPAGE) };
}

#[cfg(not(target_os = "linux"))]
pub fn prefer_huge_pages<T>(_room: *mut [T]) {}
