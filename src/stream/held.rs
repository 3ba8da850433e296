//! A receiver's own buffer.

use crate::codec::Codec;
use crate::kernel::Output;
use crate::scheme::Rules;

/// It has the open frame at its front, or else the packets that were announced or decoded ahead.
#[derive(Debug)]
pub(crate) enum Held<'a> {
    Fixed(&'a mut [u8]),
    /// Its length is its capacity.
    #[cfg(feature = "alloc")]
    Growing(alloc::vec::Vec<u8>),
}

impl Held<'_> {
    #[cfg(feature = "alloc")]
    pub(crate) fn growing() -> Self {
        Self::Growing(alloc::vec::Vec::new())
    }

    /// The most bytes that it can ever have.
    #[inline]
    pub(super) fn most(&self) -> usize {
        match self {
            Self::Fixed(bytes) => bytes.len(),
            #[cfg(feature = "alloc")]
            Self::Growing(_) => usize::MAX,
        }
    }

    /// Lowers the codec's size limit to what the buffer holds, however a frame is cut.
    pub(super) fn fit(&self, codec: Codec) -> Codec {
        let decoded = match codec.stuffing.rules {
            _ if self.most() == usize::MAX => return codec,
            Rules::Reverse(reverse) => reverse.largest_packet(self.most()),
            _ => self.most(),
        };
        codec.with_max_frame(codec.max_frame().min(decoded.saturating_sub(codec.checksum().size())))
    }

    #[inline(always)]
    pub(super) fn bytes(&self) -> &[u8] {
        match self {
            Self::Fixed(bytes) => bytes,
            #[cfg(feature = "alloc")]
            Self::Growing(bytes) => bytes,
        }
    }

    #[inline(always)]
    fn bytes_mut(&mut self) -> &mut [u8] {
        match self {
            Self::Fixed(bytes) => bytes,
            #[cfg(feature = "alloc")]
            Self::Growing(bytes) => bytes,
        }
    }

    /// Lets `write` go on after an open frame of `open_len` bytes. If it can grow, there is `room` for more, or else
    /// room up to `limit`.
    #[inline(always)]
    #[cfg_attr(not(feature = "alloc"), expect(unused_variables))]
    pub(super) fn write<T>(
        &mut self,
        open_len: usize,
        room: usize,
        limit: usize,
        write: impl FnOnce(&mut Output<'_>) -> T,
    ) -> T {
        #[cfg(feature = "alloc")]
        if self.bytes().len() - open_len < room {
            self.grow(open_len.saturating_add(room), limit);
        }
        write(&mut Output::with_len(self.bytes_mut(), open_len))
    }
}

#[cfg(feature = "alloc")]
impl Held<'_> {
    #[cold]
    fn grow(&mut self, need: usize, limit: usize) {
        if let Some((bytes, more)) = self.growth_for(need, limit) {
            bytes.reserve_exact(more);
            bytes.resize(bytes.len() + more, 0);
        }
    }

    pub(super) fn try_grow(&mut self, need: usize, limit: usize) -> Result<(), alloc::collections::TryReserveError> {
        if let Some((bytes, more)) = self.growth_for(need, limit) {
            bytes.try_reserve_exact(more)?;
            bytes.resize(bytes.len() + more, 0);
        }
        Ok(())
    }

    /// The buffer and how much it should grow, if it has less than `need` bytes and may have more.
    fn growth_for(&mut self, need: usize, limit: usize) -> Option<(&mut alloc::vec::Vec<u8>, usize)> {
        let Self::Growing(bytes) = self else { return None };
        let len = bytes.len();
        (len < need.min(limit)).then(|| (bytes, need.max(2 * len).min(limit) - len))
    }

    #[inline]
    pub(super) fn can_grow(&self) -> bool {
        matches!(self, Self::Growing(_))
    }

    /// The bytes that it has allocated.
    pub(super) fn memory(&self) -> usize {
        if self.can_grow() { self.bytes().len() } else { 0 }
    }

    /// Cuts a growing buffer to `size`, or to the open frame.
    pub(super) fn shrink_to(&mut self, open_len: usize, size: usize) {
        if let Self::Growing(bytes) = self {
            bytes.truncate(size.max(open_len));
            bytes.shrink_to_fit();
        }
    }
}
