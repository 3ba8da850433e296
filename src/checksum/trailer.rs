//! A checksum's bytes.

/// A checksum's bytes, in the order of the wire.
pub(crate) struct Trailer {
    bytes: [u8; 8],
    len: usize,
}

impl Trailer {
    /// The first `len` bytes of a little-endian word, whose others are zero.
    #[inline]
    pub(super) fn new(word: u64, len: usize) -> Self {
        Self { bytes: word.to_le_bytes(), len }
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }

    #[cfg(feature = "alloc")]
    pub(crate) fn word(&self) -> u64 {
        u64::from_le_bytes(self.bytes)
    }

    /// Whether these are the last bytes of `decoded`.
    #[inline]
    pub(crate) fn ends(&self, decoded: &[u8]) -> bool {
        match decoded.last_chunk() {
            Some(&last) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * self.len as u32).to_le_bytes() == self.bytes,
            None => decoded.ends_with(self.bytes()),
        }
    }
}
