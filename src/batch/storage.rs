//! The memory that packets are decoded to.

use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

pub(super) enum Storage {
    Own(Vec<u8>),
    /// A C caller's buffer, for the length of one call.
    #[cfg(feature = "_c")]
    Lent(&'static mut [u8]),
}

impl Default for Storage {
    fn default() -> Self {
        Self::Own(Vec::new())
    }
}

impl Clone for Storage {
    fn clone(&self) -> Self {
        Self::Own(self.to_vec())
    }
}

impl Deref for Storage {
    type Target = [u8];

    #[inline(always)]
    fn deref(&self) -> &[u8] {
        match self {
            Self::Own(bytes) => bytes,
            #[cfg(feature = "_c")]
            Self::Lent(bytes) => bytes,
        }
    }
}

impl DerefMut for Storage {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Own(bytes) => bytes,
            #[cfg(feature = "_c")]
            Self::Lent(bytes) => bytes,
        }
    }
}
