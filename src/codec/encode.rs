//! From a packet to its frame.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::mem::MaybeUninit;

use super::settings::Codec;
use crate::error::{Error, ErrorKind};
use crate::kernel::Output;
#[cfg(feature = "alloc")]
use crate::kernel::Wire;
use crate::scheme::{Pieces, Rules};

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
        self.encode_to(packet, Output::new(out)).map(|frame| frame.len())
    }

    /// [`Codec::encode`] into memory that need not be initialised. It returns the frame.
    ///
    /// ```
    /// use std::mem::MaybeUninit;
    ///
    /// let codec = fastcobs::Codec::default();
    /// let (mut one, mut other) = ([MaybeUninit::uninit(); 64], [MaybeUninit::uninit(); 64]);
    /// let frame = codec.encode_uninit(&[0x11, 0x00], &mut one)?;
    /// assert_eq!(frame, [0x02, 0x11, 0x01]);
    /// assert_eq!(codec.decode_uninit(frame, &mut other)?, [0x11, 0x00]);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    #[inline]
    pub fn encode_uninit<'a>(&self, packet: &[u8], out: &'a mut [MaybeUninit<u8>]) -> Result<&'a mut [u8], Error> {
        self.encode_to(packet, Output::uninit(out))
    }

    #[inline(always)]
    fn encode_to<'a>(&self, packet: &[u8], mut out: Output<'a>) -> Result<&'a mut [u8], Error> {
        self.admit(packet.len())?;
        if let Some(at) = self.checksum_inside() {
            out.locally(|out| self.stuff_around_checksum(at, packet, out))?;
            return Ok(out.into_filled());
        }
        let trailer = self.trailer(packet);
        match self.stuffing.stuff(packet, trailer.bytes(), &mut out) {
            Err(_) if self.stuffing.rules == Rules::CobsR => {
                // `out` may hold the reduced frame but not the unreduced one.
                out.truncate(0);
                out.locally(|out| Pieces::stuff_all(&self.stuffing, &[packet, trailer.bytes()], out))?;
            }
            result => result?,
        }
        Ok(out.into_filled())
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

    /// Appends a delimiter if `lead`, then the frame and a delimiter. An error leaves `wire` as it was.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn append(&self, packet: &[u8], wire: &mut impl Wire, lead: bool) -> Result<(), Error> {
        if !lead && packet.len() < self.fast_path_limit() {
            return self.stuffing.fixed(Rules::Cobs).append(packet, &[], wire, false);
        }
        self.admit(packet.len())?;
        // The arms all do the same. The first two are compiled without the code that they do not need.
        match self.stuffing.rules {
            Rules::Cobs if self.checksum_inside().is_none() => {
                let trailer = self.trailer(packet);
                self.stuffing.fixed(Rules::Cobs).append(packet, trailer.bytes(), wire, lead)
            }
            Rules::CobsR if self.checksum.size() == 0 => {
                self.stuffing.fixed(Rules::CobsR).append(packet, &[], wire, lead)
            }
            _ => self.append_admitted(packet, wire, lead),
        }
    }

    #[cfg(feature = "alloc")]
    #[inline(never)]
    fn append_admitted(&self, packet: &[u8], wire: &mut impl Wire, lead: bool) -> Result<(), Error> {
        match self.checksum_inside() {
            Some(at) => self.append_around_checksum(at, packet, wire, lead),
            None => self.stuffing.append(packet, self.trailer(packet).bytes(), wire, lead),
        }
    }

    /// Most links are COBS without a checksum, where a packet below this length needs no other check. For any other
    /// link it is 0.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn fast_path_limit(&self) -> usize {
        if self.stuffing.rules == Rules::Cobs && self.checksum.size() == 0 { self.max_frame } else { 0 }
    }
}
