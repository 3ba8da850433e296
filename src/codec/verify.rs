//! Checks what a frame decoded to: its length and its checksum.

use core::ops::Range;

use super::settings::Codec;
use crate::error::{Error, ErrorKind};
use crate::kernel::Output;
#[cfg(feature = "alloc")]
use crate::scheme::Rules;

/// An output with room after it for the checksum, which the caller's buffer need not hold.
pub(super) struct Spilling<'a, 'b> {
    out: &'a mut Output<'b>,
    spill: [u8; 8],
    /// The place of a checksum inside the packet. It goes straight to `spill`.
    inside: Option<Range<usize>>,
}

impl<'a, 'b> Spilling<'a, 'b> {
    pub(super) fn new(codec: &Codec, out: &'a mut Output<'b>) -> Self {
        let inside = codec.checksum_inside().map(|at| at..at.saturating_add(codec.checksum.size()));
        Self { out, spill: [0; 8], inside }
    }

    /// Stores a byte, or drops it if it lies past both.
    pub(super) fn put(&mut self, mut index: usize, byte: u8) {
        if let Some(inside) = self.inside.as_ref().filter(|inside| index >= inside.start) {
            if index < inside.end {
                self.spill[index - inside.start] = byte;
                return;
            }
            index -= inside.len();
        }
        let slot = match index.checked_sub(self.out.capacity()) {
            None => self.out.pad_to(index + 1).ok().and_then(|()| self.out.filled_mut().get_mut(index)),
            Some(past) => self.spill.get_mut(past).filter(|_| self.inside.is_none()),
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
        let rest = if decoded.inside.is_some() { &[] } else { rest };
        let trailer = rest.iter().chain(&decoded.spill).take(self.checksum.size());
        if trailer.eq(self.any_trailer(packet).bytes()) {
            Ok(packet_len)
        } else {
            let at_end = frame_len.saturating_sub(self.checksum.size());
            Err(Error::at(ErrorKind::BadChecksum, self.checksum_inside().map_or(at_end, |at| at.min(at_end))))
        }
    }

    /// Checks a packet with its checksum, and returns the packet's length. `decoded` then starts with the packet.
    #[inline(always)]
    pub(crate) fn verify(&self, decoded: &mut [u8]) -> Result<usize, ErrorKind> {
        let Some(at) = self.checksum_inside() else { return self.verify_trailer(decoded) };
        let len = self.packet_len(decoded.len())?;
        if self.take_checksum_out(at, decoded) { Ok(len) } else { Err(ErrorKind::BadChecksum) }
    }

    /// [`Codec::verify`] for a codec whose checksum follows the packet.
    #[inline(always)]
    pub(crate) fn verify_trailer(&self, decoded: &[u8]) -> Result<usize, ErrorKind> {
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
    pub(crate) fn verify_within_limit(&self, decoded: &mut [u8]) -> Result<usize, ErrorKind> {
        if decoded.len() > self.capacity() { Err(ErrorKind::TooLong) } else { self.verify(decoded) }
    }

    /// The lengths that those two take, for a kernel.
    #[cfg(feature = "alloc")]
    pub(crate) fn layout(&self) -> crate::kernel::Layout {
        let narrow = |len: usize| u32::try_from(len).unwrap_or(u32::MAX).min(1 << 30);
        crate::kernel::Layout {
            lead: u32::from(matches!(self.stuffing.rules, Rules::Cobs | Rules::CobsR)),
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
