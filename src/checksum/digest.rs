//! A checksum that takes its bytes in pieces.

/// Gives the checksum of some earlier bytes and these, from that of the earlier ones. `None` stands for no bytes.
///
/// Each CRC has its own, so a program links the code and the table of those that it names, and of no other.
pub(super) type Extend = fn(Option<u64>, &[u8]) -> u64;

/// A checksum that is being computed.
#[derive(Clone, Debug)]
pub(crate) struct Digest {
    extend: Extend,
    so_far: Option<u64>,
}

impl Digest {
    pub(super) fn new(extend: Extend) -> Self {
        Self { extend, so_far: None }
    }

    #[inline]
    pub(crate) fn update(&mut self, bytes: &[u8]) {
        self.so_far = Some((self.extend)(self.so_far, bytes));
    }

    pub(super) fn value(self) -> u64 {
        self.so_far.unwrap_or_else(|| (self.extend)(None, &[]))
    }
}
