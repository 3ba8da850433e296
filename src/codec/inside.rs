//! A checksum that stands inside its packet, as [`Codec::with_checksum_at`] has it.
//!
//! Everything else knows only checksums at a packet's end. So one is moved there before it is checked, and from there
//! before it is stuffed.

use core::mem::MaybeUninit;

use super::settings::Codec;
use crate::checksum::Trailer;
use crate::error::Error;
use crate::kernel::Output;
#[cfg(feature = "alloc")]
use crate::kernel::{Span, Wire};
use crate::scheme::Pieces;

/// Up to this many bytes, a packet and its checksum are put together on the stack, and stuffed at once.
const JOINED: usize = 1536;

impl Codec {
    /// The checksum's bytes for a packet that was admitted, wherever they stand.
    pub(crate) fn any_trailer(&self, packet: &[u8]) -> Trailer {
        let Some(at) = self.zeroed_at() else { return self.trailer(packet) };
        let mut digest = self.checksum.start();
        for part in [&packet[self.checksum_skip()..at], &[0; 8][..self.checksum.size()], &packet[at..]] {
            digest.update(part);
        }
        self.checksum.finish(digest)
    }

    /// Whether the checksum at `at` is right. `decoded` is long enough to have it there, and then starts with the packet.
    #[inline(never)]
    pub(super) fn take_checksum_out(&self, at: usize, decoded: &mut [u8]) -> bool {
        self.move_checksum_to_end(at, decoded);
        self.any_trailer(&decoded[..decoded.len() - self.checksum.size()]).ends(decoded)
    }

    fn move_checksum_to_end(&self, at: usize, decoded: &mut [u8]) {
        // `rotate_left` would cost firmware more flash.
        let size = self.checksum.size();
        let end = decoded.len() - size;
        let held = &mut [0; 8][..size];
        held.copy_from_slice(&decoded[at..at + size]);
        decoded.copy_within(at + size.., at);
        decoded[end..].copy_from_slice(held);
    }

    /// Moves the checksum of each packet in `bytes` to the packet's end. It passes over [`Span::NONE`].
    #[cfg(feature = "alloc")]
    #[inline]
    pub(crate) fn move_checksums_to_ends(&self, bytes: &mut [u8], packets: &[Span]) {
        let Some(at) = self.checksum_inside() else { return };
        for packet in packets.iter().filter(|packet| !packet.is_none()) {
            self.move_checksum_to_end(at, &mut bytes[packet.start as usize..packet.end() + self.checksum.size()]);
        }
    }

    /// Moves the checksum after each packet in `bytes` to its place on the wire.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(super) fn move_checksums_from_ends(&self, bytes: &mut [u8], packets: &[Span]) {
        let Some(at) = self.checksum_inside() else { return };
        let size = self.checksum.size();
        for packet in packets {
            bytes[packet.start as usize + at..packet.end() + size].rotate_right(size);
        }
    }

    /// Appends the frame of a packet that was admitted, with its checksum after `at` bytes.
    #[inline(never)]
    pub(super) fn stuff_around_checksum(&self, at: usize, packet: &[u8], out: &mut Output<'_>) -> Result<(), Error> {
        let checksum = self.any_trailer(packet);
        let parts = [&packet[..at], checksum.bytes(), &packet[at..]];
        let start = out.len();
        let mut joined = [MaybeUninit::uninit(); JOINED];
        let mut joined = Output::uninit(&mut joined);
        if parts.iter().all(|part| joined.extend(part).is_ok())
            && self.stuffing.stuff(joined.filled(), &[], out).is_ok()
        {
            return Ok(());
        }
        out.truncate(start);
        Pieces::stuff_all(&self.stuffing, &parts, out)
    }

    /// [`Codec::append`] for such a packet.
    #[cfg(feature = "alloc")]
    pub(super) fn append_around_checksum(
        &self,
        at: usize,
        packet: &[u8],
        wire: &mut impl Wire,
        lead: bool,
    ) -> Result<(), Error> {
        wire.with_room(self.max_encoded_len(packet.len()).saturating_add(2), |out| {
            let start = out.len();
            let opened = if lead { out.push(self.delimiter()) } else { Ok(()) };
            let stuffed = opened.and_then(|()| self.stuff_around_checksum(at, packet, out));
            stuffed.and_then(|()| out.push(self.delimiter())).inspect_err(|_| out.truncate(start))
        })
    }
}
