//! Reads the fields of a capture or a recording, which other programs may have written in either byte order.

/// The default is little-endian.
#[derive(Clone, Copy, Default)]
pub struct ByteOrder {
    big_endian: bool,
}

impl ByteOrder {
    #[inline]
    pub fn u16(self, bytes: &[u8], at: usize) -> Option<u16> {
        let field = *bytes.get(at..)?.first_chunk()?;
        Some(if self.big_endian { u16::from_be_bytes(field) } else { u16::from_le_bytes(field) })
    }

    #[inline]
    pub fn u32(self, bytes: &[u8], at: usize) -> Option<u32> {
        let field = *bytes.get(at..)?.first_chunk()?;
        Some(if self.big_endian { u32::from_be_bytes(field) } else { u32::from_le_bytes(field) })
    }

    pub fn u64(self, bytes: &[u8], at: usize) -> Option<u64> {
        let field = *bytes.get(at..)?.first_chunk()?;
        Some(if self.big_endian { u64::from_be_bytes(field) } else { u64::from_le_bytes(field) })
    }

    /// The order in which the word at `at` is one of `magics`.
    #[inline]
    pub fn of(bytes: &[u8], at: usize, magics: &[u32]) -> Option<Self> {
        let orders = [Self { big_endian: false }, Self { big_endian: true }];
        orders.into_iter().find(|order| order.u32(bytes, at).is_some_and(|word| magics.contains(&word)))
    }
}
