//! `Checksum`: a CRC or a sum, and the order of its bytes.

use core::fmt;

use super::algorithm::{self, Algorithm};
use super::digest::Digest;
use super::trailer::Trailer;
#[cfg(feature = "checksum")]
use super::{catalogue, stm32, sums};
use crate::kernel::Kernel;

/// A CRC or a sum, and the order of its bytes; or none. All but [`Checksum::NONE`] need the `checksum` feature.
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
/// It prints as a name that parses back to the same checksum.
///
/// # Any other CRC
///
/// With `std`, a CRC of 8, 16, 24, 32 or 64 bits is also named by its line of the CRC catalogue, with spaces or commas.
/// `check=` is verified if it is given, and `residue=` and `name=` are ignored.
///
/// ```
/// let line = "width=16 poly=0x2f15 init=0x1234 refin=false refout=false xorout=0x00ff";
/// let crc: fastcobs::Checksum = line.parse()?;
/// assert_eq!(crc.compute(b"123456789"), 0xB0EB);
/// # Ok::<(), fastcobs::ParseChecksumError>(())
/// ```
///
/// Parameters that a catalogued CRC has give that CRC. Any others take about 3 KiB for their tables when they are first
/// parsed. That memory is shared by every later use of them, and is never freed.
///
/// # Weak checksums
///
/// A CRC whose final XOR is zero, such as `crc-16/modbus`, passes a frame that has gained zeros at its end. If its start
/// value is zero too, as in `crc-16/xmodem` and `crc-16/kermit`, it also passes two frames that a lost delimiter has
/// joined. Both happen every time, not by chance. [`CRC32`](Self::CRC32), [`CRC32C`](Self::CRC32C) and
/// [`FCS16`](Self::FCS16) have neither weakness. Where a protocol dictates a weak CRC, check each packet's length as
/// well. `docs/guarantees.md` lists them all, and what each sum misses.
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

    /// `xor8`: the XOR of the bytes.
    pub const XOR8: Self = Self::new(&sums::XOR8);

    /// `sum8`: the sum of the bytes, cut to 8 bits.
    pub const SUM8: Self = Self::new(&sums::SUM8);

    /// `sum8-inverted`: that sum with its bits inverted.
    pub const SUM8_INVERTED: Self = Self::new(&sums::SUM8_INVERTED);

    /// `sum8-negated`: that sum's two's complement.
    pub const SUM8_NEGATED: Self = Self::new(&sums::SUM8_NEGATED);

    /// `sum16`: the sum of the bytes, cut to 16 bits. It goes least significant byte first.
    pub const SUM16: Self = Self::new(&sums::SUM16);

    /// `sum16-inverted`: that sum with its bits inverted.
    pub const SUM16_INVERTED: Self = Self::new(&sums::SUM16_INVERTED);

    /// `sum16-negated`: that sum's two's complement.
    pub const SUM16_NEGATED: Self = Self::new(&sums::SUM16_NEGATED);

    /// `fletcher16`: Fletcher's two sums modulo 255. The plain sum is the low byte, and goes first.
    pub const FLETCHER16: Self = Self::new(&sums::FLETCHER16);

    /// `fletcher16-mod256`: the same modulo 256, as in u-blox's UBX.
    pub const FLETCHER16_MOD256: Self = Self::new(&sums::FLETCHER16_MOD256);

    /// `adler32`: RFC 1950's checksum. It goes most significant byte first.
    pub const ADLER32: Self = Self::new(&sums::ADLER32);

    /// `stm32`: what an STM32's CRC unit gives for the packet as little-endian words, with zeros to fill the last.
    /// It goes least significant byte first.
    pub const STM32: Self = Self::new(&stm32::STM32);

    /// [`NONE`](Self::NONE), `crc32`, `crc32c` and `fcs16`, then the catalogued CRCs of 8, 16, 24, 32 and 64 bits.
    /// [`Checksum::sums`] has the other checksums with a name.
    pub fn all() -> impl Iterator<Item = Self> {
        [Self::NONE, Self::CRC32, Self::CRC32C, Self::FCS16]
            .into_iter()
            .chain(catalogue::CATALOGUE.iter().map(Self::new))
    }

    /// The named checksums that are no catalogued CRC: the sums, and `stm32`.
    pub fn sums() -> impl Iterator<Item = Self> {
        [
            Self::XOR8,
            Self::SUM8,
            Self::SUM8_INVERTED,
            Self::SUM8_NEGATED,
            Self::SUM16,
            Self::SUM16_INVERTED,
            Self::SUM16_NEGATED,
            Self::FLETCHER16,
            Self::FLETCHER16_MOD256,
            Self::ADLER32,
            Self::STM32,
        ]
        .into_iter()
    }

    /// The same checksum, most significant byte first.
    pub const fn big_endian(self) -> Self {
        Self { big_endian: self.size() > 1 || self.big_endian, ..self }
    }

    /// The same checksum, least significant byte first.
    pub const fn little_endian(self) -> Self {
        Self { big_endian: self.size() <= 1 && self.big_endian, ..self }
    }
}

impl Checksum {
    /// No checksum.
    pub const NONE: Self = Self::new(&algorithm::NONE);

    pub(super) const fn new(algorithm: &'static Algorithm) -> Self {
        Self { algorithm, big_endian: algorithm.big_endian }
    }

    /// The bytes that it adds to a packet before stuffing.
    #[inline]
    pub const fn size(self) -> usize {
        self.algorithm.len as usize
    }

    /// Whether its most significant byte goes first.
    pub const fn is_big_endian(self) -> bool {
        self.big_endian
    }

    /// The checksum of `bytes` as a number, whatever its byte order.
    ///
    /// ```
    /// use fastcobs::Checksum;
    ///
    /// assert_eq!(Checksum::CRC32.compute(b"123456789"), 0xCBF4_3926);
    /// assert_eq!(Checksum::FLETCHER16.compute(b"abcde"), 0xC8F0);
    /// ```
    #[inline]
    pub fn compute(self, bytes: &[u8]) -> u64 {
        self.value(None, bytes)
    }

    pub(crate) fn start(self) -> Digest {
        Digest::new(self.algorithm.method)
    }

    pub(crate) fn finish(self, digest: Digest) -> Trailer {
        Trailer::new(self.in_wire_order(digest.value()), self.size())
    }

    /// The checksum of `packet`. `None` stands for the active kernel.
    #[inline]
    pub(crate) fn trailer_on_kernel(self, kernel: Option<Kernel>, packet: &[u8]) -> Trailer {
        if self.size() == 0 {
            return Trailer::new(0, 0);
        }
        Trailer::new(self.in_wire_order(self.value(kernel, packet)), self.size())
    }

    #[cfg(all(feature = "alloc", feature = "checksum"))]
    pub(crate) fn of(self, packet: &[u8]) -> Trailer {
        self.trailer_on_kernel(None, packet)
    }

    /// The checksum of each span of `bytes`, as a little-endian word of its bytes.
    #[cfg(feature = "alloc")]
    pub(crate) fn trailers_of_spans(
        self,
        kernel: Kernel,
        bytes: &[u8],
        spans: &[crate::kernel::Span],
        words: &mut [u64],
    ) {
        self.values(kernel, bytes, spans, words);
        if self.big_endian {
            words.iter_mut().for_each(|word| *word = self.in_wire_order(*word));
        }
    }

    #[cfg(feature = "alloc")]
    #[inline]
    fn values(self, kernel: Kernel, bytes: &[u8], spans: &[crate::kernel::Span], values: &mut [u64]) {
        #[cfg(feature = "checksum")]
        if let Some(folder) = self.folder(Some(kernel)) {
            return folder.many(bytes, spans, values);
        }
        self.algorithm.method.many(kernel, bytes, spans, values);
    }

    #[inline]
    fn value(self, kernel: Option<Kernel>, packet: &[u8]) -> u64 {
        #[cfg(feature = "checksum")]
        if let Some(value) = self.folder(kernel).and_then(|folder| folder.one(packet)) {
            return value;
        }
        self.algorithm.method.one(kernel, packet)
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
        let order = match (self.big_endian, self.algorithm.big_endian) {
            (true, false) => ":be",
            (false, true) => ":le",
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
