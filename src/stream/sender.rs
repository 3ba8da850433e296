//! The sender for streams with a delimiter byte.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::frame_writer::FrameWriter;
#[cfg(feature = "alloc")]
use super::shapes::Transmit;
use crate::codec::Codec;
use crate::error::Error;

/// Sends a stream with a delimiter byte, whole packets or one packet in several pieces. It never allocates.
///
/// ```
/// let mut sender = fastcobs::stream::Sender::new(fastcobs::Codec::default());
/// let mut wire = Vec::new();
/// sender.write(&[0x11, 0x00, 0x22], |bytes| wire.extend_from_slice(bytes))?;
/// assert_eq!(wire, [0x02, 0x11]);
/// sender.write(&[0x33], |bytes| wire.extend_from_slice(bytes))?;
/// sender.end(|bytes| wire.extend_from_slice(bytes))?;
/// assert_eq!(wire, [0x02, 0x11, 0x03, 0x22, 0x33, 0x00]);
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sender {
    frame: FrameWriter,
    /// Whether the next frame is the first of the stream, or the first after a pause.
    first: bool,
}

impl Sender {
    /// A sender at the start of its stream.
    pub fn new(codec: Codec) -> Self {
        Self { frame: FrameWriter::new(codec), first: true }
    }

    /// Takes the next piece of a packet, and gives `sink` all of its frame but the last block.
    ///
    /// A piece that would take the packet over the size limit is refused whole, and the packet stays open. A codec
    /// [with its checksum inside the packet](Codec::with_checksum_at) takes only whole packets, and refuses any piece.
    pub fn write(&mut self, piece: &[u8], mut sink: impl FnMut(&[u8])) -> Result<(), Error> {
        self.frame.admit(piece.len(), false)?;
        if !piece.is_empty() {
            self.lead(&mut sink);
        }
        self.frame.write(piece, &mut sink)
    }

    /// Ends the packet, and gives `sink` the rest of its frame and the delimiter.
    ///
    /// A packet that is too short for the scheme is refused, and stays open.
    pub fn end(&mut self, mut sink: impl FnMut(&[u8])) -> Result<(), Error> {
        self.frame.admit(0, true)?;
        self.lead(&mut sink);
        self.frame.end(&mut sink)?;
        sink(&[self.frame.codec.delimiter()]);
        Ok(())
    }

    /// Gives up the open packet, if there is one, so that the receiver reports it as damage.
    ///
    /// COBS/R without a checksum has no way to say this, and gives [`Unsupported`](crate::ErrorKind::Unsupported).
    pub fn abort(&mut self, mut sink: impl FnMut(&[u8])) -> Result<(), Error> {
        if self.frame.is_open() {
            self.frame.spoil(&mut sink)?;
            sink(&[self.frame.codec.delimiter()]);
        }
        Ok(())
    }

    fn lead(&mut self, sink: &mut impl FnMut(&[u8])) {
        if !self.frame.is_open() && self.frame.codec.leads(core::mem::take(&mut self.first)) {
            sink(&[self.frame.codec.delimiter()]);
        }
    }
}

#[cfg(feature = "alloc")]
impl Sender {
    /// Appends what a [`send`](Transmit::send) of each packet would, at the speed of [`Codec::encode_batch`].
    ///
    /// If a packet is refused, the error has its [index](Error::packet_index), and `wire` and the sender are left as
    /// they were.
    ///
    /// ```
    /// use fastcobs::{Checksum, Codec, Scheme};
    ///
    /// let mut sender = fastcobs::stream::Sender::new(Codec::new(Scheme::Ppp).with_checksum(Checksum::NONE));
    /// let (mut first, mut second) = (Vec::new(), Vec::new());
    /// sender.send_batch(&[b"one", b"two"], &mut first)?;
    /// sender.send_batch(&[b"six"], &mut second)?;
    /// assert_eq!(first, b"~one~two~");
    /// assert_eq!(second, b"six~");
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    pub fn send_batch(&mut self, packets: &[impl AsRef<[u8]>], wire: &mut Vec<u8>) -> Result<(), Error> {
        if self.frame.is_open() {
            return self.send_in_turn(packets, wire);
        }
        self.frame.codec.append_batch(packets, wire, self.first)?;
        self.first &= packets.is_empty();
        Ok(())
    }

    /// [`Sender::send_batch`] on the caller's rayon pool, as in [`Codec::par_encode_batch`].
    #[cfg(feature = "rayon")]
    pub fn par_send_batch(&mut self, packets: &[impl AsRef<[u8]> + Sync], wire: &mut Vec<u8>) -> Result<(), Error> {
        if self.frame.is_open() {
            return self.send_in_turn(packets, wire);
        }
        self.frame.codec.par_append_batch(packets, wire, self.first)?;
        self.first &= packets.is_empty();
        Ok(())
    }

    /// A batch that starts with the last piece of an open packet. A copy sends it, since a later one may be refused.
    #[cold]
    fn send_in_turn(&mut self, packets: &[impl AsRef<[u8]>], wire: &mut Vec<u8>) -> Result<(), Error> {
        let start = wire.len();
        let mut sender = self.clone();
        for (index, packet) in packets.iter().enumerate() {
            if let Err(error) = sender.send(packet.as_ref(), wire) {
                wire.truncate(start);
                return Err(error.in_packet(index));
            }
        }
        *self = sender;
        Ok(())
    }
}

/// If a packet is open, `send` takes its last piece.
#[cfg(feature = "alloc")]
impl Transmit for Sender {
    #[inline]
    fn send(&mut self, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        if self.frame.is_open() {
            self.frame.admit(packet.len(), true)?;
            self.write(packet, |bytes| wire.extend_from_slice(bytes))?;
            return self.end(|bytes| wire.extend_from_slice(bytes));
        }
        self.frame.codec.append(packet, wire, self.frame.codec.leads(self.first))?;
        self.first = false;
        Ok(())
    }

    fn flush(&mut self, _wire: &mut Vec<u8>) {}

    fn pause(&mut self, _wire: &mut Vec<u8>) {
        // A pause within a packet is not between frames.
        self.first |= !self.frame.is_open();
    }

    #[cfg(feature = "tokio")]
    #[inline]
    fn send_to_bytes(
        &mut self,
        packet: &[u8],
        buffer: &mut bytes::BytesMut,
        scratch: &mut Vec<u8>,
    ) -> Result<(), Error> {
        if self.frame.is_open() {
            return super::shapes::send_through(self, packet, buffer, scratch);
        }
        self.frame.codec.append(packet, buffer, self.frame.codec.leads(self.first))?;
        self.first = false;
        Ok(())
    }
}
