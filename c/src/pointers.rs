//! From the caller's pointers to references. A slice is made only after its region has been checked.

use std::mem::MaybeUninit;
use std::ops::Range;

use crate::status::Status;

/// Some elements of the caller's. The pointer is not null, and their bytes could exist.
pub(crate) struct Region<T> {
    start: *mut T,
    len: usize,
}

impl<T> Region<T> {
    #[inline]
    pub(crate) fn new(start: *const T, len: usize) -> Result<Self, Status> {
        if len == 0 {
            return Ok(Self { start: std::ptr::dangling_mut(), len });
        }
        if start.is_null() {
            return Err(Status::NULL_POINTER);
        }
        if len > isize::MAX as usize / size_of::<T>() || start.addr().checked_add(len * size_of::<T>()).is_none() {
            return Err(Status::BAD_ARGUMENT);
        }
        Ok(Self { start: start.cast_mut(), len })
    }

    #[inline]
    pub(crate) fn addresses(&self) -> Range<usize> {
        self.start.addr()..self.start.addr() + self.len * size_of::<T>()
    }

    /// # Safety
    /// The elements can be read, and nothing writes them during `'a`.
    #[inline]
    pub(crate) unsafe fn slice<'a>(&self) -> &'a [T] {
        // SAFETY: `new` checked the pointer and the length, and the caller knows the rest.
        unsafe { std::slice::from_raw_parts(self.start, self.len) }
    }

    /// # Safety
    /// The elements can be written, and nothing else uses them during `'a`.
    #[inline]
    pub(crate) unsafe fn slice_mut<'a>(self) -> &'a mut [T] {
        // SAFETY: `new` checked the pointer and the length, and the caller knows the rest.
        unsafe { std::slice::from_raw_parts_mut(self.start, self.len) }
    }
}

impl<T> Region<MaybeUninit<T>> {
    /// Room for results, which the caller need not have written.
    #[inline]
    pub(crate) fn uninit(start: *mut T, len: usize) -> Result<Self, Status> {
        Self::new(start.cast(), len)
    }
}

/// Refuses regions of which any two share a byte.
#[inline]
pub(crate) fn keep_apart<const COUNT: usize>(regions: [Range<usize>; COUNT]) -> Result<(), Status> {
    for (index, one) in regions.iter().enumerate() {
        if regions[..index].iter().any(|other| one.start.max(other.start) < one.end.min(other.end)) {
            return Err(Status::OVERLAP);
        }
    }
    Ok(())
}

/// Writes a result.
///
/// # Safety
/// `result` is null or can be written.
#[inline]
pub(crate) unsafe fn set<T>(result: *mut T, value: T) -> Result<(), Status> {
    if result.is_null() {
        return Err(Status::NULL_POINTER);
    }
    // SAFETY: it is not null.
    unsafe { result.write(value) };
    Ok(())
}

/// # Safety
/// `pointer` is null or points to a `T` that nothing writes during `'a`.
#[inline]
pub(crate) unsafe fn shared<'a, T>(pointer: *const T) -> Result<&'a T, Status> {
    // SAFETY: the same conditions.
    unsafe { pointer.as_ref() }.ok_or(Status::NULL_POINTER)
}

/// # Safety
/// `pointer` is null or points to a `T` that nothing else uses during `'a`.
#[inline]
pub(crate) unsafe fn exclusive<'a, T>(pointer: *mut T) -> Result<&'a mut T, Status> {
    // SAFETY: the same conditions.
    unsafe { pointer.as_mut() }.ok_or(Status::NULL_POINTER)
}

/// The body of a call from one input to one output. `*written` is 0 on an error.
///
/// # Safety
/// Each pointer is null or valid for its length.
#[inline(always)]
pub(crate) unsafe fn convert(
    input: *const u8,
    len: usize,
    out: *mut u8,
    room: usize,
    written: *mut usize,
    call: impl FnOnce(&[u8], &mut [MaybeUninit<u8>]) -> Result<usize, Status>,
) -> Result<(), Status> {
    // SAFETY: the pointers are null or valid, and the slices are made once they are known to be apart.
    unsafe {
        set(written, 0)?;
        let input = Region::new(input, len)?;
        let out = Region::uninit(out, room)?;
        keep_apart([input.addresses(), out.addresses()])?;
        set(written, call(input.slice(), out.slice_mut())?)
    }
}
