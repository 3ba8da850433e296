//! The checksums that are no catalogued CRC, as types. Each starts as all zeros in memory, and none divides.

use super::crc::{Crc, Crc32};

/// `xor8`: the XOR of the bytes.
#[derive(Clone, Copy, Debug)]
pub struct Xor8(u8);

impl Crc for Xor8 {
    const SIZE: usize = 1;
    const START: Self = Self(0);

    #[inline]
    fn update(self, byte: u8) -> Self {
        Self(self.0 ^ byte)
    }

    #[inline]
    fn byte(self, _index: usize) -> u8 {
        self.0
    }
}

/// Defines sums of the bytes in a `$word`, each with a last step.
macro_rules! sums {
    ($($(#[$doc:meta])* $name:ident, $word:ty, $finish:path;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name($word);

        impl Crc for $name {
            const SIZE: usize = size_of::<$word>();
            const START: Self = Self(0);

            #[inline]
            fn update(self, byte: u8) -> Self {
                Self(self.0.wrapping_add(byte.into()))
            }

            #[inline]
            fn byte(self, index: usize) -> u8 {
                ($finish(self.0) >> (8 * index)) as u8
            }
        }
    )*};
}

sums! {
    /// `sum8`: the sum of the bytes, cut to 8 bits.
    Sum8, u8, core::convert::identity;
    /// `sum8-inverted`: [`Sum8`] with its bits inverted.
    Sum8Inverted, u8, core::ops::Not::not;
    /// `sum8-negated`: the two's complement of [`Sum8`].
    Sum8Negated, u8, u8::wrapping_neg;
    /// `sum16`: the sum of the bytes, cut to 16 bits. It goes least significant byte first.
    Sum16, u16, core::convert::identity;
    /// `sum16-inverted`: [`Sum16`] with its bits inverted.
    Sum16Inverted, u16, core::ops::Not::not;
    /// `sum16-negated`: the two's complement of [`Sum16`].
    Sum16Negated, u16, u16::wrapping_neg;
}

/// The sum of two values, modulo `modulus`. It must be below twice that.
#[inline(always)]
fn add_modulo(first: u16, second: u16, modulus: u32) -> u16 {
    let sum = u32::from(first) + u32::from(second);
    sum.checked_sub(modulus).unwrap_or(sum) as u16
}

/// Defines Fletcher's two sums of 8 bits.
macro_rules! fletchers {
    ($($(#[$doc:meta])* $name:ident, $modulus:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name {
            low: u8,
            high: u8,
        }

        impl Crc for $name {
            const SIZE: usize = 2;
            const START: Self = Self { low: 0, high: 0 };

            #[inline]
            fn update(self, byte: u8) -> Self {
                let low = add_modulo(self.low.into(), byte.into(), $modulus);
                Self { low: low as u8, high: add_modulo(self.high.into(), low, $modulus) as u8 }
            }

            #[inline]
            fn byte(self, index: usize) -> u8 {
                if index == 0 { self.low } else { self.high }
            }
        }
    )*};
}

fletchers! {
    /// `fletcher16`: Fletcher's two sums modulo 255. The plain sum goes first.
    Fletcher16, 255;
    /// `fletcher16-mod256`: Fletcher's two sums modulo 256, as in u-blox's UBX. The plain sum goes first.
    Fletcher16Mod256, 256;
}

/// `adler32`: RFC 1950's checksum. It goes most significant byte first.
#[derive(Clone, Copy, Debug)]
pub struct Adler32 {
    /// The low half without the 1 that it starts from.
    sum: u16,
    high: u16,
}

impl Adler32 {
    const MODULUS: u32 = 65_521;
}

impl Crc for Adler32 {
    const SIZE: usize = 4;
    const START: Self = Self { sum: 0, high: 0 };

    #[inline]
    fn update(self, byte: u8) -> Self {
        let sum = add_modulo(self.sum, byte.into(), Self::MODULUS);
        Self { sum, high: add_modulo(self.high, sum + 1, Self::MODULUS) }
    }

    #[inline]
    fn byte(self, index: usize) -> u8 {
        let half = if index < 2 { self.high } else { add_modulo(self.sum, 1, Self::MODULUS) };
        half.to_be_bytes()[index % 2]
    }
}

/// `stm32`: what an STM32's CRC unit gives for the packet as little-endian words, with zeros to fill the last. It goes
/// least significant byte first. This type computes it in software, for the other end of such a link.
#[derive(Clone, Copy, Debug)]
pub struct Stm32 {
    /// CRC-32/MPEG-2 of the whole words.
    crc: Mpeg2,
    /// The open word, and how many of its bytes have come.
    word: u32,
    filled: u8,
}

type Mpeg2 = Crc32<0x04C1_1DB7, 0xFFFF_FFFF, false, 0>;

impl Stm32 {
    fn with_open_word(self) -> Mpeg2 {
        self.word.to_be_bytes().into_iter().fold(self.crc, Crc::update)
    }
}

impl Crc for Stm32 {
    const SIZE: usize = 4;
    const START: Self = Self { crc: Mpeg2::START, word: 0, filled: 0 };

    #[inline]
    fn update(mut self, byte: u8) -> Self {
        self.word |= u32::from(byte) << (8 * self.filled);
        self.filled += 1;
        if self.filled == 4 { Self { crc: self.with_open_word(), ..Self::START } } else { self }
    }

    #[inline]
    fn byte(self, index: usize) -> u8 {
        let crc = if self.filled == 0 { self.crc } else { self.with_open_word() };
        crc.byte(3 - index)
    }
}
