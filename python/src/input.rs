//! Python's buffers as input.
//!
//! The library assumes that a slice stays put while it works, and may read a byte twice. Only `bytes` promises that.
//! The GIL does not: `readinto`, numpy and other processes write without it, and a read-only view may have a writable
//! owner. So other memory is never lent to the library. It is read once, by a plain copy into private memory.
#![allow(unsafe_code)]

use std::ffi::CStr;
use std::marker::PhantomData;
use std::ops::Range;

use pyo3::exceptions::PyTypeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::memory::reserve;

/// With what it decodes to, this much fits the second-level cache.
pub const WINDOW: usize = 128 << 10;

/// Bytes that may be read without the GIL.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    Fixed(&'a [u8]),
    Shared(Shared<'a>),
}

/// Memory that stays allocated for `'a`, but whose contents may change at any time.
#[derive(Clone, Copy)]
pub struct Shared<'a> {
    start: *const u8,
    len: usize,
    owner: PhantomData<&'a ()>,
}

// SAFETY: the memory is only read, and belongs to no thread.
unsafe impl Send for Shared<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Shared<'_> {}

impl<'a> Input<'a> {
    /// The memory of an Arrow buffer, which may wrap a Python buffer.
    pub fn from_arrow(buffer: &'a arrow_buffer::Buffer) -> Self {
        Self::Shared(Shared { start: buffer.as_ptr(), len: buffer.len(), owner: PhantomData })
    }

    #[inline]
    pub fn len(self) -> usize {
        match self {
            Self::Fixed(bytes) => bytes.len(),
            Self::Shared(shared) => shared.len,
        }
    }

    /// A part, if `range` lies within.
    #[inline]
    pub fn get(self, range: Range<usize>) -> Option<Self> {
        match self {
            Self::Fixed(bytes) => bytes.get(range).map(Self::Fixed),
            Self::Shared(shared) => (range.start <= range.end && range.end <= shared.len).then(|| {
                Self::Shared(Shared { start: shared.start.wrapping_add(range.start), len: range.len(), ..shared })
            }),
        }
    }

    pub fn last(self) -> Option<u8> {
        match self {
            Self::Fixed(bytes) => bytes.last().copied(),
            // SAFETY: `len` bytes at `start` are allocated for `'a`.
            Self::Shared(Shared { start, len, .. }) => (len > 0).then(|| unsafe { start.add(len - 1).read_volatile() }),
        }
    }

    /// Its parts of up to [`WINDOW`] bytes, in order.
    pub fn windows(self) -> impl Iterator<Item = Self> {
        (0..self.len()).step_by(WINDOW).filter_map(move |start| self.get(start..self.len().min(start + WINDOW)))
    }

    /// Appends a copy to `private`.
    #[inline]
    pub fn append_to(self, private: &mut Vec<u8>) -> PyResult<()> {
        reserve(private, self.len())?;
        match self {
            Self::Fixed(bytes) => private.extend_from_slice(bytes),
            Self::Shared(Shared { len: 0, .. }) => {}
            // SAFETY: `len` bytes at `start` are allocated for `'a`, and `private` has room for them. A writer can
            // only change which bytes arrive, and nothing looks at them before they are private.
            Self::Shared(Shared { start, len, .. }) => unsafe {
                std::ptr::copy_nonoverlapping(start, private.as_mut_ptr().add(private.len()), len);
                private.set_len(private.len() + len);
            },
        }
        Ok(())
    }

    /// The bytes as a slice that stays put: where they are if they are fixed, and else in `private`.
    #[inline]
    pub fn stable_slice<'b>(self, private: &'b mut Vec<u8>) -> PyResult<&'b [u8]>
    where
        'a: 'b,
    {
        if let Self::Fixed(bytes) = self {
            return Ok(bytes);
        }
        private.clear();
        self.append_to(private)?;
        Ok(private)
    }
}

/// Lends the bytes of any buffer to `work`. Meanwhile its owner cannot be resized or closed.
#[inline]
pub fn with_input<T>(object: &Bound<'_, PyAny>, work: impl FnOnce(Input<'_>) -> PyResult<T>) -> PyResult<T> {
    match object.cast_exact::<PyBytes>() {
        Ok(bytes) => work(Input::Fixed(bytes.as_bytes())),
        Err(_) => View::of(object)?.with_input(work),
    }
}

/// An exported buffer. pyo3's own refuses those without strides, such as the arrays of `ctypes`.
pub struct View<'py> {
    /// An exporter may point into this, so it must not move.
    raw: Box<ffi::Py_buffer>,
    py: Python<'py>,
}

impl<'py> View<'py> {
    pub fn of(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let mut raw = Box::new(ffi::Py_buffer::new());
        // SAFETY: both pointers are valid, and the thread holds the GIL.
        if unsafe { ffi::PyObject_GetBuffer(object.as_ptr(), &raw mut *raw, ffi::PyBUF_FULL_RO) } < 0 {
            return Err(PyErr::fetch(object.py()));
        }
        let view = Self { raw, py: object.py() };
        // SAFETY: a format is null or a C string, and lives as long as the view.
        if !view.raw.format.is_null() && unsafe { CStr::from_ptr(view.raw.format) } == c"O" {
            return Err(PyTypeError::new_err("a bytes-like object is required, not an array of Python objects"));
        }
        Ok(view)
    }

    /// Whether its items are single bytes.
    pub fn has_byte_items(&self) -> bool {
        self.raw.itemsize <= 1
    }

    /// Lends its bytes to `work`, in the order of `bytes(buffer)`. A buffer with gaps is gathered first.
    pub fn with_input<T>(&self, work: impl FnOnce(Input<'_>) -> PyResult<T>) -> PyResult<T> {
        let len = self.raw.len as usize;
        // SAFETY: the view is filled in and not released.
        if unsafe { ffi::PyBuffer_IsContiguous(&raw const *self.raw, b'C' as _) } != 0 {
            return work(Input::Shared(Shared { start: self.raw.buf.cast(), len, owner: PhantomData }));
        }
        let mut gathered = Vec::new();
        reserve(&mut gathered, len)?;
        gathered.resize(len, 0u8);
        let target = gathered.as_mut_ptr().cast();
        // The view is only read, but Python before 3.11 declares it without `const`.
        let view = (&raw const *self.raw).cast_mut();
        // SAFETY: the view is as above, and `gathered` has its length.
        if unsafe { ffi::PyBuffer_ToContiguous(target, view, self.raw.len, b'C' as _) } < 0 {
            return Err(PyErr::fetch(self.py));
        }
        work(Input::Fixed(&gathered))
    }
}

impl Drop for View<'_> {
    fn drop(&mut self) {
        // SAFETY: the view is filled in and is released only here. `self.py` shows that the thread holds the GIL.
        unsafe { ffi::PyBuffer_Release(&raw mut *self.raw) }
    }
}
