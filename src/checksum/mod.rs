//! Checksums, which go after the packet and inside the frame.

#[cfg(feature = "checksum")]
mod catalogue;
#[cfg(feature = "checksum")]
mod names;

use core::fmt;

/// A CRC and the order of its bytes, or none. All but [`Checksum::NONE`] need the `checksum` feature.
///
/// ```
/// use fastcobs::{Checksum, Codec};
///
/// let codec = Codec::default().with_checksum(Checksum::FCS16);
/// assert_eq!(codec.encode_to_vec(b"123456789")?, b"\x0c123456789\x6e\x90");
///
/// let modbus = Checksum::from_name("crc-16/modbus").unwrap();
/// assert_eq!(Checksum::from_name("crc-16/modbus:be"), Some(modbus.big_endian()));
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Checksum {
    algorithm: &'static Algorithm,
    big_endian: bool,
}

struct Algorithm {
    name: &'static str,
    len: u8,
    /// Whether it takes bits least significant first. Its bytes then go in that order too, unless told otherwise.
    reflected: bool,
    start: fn() -> Digest,
}

#[cfg(feature = "checksum")]
impl Checksum {
    /// The CRC-32 of Ethernet and zip, which is RFC 1662's 32-bit FCS. It goes least significant byte first.
    pub const CRC32: Self = Self::new(&Algorithm {
        name: "crc32",
        len: 4,
        reflected: true,
        start: || Digest::Ieee(crc32fast::Hasher::new()),
    });

    /// CRC-32C (Castagnoli). It goes least significant byte first.
    pub const CRC32C: Self = Self::new(&Algorithm {
        name: "crc32c",
        len: 4,
        reflected: true,
        start: || {
            static CRC: crc::Crc<u32, crc::Table<16>> = crc::Crc::<u32, crc::Table<16>>::new(&crc::CRC_32_ISCSI);
            Digest::Castagnoli(CRC.digest())
        },
    });

    /// RFC 1662's 16-bit FCS. It goes least significant byte first.
    pub const FCS16: Self = Self::new(&Algorithm {
        name: "fcs16",
        len: 2,
        reflected: true,
        start: || {
            static CRC: crc::Crc<u16, crc::Table<16>> = crc::Crc::<u16, crc::Table<16>>::new(&crc::CRC_16_IBM_SDLC);
            Digest::Fcs(CRC.digest())
        },
    });

    /// Every checksum: the four constants, then the catalogued CRCs of 8, 16, 24, 32 and 64 bits.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::NONE, Self::CRC32, Self::CRC32C, Self::FCS16]
            .into_iter()
            .chain(catalogue::CATALOGUE.iter().map(Self::new))
    }

    /// The same CRC, most significant byte first.
    pub const fn big_endian(self) -> Self {
        Self { big_endian: self.size() > 1 || self.big_endian, ..self }
    }

    /// The same CRC, least significant byte first.
    pub const fn little_endian(self) -> Self {
        Self { big_endian: self.size() <= 1 && self.big_endian, ..self }
    }
}

impl Checksum {
    /// No checksum.
    pub const NONE: Self = Self::new(&Algorithm { name: "none", len: 0, reflected: true, start: || Digest::None });

    const fn new(algorithm: &'static Algorithm) -> Self {
        Self { algorithm, big_endian: !algorithm.reflected }
    }

    /// The bytes that it adds to a packet before stuffing.
    #[inline]
    pub const fn size(self) -> usize {
        self.algorithm.len as usize
    }

    pub(crate) fn start(self) -> Digest {
        (self.algorithm.start)()
    }

    pub(crate) fn finish(self, digest: Digest) -> Trailer {
        let (value, len) = (digest.value(), self.size());
        let ordered = if self.big_endian { value.swap_bytes() >> (64 - 8 * len) } else { value };
        Trailer { bytes: ordered.to_le_bytes(), len }
    }

    #[inline]
    pub(crate) fn of(self, packet: &[u8]) -> Trailer {
        if self.size() == 0 {
            return Trailer { bytes: [0; 8], len: 0 };
        }
        let mut digest = self.start();
        digest.update(packet);
        self.finish(digest)
    }
}

impl PartialEq for Checksum {
    fn eq(&self, other: &Self) -> bool {
        (self.algorithm.name, self.big_endian) == (other.algorithm.name, other.big_endian)
    }
}

impl Eq for Checksum {}

impl fmt::Display for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let order = match (self.big_endian, self.algorithm.reflected) {
            (true, true) => ":be",
            (false, false) => ":le",
            _ => "",
        };
        write!(f, "{}{order}", self.algorithm.name)
    }
}

impl fmt::Debug for Checksum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Checksum({self})")
    }
}

/// A checksum's bytes, in the order of the wire.
pub(crate) struct Trailer {
    bytes: [u8; 8],
    len: usize,
}

impl Trailer {
    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes[..self.len]
    }
}

macro_rules! digests {
    ($($variant:ident($state:ty),)*) => {
        /// A checksum that is being computed.
        #[derive(Clone)]
        pub(crate) enum Digest {
            None,
            $(#[cfg(feature = "checksum")] $variant($state),)*
        }

        impl Digest {
            pub(crate) fn update(&mut self, bytes: &[u8]) {
                match self {
                    Self::None => _ = bytes,
                    $(#[cfg(feature = "checksum")] Self::$variant(state) => state.update(bytes),)*
                }
            }

            fn value(self) -> u64 {
                match self {
                    Self::None => 0,
                    $(#[cfg(feature = "checksum")] Self::$variant(state) => state.finalize().into(),)*
                }
            }
        }
    };
}

digests! {
    Ieee(crc32fast::Hasher),
    Castagnoli(crc::Digest<'static, u32, crc::Table<16>>),
    Fcs(crc::Digest<'static, u16, crc::Table<16>>),
    Crc8(crc::Digest<'static, u8>),
    Crc16(crc::Digest<'static, u16>),
    Crc32(crc::Digest<'static, u32>),
    Crc64(crc::Digest<'static, u64>),
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Digest")
    }
}
