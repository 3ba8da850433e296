//! `Checksum`: a CRC and the order of its bytes.

use core::fmt;

use super::algorithm::{self, Algorithm};
#[cfg(feature = "checksum")]
use super::catalogue;
use super::digest::Digest;
use super::trailer::Trailer;
use crate::kernel::Kernel;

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
///
/// # Weak CRCs
///
/// A CRC whose final XOR is zero, such as `crc-16/modbus`, passes a frame that has gained zeros at its end. If its start
/// value is zero too, as in `crc-16/xmodem` and `crc-16/kermit`, it also passes two frames that a lost delimiter has
/// joined. Both happen every time, not by chance. [`CRC32`](Self::CRC32), [`CRC32C`](Self::CRC32C) and
/// [`FCS16`](Self::FCS16) have neither weakness. Where a protocol dictates a weak CRC, check each packet's length as
/// well. `docs/guarantees.md` lists them all.
#[derive(Clone, Copy)]
pub struct Checksum {
    pub(super) algorithm: &'static Algorithm,
    big_endian: bool,
}

#[cfg(feature = "checksum")]
impl Checksum {
    /// The CRC-32 of Ethernet and zip, which is RFC 1662's 32-bit FCS. It goes least significant byte first.
    pub const CRC32: Self = Self::new(&catalogue::CRC32);

    /// CRC-32C (Castagnoli). It goes least significant byte first.
    pub const CRC32C: Self = Self::new(&catalogue::CRC32C);

    /// RFC 1662's 16-bit FCS. It goes least significant byte first.
    pub const FCS16: Self = Self::new(&catalogue::FCS16);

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
    pub const NONE: Self = Self::new(&algorithm::NONE);

    const fn new(algorithm: &'static Algorithm) -> Self {
        Self { algorithm, big_endian: !algorithm.reflected }
    }

    /// The bytes that it adds to a packet before stuffing.
    #[inline]
    pub const fn size(self) -> usize {
        self.algorithm.len as usize
    }

    pub(crate) fn start(self) -> Digest {
        Digest::new(self.algorithm.extend)
    }

    pub(crate) fn finish(self, digest: Digest) -> Trailer {
        Trailer::new(self.in_wire_order(digest.value()), self.size())
    }

    /// The checksum of `packet`. `None` stands for the active kernel.
    #[inline]
    pub(crate) fn of_on(self, kernel: Option<Kernel>, packet: &[u8]) -> Trailer {
        if self.size() == 0 {
            return Trailer::new(0, 0);
        }
        Trailer::new(self.in_wire_order(self.value(kernel, packet)), self.size())
    }

    #[cfg(all(feature = "alloc", feature = "checksum"))]
    pub(crate) fn of(self, packet: &[u8]) -> Trailer {
        self.of_on(None, packet)
    }

    /// The checksum of each span of `bytes`, as a little-endian word of its bytes.
    #[cfg(feature = "alloc")]
    pub(crate) fn of_each(self, kernel: Kernel, bytes: &[u8], spans: &[crate::kernel::Span], words: &mut [u64]) {
        #[cfg(feature = "checksum")]
        if let Some(folder) = self.folder(Some(kernel)) {
            folder.many(bytes, spans, words);
            if self.big_endian {
                words.iter_mut().for_each(|word| *word = self.in_wire_order(*word));
            }
            return;
        }
        for (span, word) in spans.iter().zip(words) {
            *word = self.in_wire_order(self.value(Some(kernel), &bytes[span.start as usize..span.end()]));
        }
    }

    #[inline]
    #[cfg_attr(not(feature = "checksum"), expect(unused_variables))]
    fn value(self, kernel: Option<Kernel>, packet: &[u8]) -> u64 {
        #[cfg(feature = "checksum")]
        if let Some(value) = self.folder(kernel).and_then(|folder| folder.one(packet)) {
            return value;
        }
        (self.algorithm.extend)(None, packet)
    }

    #[cfg(feature = "checksum")]
    #[inline]
    fn folder(self, kernel: Option<Kernel>) -> Option<crate::kernel::Folder> {
        let folding = self.algorithm.folding.filter(|_| crate::kernel::Folding::IS_USED)?;
        kernel.unwrap_or_else(Kernel::active).folder(folding)
    }

    #[inline]
    fn in_wire_order(self, value: u64) -> u64 {
        if self.big_endian { value.swap_bytes() >> (64 - 8 * self.size()) } else { value }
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
