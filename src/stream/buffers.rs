//! Frames into tokio's buffers, and packets out of them.

use bytes::{BufMut, Bytes, BytesMut};

use crate::codec::Codec;
use crate::error::Error;
use crate::scheme::{Output, Rules};

impl Codec {
    /// [`Codec::append`] for a `BytesMut`.
    #[inline]
    pub(super) fn append_to_bytes(&self, packet: &[u8], wire: &mut BytesMut, lead: bool) -> Result<(), Error> {
        self.admit(packet.len())?;
        if lead {
            wire.put_u8(self.delimiter());
        }
        let is_reduced = self.stuffing.rules == Rules::CobsR;
        if self.stuffing.rules != Rules::Cobs && !is_reduced {
            return self.append_to_zeros(packet, wire);
        }
        let mut code_at = self.stuffing.kernel().append_to_bytes(packet, wire, self.delimiter());
        let mut last = packet.last().copied();
        if self.checksum().size() > 0 {
            let trailer = self.trailer(packet);
            code_at = self.insert_trailer(trailer.bytes(), code_at, wire)?;
            last = trailer.bytes().last().copied();
        }
        if is_reduced {
            let end = wire.len() - 1;
            let end = crate::scheme::cobs_r::reduce(&mut wire[..end], code_at, last.unwrap_or(0), self.delimiter());
            wire[end] = self.delimiter();
            wire.truncate(end + 1);
        }
        Ok(())
    }

    /// Puts a checksum before the delimiter that ends `wire`, and returns the new place of the last code.
    #[inline]
    fn insert_trailer(&self, trailer: &[u8], code_at: usize, wire: &mut BytesMut) -> Result<usize, Error> {
        let len = wire.len() - 1;
        // It adds at most 8 bytes and one code.
        wire.extend_from_slice(&[0; 8 + 1]);
        let mut out = Output { bytes: wire, len };
        let code_at = crate::scheme::cobs::add_trailer(code_at, trailer, self.delimiter(), &mut out)?;
        out.push(self.delimiter())?;
        let len = out.len;
        wire.truncate(len);
        Ok(code_at)
    }

    /// The other schemes write in safe code, so their room is filled first.
    fn append_to_zeros(&self, packet: &[u8], wire: &mut BytesMut) -> Result<(), Error> {
        /// It lets the last short runs move as vectors, and holds the delimiter.
        const SLACK: usize = 16;

        let start = wire.len();
        wire.resize(start.saturating_add(self.max_encoded_len(packet.len())).saturating_add(SLACK), 0);
        let end = start + self.encode(packet, &mut wire[start..])?;
        wire[end] = self.delimiter();
        wire.truncate(end + 1);
        Ok(())
    }
}

/// Memory that packets are cut from. It is used again if they have all been dropped by the time it is full.
#[derive(Debug, Default)]
pub(super) struct Block(BytesMut);

impl Block {
    /// One packet that is kept holds on to this much, so it is small.
    const SIZE: usize = 16 << 10;

    #[inline]
    pub(super) fn copy(&mut self, packet: &[u8]) -> Bytes {
        if packet.len() > self.0.capacity() {
            if packet.len() > Self::SIZE {
                return Bytes::copy_from_slice(packet);
            }
            self.0.reserve(Self::SIZE);
        }
        self.0.extend_from_slice(packet);
        self.0.split().freeze()
    }
}
