//! A call on many frames, into a slice that is initialised already.

use core::mem::MaybeUninit;

use super::streams::Streams;

impl Streams {
    /// [`Streams::stuff_unbroken`] into a slice.
    #[inline]
    pub(crate) fn write_unbroken<'a>(self, bytes: &[u8], out: &'a mut [u8], key: u8) -> Option<&'a mut [u8]> {
        // SAFETY: the two types have the same layout, and kernels write only initialised bytes.
        let out = unsafe { &mut *(core::ptr::from_mut(out) as *mut [MaybeUninit<u8>]) };
        self.stuff_unbroken(bytes, out, key)
    }
}
