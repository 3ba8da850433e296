//! The checksums that have no catalogued name, straight from their definitions.

use fastcobs::Checksum;

use crate::traffic::Rng;

/// The value of the sum of this name.
pub fn sum(name: &str, bytes: &[u8]) -> u64 {
    let plain: u64 = bytes.iter().map(|&byte| u64::from(byte)).sum();
    let fletcher = |start: u64, modulus: u64, bits: u32| {
        let (mut low, mut high) = (start, 0);
        for &byte in bytes {
            low = (low + u64::from(byte)) % modulus;
            high = (high + low) % modulus;
        }
        high << bits | low
    };
    match name {
        "xor8" => bytes.iter().fold(0, |xor, &byte| xor ^ u64::from(byte)),
        "sum8" => plain & 0xFF,
        "sum8-inverted" => !plain & 0xFF,
        "sum8-negated" => plain.wrapping_neg() & 0xFF,
        "sum16" => plain & 0xFFFF,
        "sum16-inverted" => !plain & 0xFFFF,
        "sum16-negated" => plain.wrapping_neg() & 0xFFFF,
        "fletcher16" => fletcher(0, 255, 8),
        "fletcher16-mod256" => fletcher(0, 256, 8),
        "adler32" => fletcher(1, 65_521, 16),
        "stm32" => {
            let mut words = bytes.to_vec();
            words.resize(bytes.len().next_multiple_of(4), 0);
            words.chunks_mut(4).for_each(<[u8]>::reverse);
            Crc { width: 32, poly: 0x04C1_1DB7, init: 0xFFFF_FFFF, refin: false, refout: false, xorout: 0 }.of(&words)
        }
        _ => panic!("{name} is no sum"),
    }
}

/// A CRC, with the catalogue's names for its parameters.
#[derive(Clone, Copy, Debug)]
pub struct Crc {
    pub width: u32,
    pub poly: u64,
    pub init: u64,
    pub refin: bool,
    pub refout: bool,
    pub xorout: u64,
}

impl Crc {
    /// One with an odd polynomial, whose input and output are reflected alike.
    pub fn any(rng: &mut Rng, width: u32) -> Self {
        let reflected = rng.below(2) == 0;
        let [poly, init, xorout] = [(); 3].map(|()| rng.word() >> (64 - width));
        Self { width, poly: poly | 1, init, refin: reflected, refout: reflected, xorout }
    }

    /// Its value, a bit at a time.
    pub fn of(self, bytes: &[u8]) -> u64 {
        let mut register = self.init;
        for (byte, bit) in bytes.iter().flat_map(|&byte| (0..8).map(move |bit| (byte, bit))) {
            let entering = u64::from(byte >> if self.refin { bit } else { 7 - bit });
            let feedback = (register >> (self.width - 1) ^ entering) & 1;
            register = (register << 1 ^ (feedback * self.poly)) & u64::MAX >> (64 - self.width);
        }
        self.xorout ^ if self.refout { register.reverse_bits() >> (64 - self.width) } else { register }
    }

    pub fn checksum(self) -> Checksum {
        let Self { width, poly, init, refin, refout, xorout } = self;
        let line =
            format!("width={width} poly={poly:#x} init={init:#x} refin={refin} refout={refout} xorout={xorout:#x}");
        line.parse().unwrap()
    }
}
