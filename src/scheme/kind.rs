//! The schemes, as users name them.

/// A way to keep the delimiter out of a frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scheme {
    /// COBS, as the paper gives it. It adds at most one byte in 254.
    #[default]
    Cobs,
    /// COBS/R: a packet's last byte takes the place of the last code where it can, which often saves a byte.
    ///
    /// A cut frame looks like a whole one, so only a checksum can detect it.
    CobsR,
    /// COBS/ZPE, which sends a pair of zeros as one code. It adds at most one byte in 223.
    Zpe,
    /// SLIP (RFC 1055). It cannot carry an empty packet without a checksum.
    Slip,
    /// PPP's octet stuffing (RFC 1662). Address and control bytes, if any, are part of the packet. With a checksum,
    /// the RFC's shortest packet has two bytes.
    #[cfg(feature = "checksum")]
    Ppp,
    /// Reverse COBS: each code follows its bytes, so firmware can send without a buffer. It adds one byte, and one
    /// more for every 254.
    ///
    /// A frame is decoded from its end, so a receiver's fixed buffer must hold the frame, not only the packet:
    /// [`Codec::max_encoded_len`](crate::Codec::max_encoded_len) bytes.
    Rcobs,
    /// rzCOBS, the default of the logging framework defmt: reverse COBS that sends a zero as one bit. It adds at most
    /// one byte in 134. A fixed buffer must hold the frame, as with [`Scheme::Rcobs`].
    ///
    /// It loses a packet's length: decoding appends up to six zeros, as far as the output and the size limit have
    /// room for them. So an empty packet is [`TooShort`](crate::ErrorKind::TooShort), and with a checksum every
    /// packet and frame is [`Unsupported`](crate::ErrorKind::Unsupported).
    ///
    /// ```
    /// use fastcobs::{Codec, Scheme};
    ///
    /// let codec = Codec::new(Scheme::Rzcobs);
    /// assert_eq!(codec.encode_to_vec(&[0x11, 0x00, 0x22])?, [0x11, 0x22, 0x7A]);
    /// assert_eq!(codec.decode_to_vec(&[0x11, 0x22, 0x7A])?, [0x11, 0x00, 0x22, 0, 0, 0, 0]);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    Rzcobs,
}
