//! Checks what a frame decoded to: its length and its checksum.

use super::settings::Codec;
use crate::error::{Error, ErrorKind};
use crate::kernel::Output;

/// An output with room after it for the checksum, which the caller's buffer need not hold.
pub(super) struct Spilling<'a, 'b> {
    out: &'a mut Output<'b>,
    spill: [u8; 8],
}

impl<'a, 'b> Spilling<'a, 'b> {
    pub(super) fn new(out: &'a mut Output<'b>) -> Self {
        Self { out, spill: [0; 8] }
    }

    /// Stores a byte, or drops it if it lies past both.
    pub(super) fn put(&mut self, index: usize, byte: u8) {
        let slot = match index.checked_sub(self.out.capacity()) {
            None => self.out.pad_to(index + 1).ok().and_then(|()| self.out.filled_mut().get_mut(index)),
            Some(past) => self.spill.get_mut(past),
        };
        if let Some(slot) = slot {
            *slot = byte;
        }
    }
}

impl Codec {
    /// [`Codec::verify`] for the `len` bytes that were put into `decoded`. `frame_len` places a fault.
    pub(super) fn verify_spilled(
        &self,
        decoded: &Spilling<'_, '_>,
        len: usize,
        frame_len: usize,
    ) -> Result<usize, Error> {
        let packet_len = self.packet_len(len).map_err(|kind| Error::at(kind, frame_len))?;
        let (packet, rest) = decoded.out.filled().split_at_checked(packet_len).ok_or(decoded.out.full())?;
        let trailer = rest.iter().chain(&decoded.spill).take(self.checksum.size());
        if trailer.eq(self.trailer(packet).bytes()) {
            Ok(packet_len)
        } else {
            Err(Error::at(ErrorKind::BadChecksum, frame_len.saturating_sub(self.checksum.size())))
        }
    }

    /// Checks a packet with its checksum after it, and returns the packet's length.
    #[inline(always)]
    pub(crate) fn verify(&self, decoded: &[u8]) -> Result<usize, ErrorKind> {
        let len = self.packet_len(decoded.len())?;
        if len == decoded.len() || self.trailer(&decoded[..len]).ends(decoded) {
            Ok(len)
        } else {
            Err(ErrorKind::BadChecksum)
        }
    }

    /// [`Codec::verify`] for bytes that were decoded without regard to the size limit.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn verify_within_limit(&self, decoded: &[u8]) -> Result<usize, ErrorKind> {
        if decoded.len() > self.capacity() { Err(ErrorKind::TooLong) } else { self.verify(decoded) }
    }

    /// The lengths that those two take, for a kernel.
    #[cfg(feature = "alloc")]
    pub(crate) fn layout(&self) -> crate::kernel::Layout {
        let narrow = |len: usize| u32::try_from(len).unwrap_or(u32::MAX).min(1 << 30);
        crate::kernel::Layout {
            lead: 1,
            trailer: narrow(self.checksum.size()),
            shortest: narrow(self.min_packet()),
            longest: narrow(self.max_frame),
        }
    }

    #[inline(always)]
    fn packet_len(&self, decoded_len: usize) -> Result<usize, ErrorKind> {
        let len = decoded_len.checked_sub(self.checksum.size());
        len.filter(|&len| len >= self.min_packet()).ok_or(ErrorKind::TooShort)
    }
}
