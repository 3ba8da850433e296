//! The constants that let carry-less multiplication compute one CRC, derived from its parameters at compile time.
//!
//! A CRC of width w and polynomial P is treated as one of 64 bits, with the polynomial P' = P·x^(64 − w). Its value
//! then stands in the top w bits of a word.

/// A CRC as its catalogue gives it. Input and output are either both reflected or both not.
#[derive(Clone, Copy)]
pub(crate) struct CrcParameters {
    pub width: u32,
    pub polynomial: u64,
    pub start: u64,
    pub final_xor: u64,
    pub reflected: bool,
}

/// A pair of factors multiplies the low and the high word of 16 bytes. All are in the CRC's own bit order.
pub(crate) struct Folding {
    pub parameters: CrcParameters,
    /// Whether it takes little-endian words of 32 bits, each from its top byte. Bytes after the last word do not count.
    pub takes_words: bool,
    /// Pairs that move 16 bytes on by 64 bytes, and by 128.
    pub by_64: [u64; 8],
    pub by_128: [u64; 8],
    /// Pairs that move each 16 bytes of the last 64 to 8 bytes past the end.
    pub to_end: [u64; 8],
    /// x^127 / P', and P' without its top bit, for Barrett's reduction.
    pub reciprocal: u64,
    pub polynomial: u64,
    /// `starts[7 + n]`, XORed into the 8 bytes that end n bytes into a packet, has the start value's effect. The
    /// seven words before them let each be loaded as the last word of a vector.
    pub starts: [u64; 7 + 65],
}

impl Folding {
    /// A target that cannot fold has no use for the constants, and does not link them.
    pub(crate) const IS_USED: bool =
        cfg!(any(test, all(target_arch = "x86_64", target_feature = "sse2"), target_arch = "aarch64"));

    pub(crate) const fn new(parameters: CrcParameters) -> Self {
        let reflected = parameters.reflected;
        let polynomial = parameters.polynomial << (64 - parameters.width);
        let powers = powers(polynomial, reflected);
        let mut folding = Self {
            parameters,
            takes_words: false,
            by_64: [0; 8],
            by_128: [0; 8],
            to_end: [0; 8],
            reciprocal: in_order(reciprocal(polynomial), reflected),
            polynomial: in_order(polynomial, reflected),
            starts: starts(parameters),
        };
        let mut word = 0;
        while word < 8 {
            // Of 16 bytes, the earlier word has the higher powers. Without reflection, the bytes are reversed first.
            let is_earlier = (word % 2 == 0) == reflected;
            folding.by_64[word] = powers[8 + is_earlier as usize];
            folding.by_128[word] = powers[16 + is_earlier as usize];
            folding.to_end[word] = powers[7 - word / 2 * 2 + is_earlier as usize];
            word += 1;
        }
        folding
    }

    /// The same for a CRC that [takes words](Self::takes_words). It is not reflected.
    pub(crate) const fn over_words(parameters: CrcParameters) -> Self {
        let mut folding = Self { takes_words: true, ..Self::new(parameters) };
        let mut index = 0;
        while index < folding.starts.len() {
            folding.starts[index] = folding.starts[index].swap_bytes().rotate_left(32);
            index += 1;
        }
        folding
    }

    /// The fewest bytes whose CRC it gets right. Each zero that ends the polynomial keeps a bit of the start value in
    /// the register, which `starts` cannot show, until a bit of the packet has pushed it out.
    #[cfg(feature = "std")]
    pub(crate) const fn shortest(&self) -> usize {
        even_bits(self.parameters).div_ceil(8) as usize
    }
}

/// The k for which P = Q·x^k, where Q has a constant term.
const fn even_bits(parameters: CrcParameters) -> u32 {
    (parameters.polynomial as u128 | 1 << parameters.width).trailing_zeros()
}

const fn in_order(value: u64, reflected: bool) -> u64 {
    if reflected { value.reverse_bits() } else { value }
}

/// `value`·x mod P'.
const fn times_x(value: u64, polynomial: u64) -> u64 {
    (value << 1) ^ ((value >> 63) * polynomial)
}

/// The factors that move a word on by 1 to 17 words: x^(64·n) mod P'. The product of two reflected words comes out
/// one place further on, so their factors are one power less.
const fn powers(polynomial: u64, reflected: bool) -> [u64; 18] {
    let mut powers = [0; 18];
    let mut power = if reflected { 1 << 63 } else { polynomial };
    let mut words = 1;
    while words < powers.len() {
        powers[words] = in_order(power, reflected);
        let mut bit = 0;
        while bit < 64 {
            power = times_x(power, polynomial);
            bit += 1;
        }
        words += 1;
    }
    powers
}

/// x^127 / P', by long division.
const fn reciprocal(polynomial: u64) -> u64 {
    let mut quotient = 0;
    let mut remainder = 1 << 63;
    let mut bit = 0;
    while bit < 64 {
        quotient = quotient << 1 | remainder >> 63;
        remainder = times_x(remainder, polynomial);
        bit += 1;
    }
    quotient
}

/// The start value times x^(8·n − w) mod P, for n up to 64, as it would stand in memory.
const fn starts(parameters: CrcParameters) -> [u64; 7 + 65] {
    let CrcParameters { width, polynomial, reflected, .. } = parameters;
    let mut value = parameters.start;
    // The result is later multiplied by x^w, so it need only be right modulo Q. That has a constant term, so dividing
    // by x is exact once Q is added to an odd value.
    let half_of_q = ((polynomial as u128 | 1 << width) >> (even_bits(parameters) + 1)) as u64;
    let mut bit = 0;
    while bit < width {
        value = (value >> 1) ^ (value % 2 * half_of_q);
        bit += 1;
    }
    let mut starts = [0; 7 + 65];
    let spare = 64 - width;
    let mut len = 0;
    while len <= 64 && value != 0 {
        starts[7 + len] = if reflected { value.reverse_bits().to_le() } else { value.to_be() };
        let mut bit = 0;
        while bit < 8 {
            value = times_x(value << spare, polynomial << spare) >> spare;
            bit += 1;
        }
        len += 1;
    }
    starts
}
