//! The buffers that bytes can be appended to without filling them first.

use super::output::Output;

/// A buffer that an [`Output`] can go on writing.
pub(crate) trait Wire {
    /// Makes room for `more` bytes, if the buffer can grow, and lets `write` use all that it has. `write` sees the
    /// earlier bytes as filled, and the buffer then ends where the writer does.
    fn with_room<T>(&mut self, more: usize, write: impl FnOnce(&mut Output<'_>) -> T) -> T;
}

impl Wire for Output<'_> {
    #[inline(always)]
    fn with_room<T>(&mut self, _more: usize, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        self.locally(write)
    }
}

impl Wire for alloc::vec::Vec<u8> {
    #[inline(always)]
    fn with_room<T>(&mut self, more: usize, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        self.reserve(more);
        // SAFETY: a `Vec` owns `capacity` bytes, of which the first `len` are initialised. `lend` returns how many
        // are initialised afterwards.
        unsafe {
            let bytes = core::slice::from_raw_parts_mut(self.as_mut_ptr().cast(), self.capacity());
            let (result, len) = Output::lend(bytes, self.len(), write);
            self.set_len(len);
            result
        }
    }
}

#[cfg(feature = "tokio")]
impl Wire for bytes::BytesMut {
    #[inline(always)]
    fn with_room<T>(&mut self, more: usize, write: impl FnOnce(&mut Output<'_>) -> T) -> T {
        self.reserve(more);
        let len = self.len();
        // SAFETY: only an empty buffer gives out one pointer to all of its capacity. The first `len` bytes stay
        // initialised meanwhile, and `lend` returns how many are afterwards.
        unsafe {
            self.set_len(0);
            let bytes = core::ptr::from_mut(self.spare_capacity_mut());
            self.set_len(len);
            let (result, len) = Output::lend(&mut *bytes, len, write);
            self.set_len(len);
            result
        }
    }
}
