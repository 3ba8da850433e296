//! A checksum that takes its bytes in pieces.

use core::fmt;

use super::algorithm::{EarlierPieces, Method};

/// A checksum that is being computed.
#[derive(Clone)]
pub(crate) struct Digest {
    method: &'static dyn Method,
    so_far: Option<EarlierPieces>,
}

impl Digest {
    pub(super) fn new(method: &'static dyn Method) -> Self {
        Self { method, so_far: None }
    }

    #[inline]
    pub(crate) fn update(&mut self, bytes: &[u8]) {
        let value = self.method.extend(self.so_far, bytes);
        let len = self.so_far.map_or(0, |so_far| so_far.len).wrapping_add(bytes.len());
        self.so_far = Some(EarlierPieces { value, len });
    }

    pub(super) fn value(self) -> u64 {
        self.so_far.map_or_else(|| self.method.extend(None, &[]), |so_far| so_far.value)
    }
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Digest").field(&self.so_far).finish()
    }
}
