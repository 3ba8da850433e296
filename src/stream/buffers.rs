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
        if self.stuffing.rules != Rules::Cobs {
            return self.append_to_zeros(packet, wire);
        }
        let code_at = self.stuffing.kernel().append_to_bytes(packet, wire, self.delimiter());
        if self.checksum().size() > 0 {
            self.insert_checksum(packet, code_at, wire)?;
        }
        Ok(())
    }

    /// Puts the checksum before the delimiter that ends `wire`. It adds at most 8 bytes and one code.
    #[inline]
    fn insert_checksum(&self, packet: &[u8], code_at: usize, wire: &mut BytesMut) -> Result<(), Error> {
        let len = wire.len() - 1;
        wire.extend_from_slice(&[0; 8 + 1]);
        let mut out = Output { bytes: wire, len };
        crate::scheme::cobs::add_trailer(code_at, self.trailer(packet).bytes(), self.delimiter(), &mut out)?;
        out.push(self.delimiter())?;
        let len = out.len;
        wire.truncate(len);
        Ok(())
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
