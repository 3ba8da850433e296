//! CRCs as types. Each takes four bits a step, from a table of 16 entries.

/// A checksum that is being computed, a byte at a time.
///
/// Implement it for a checksum of your own, or for a CRC with a larger table:
///
/// ```
/// use fastcobs::embedded::{Cobs, Crc, PausingEncoder};
///
/// #[derive(Clone, Copy)]
/// struct Sum(u8);
///
/// impl Crc for Sum {
///     const SIZE: usize = 1;
///     const START: Self = Self(0);
///
///     fn update(self, byte: u8) -> Self {
///         Self(self.0.wrapping_add(byte))
///     }
///
///     fn byte(self, _index: usize) -> u8 {
///         self.0
///     }
/// }
///
/// assert!(PausingEncoder::<Cobs<Sum>, _>::new([7, 8])?.eq([4, 7, 8, 15, 0]));
/// # Ok::<(), fastcobs::ErrorKind>(())
/// ```
pub trait Crc: Copy {
    /// The bytes that it adds to a packet.
    const SIZE: usize;

    /// The state before any byte. If that is all zeros in memory, a `static` decoder takes no flash.
    const START: Self;

    /// The state after one more byte.
    #[must_use]
    fn update(self, byte: u8) -> Self;

    /// One of the checksum's bytes, in the order of the wire. `index` is below [`SIZE`](Self::SIZE).
    fn byte(self, index: usize) -> u8;
}

pub(super) fn crc_of<C: Crc>(bytes: &[u8]) -> C {
    bytes.iter().fold(C::START, |crc, &byte| crc.update(byte))
}

/// No checksum.
#[derive(Clone, Copy, Debug)]
pub struct NoCrc;

impl Crc for NoCrc {
    const SIZE: usize = 0;
    const START: Self = Self;

    #[inline(always)]
    fn update(self, _byte: u8) -> Self {
        self
    }

    #[inline(always)]
    fn byte(self, _index: usize) -> u8 {
        0
    }
}

/// `C` with its bytes in the other order. `Swapped<Fcs16>` is the tool's `fcs16:be`.
#[derive(Clone, Copy, Debug)]
pub struct Swapped<C>(C);

impl<C: Crc> Crc for Swapped<C> {
    const SIZE: usize = C::SIZE;
    const START: Self = Self(C::START);

    #[inline(always)]
    fn update(self, byte: u8) -> Self {
        Self(self.0.update(byte))
    }

    #[inline(always)]
    fn byte(self, index: usize) -> u8 {
        self.0.byte(C::SIZE - 1 - index)
    }
}

/// Defines a CRC of `$bits` bits in a register of type `$word`.
///
/// A reflected CRC stands at the register's low end and shifts down. Any other stands at the high end and shifts up.
macro_rules! crc {
    ($(#[$doc:meta])* $name:ident, $bits:literal, $word:ty $(, $poly:literal, $init:literal, $reflected:literal, $xor:literal)?) => {
        $(#[$doc])*
        ///
        /// The parameters are the catalogue's `poly`, `init`, `refin` (which equals `refout`) and `xorout`. A reflected
        /// CRC goes least significant byte first, and any other most significant first. [`Swapped`] changes that.
        #[derive(Clone, Copy, Debug)]
        pub struct $name<
            const POLY: $word $(= $poly)?,
            const INIT: $word $(= $init)?,
            const REFLECTED: bool $(= $reflected)?,
            const XOR_OUT: $word $(= $xor)?,
        > {
            /// The register XORed with its first value, so that a new one is all zeros.
            change: $word,
        }

        impl<const POLY: $word, const INIT: $word, const REFLECTED: bool, const XOR_OUT: $word>
            $name<POLY, INIT, REFLECTED, XOR_OUT>
        {
            const SPARE_BITS: u32 = <$word>::BITS - $bits;
            const FIRST: $word = Self::aligned(INIT);

            /// What each value of the four bits that leave the register feeds back into it.
            const TABLE: &[$word; 16] = &{
                let mut table = [0; 16];
                let mut nibble = 0;
                while nibble < 16 {
                    let mut register = (nibble as $word) << if REFLECTED { 0 } else { <$word>::BITS - 4 };
                    let mut bit = 0;
                    while bit < 4 {
                        let leaving = if REFLECTED { register & 1 } else { register >> (<$word>::BITS - 1) };
                        register = if REFLECTED { register >> 1 } else { register << 1 };
                        register ^= leaving * Self::aligned(POLY);
                        bit += 1;
                    }
                    table[nibble] = register;
                    nibble += 1;
                }
                table
            };

            const fn aligned(parameter: $word) -> $word {
                let high = parameter << Self::SPARE_BITS;
                assert!(high >> Self::SPARE_BITS == parameter, "a parameter is wider than its CRC");
                if REFLECTED { high.reverse_bits() } else { high }
            }

            #[inline(always)]
            fn shift_nibble(register: $word) -> $word {
                if REFLECTED {
                    (register >> 4) ^ Self::TABLE[(register & 15) as usize]
                } else {
                    (register << 4) ^ Self::TABLE[(register >> (<$word>::BITS - 4)) as usize]
                }
            }
        }

        impl<const POLY: $word, const INIT: $word, const REFLECTED: bool, const XOR_OUT: $word> Crc
            for $name<POLY, INIT, REFLECTED, XOR_OUT>
        {
            const SIZE: usize = $bits / 8;
            const START: Self = Self { change: 0 };

            #[inline]
            fn update(self, byte: u8) -> Self {
                let entering = <$word>::from(byte) << if REFLECTED { 0 } else { <$word>::BITS - 8 };
                let register = self.change ^ Self::FIRST ^ entering;
                Self { change: Self::shift_nibble(Self::shift_nibble(register)) ^ Self::FIRST }
            }

            #[inline]
            fn byte(self, index: usize) -> u8 {
                let register = self.change ^ Self::FIRST;
                let value = (if REFLECTED { register } else { register >> Self::SPARE_BITS }) ^ XOR_OUT;
                let place = if REFLECTED { index } else { Self::SIZE - 1 - index };
                (value >> (8 * place)) as u8
            }
        }
    };
}

crc! {
    /// Any CRC of 8 bits. `Crc8<0x2F, 0xFF, false, 0xFF>` is `crc-8/autosar`.
    Crc8, 8, u8
}

crc! {
    /// Any CRC of 16 bits. `Crc16<0x8005, 0xFFFF, true, 0>` is `crc-16/modbus`.
    Crc16, 16, u16
}

crc! {
    /// Any CRC of 24 bits. `Crc24<0x864CFB, 0xB704CE, false, 0>` is `crc-24/openpgp`.
    Crc24, 24, u32
}

crc! {
    /// Any CRC of 32 bits. Without parameters it is `crc32`, the CRC of Ethernet and zip.
    Crc32, 32, u32, 0x04C1_1DB7, 0xFFFF_FFFF, true, 0xFFFF_FFFF
}

crc! {
    /// Any CRC of 64 bits. `Crc64<0x42F0_E1EB_A9EA_3693, { u64::MAX }, true, { u64::MAX }>` is `crc-64/xz`.
    Crc64, 64, u64
}

/// RFC 1662's 16-bit FCS, `fcs16`.
pub type Fcs16 = Crc16<0x1021, 0xFFFF, true, 0xFFFF>;

/// CRC-32C (Castagnoli), `crc32c`.
pub type Crc32c = Crc32<0x1EDC_6F41>;
