//! From a packet to its frame.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use super::settings::Codec;
use crate::error::{Error, ErrorKind};
use crate::scheme::{Output, Pieces, Rules};

impl Codec {
    /// Writes the frame of `packet` to the start of `out`, and returns its length. No delimiter is added.
    ///
    /// [`Codec::max_encoded_len`] bytes are always enough, and so is the exact length. A packet that could not be
    /// read back is refused, as [`ErrorKind::TooLong`] or [`ErrorKind::TooShort`], and `out` is left as it was.
    ///
    /// ```
    /// use fastcobs::{Codec, Scheme};
    ///
    /// let (codec, mut frame, mut packet) = (Codec::new(Scheme::CobsR), [0; 8], [0; 8]);
    /// let len = codec.encode(b"12345", &mut frame)?;
    /// assert_eq!(&frame[..len], b"51234");
    /// assert_eq!(codec.decode(&frame[..len], &mut packet), Ok(5));
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    #[inline]
    pub fn encode(&self, packet: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        self.admit(packet.len())?;
        let trailer = self.trailer(packet);
        let mut out = Output::new(out);
        match self.stuffing.stuff(packet, trailer.bytes(), &mut out) {
            Ok(()) => Ok(out.len),
            Err(_) if self.stuffing.rules == Rules::CobsR => self.encode_tight(packet, trailer.bytes(), out.bytes),
            Err(error) => Err(error),
        }
    }

    /// Encodes through a scratch buffer, for an `out` that may hold the reduced frame but not the unreduced one.
    #[cold]
    fn encode_tight(&self, packet: &[u8], trailer: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        let (mut out, mut result, mut pieces) = (Output::new(out), Ok(()), Pieces::new());
        let mut sink = |bytes: &[u8]| result = result.and_then(|()| out.extend(bytes));
        pieces.write(&self.stuffing, packet, &mut sink)?;
        pieces.end(&self.stuffing, trailer, &mut sink)?;
        result.map(|()| out.len)
    }

    /// [`Codec::encode`] into a new `Vec`.
    #[cfg(feature = "alloc")]
    pub fn encode_to_vec(&self, packet: &[u8]) -> Result<Vec<u8>, Error> {
        let mut frame = Vec::new();
        self.append(packet, &mut frame, false)?;
        frame.pop();
        Ok(frame)
    }

    /// Refuses a packet that could not be read back.
    #[inline]
    pub(crate) fn admit(&self, packet_len: usize) -> Result<(), Error> {
        if !self.is_supported() {
            Err(Error::setting(ErrorKind::Unsupported))
        } else if packet_len > self.max_frame {
            Err(Error::at(ErrorKind::TooLong, self.max_frame))
        } else if packet_len < self.min_packet() {
            Err(Error::at(ErrorKind::TooShort, packet_len))
        } else {
            Ok(())
        }
    }

    /// Appends a delimiter if `lead`, then the frame and a delimiter. A refused packet leaves `wire` as it was.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn append(&self, packet: &[u8], wire: &mut Vec<u8>, lead: bool) -> Result<(), Error> {
        self.admit(packet.len())?;
        let delimiter = self.delimiter();
        if lead {
            wire.push(delimiter);
        }
        match self.stuffing.rules {
            Rules::Cobs if self.checksum.size() == 0 => _ = self.stuffing.kernel().append(packet, wire, delimiter),
            Rules::Cobs => {
                let trailer = self.trailer(packet);
                let code_at = self.stuffing.kernel().append(packet, wire, delimiter);
                // The trailer takes the delimiter's place, and adds at most one code byte.
                let len = wire.len() - 1;
                wire.extend_from_slice(&[0; 8 + 1]);
                let mut out = Output { bytes: wire, len };
                crate::scheme::cobs::add_trailer(code_at, trailer.bytes(), delimiter, &mut out)?;
                out.push(delimiter)?;
                let len = out.len;
                wire.truncate(len);
            }
            Rules::CobsR if self.checksum.size() == 0 => {
                let code_at = self.stuffing.kernel().append(packet, wire, delimiter);
                let (end, last) = (wire.len() - 1, packet.last().copied().unwrap_or(0));
                let end = crate::scheme::cobs_r::reduce(&mut wire[..end], code_at, last, delimiter);
                wire[end] = delimiter;
                wire.truncate(end + 1);
            }
            _ => return self.append_filled(packet, wire),
        }
        Ok(())
    }

    /// Fills room for the worst case first, which is the price of writing to it in safe code.
    #[cfg(feature = "alloc")]
    fn append_filled(&self, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        let start = wire.len();
        // The 16 more let the last short runs move as vectors, and hold the delimiter.
        wire.resize(start.saturating_add(self.max_encoded_len(packet.len())).saturating_add(16), 0);
        let mut out = Output { bytes: wire, len: start };
        self.stuffing.stuff(packet, self.trailer(packet).bytes(), &mut out)?;
        out.push(self.delimiter())?;
        let len = out.len;
        wire.truncate(len);
        Ok(())
    }
}
