//! Polynomials whose coefficients are bits, so that adding is XOR.

/// Bit n of the words, from the first word's lowest, stands for x^n. The last word is never zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomial(Vec<u64>);

impl Polynomial {
    /// The one whose highest powers are the first byte's.
    pub fn from_bytes(bytes: &[u8]) -> Self {
        let word = |bytes: &[u8]| bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let mut polynomial = Self(bytes.rchunks(8).map(word).collect());
        polynomial.trim();
        polynomial
    }

    /// Zero has none.
    pub fn degree(&self) -> Option<usize> {
        self.0.last().map(|last| 64 * (self.0.len() - 1) + last.ilog2() as usize)
    }

    /// Its 64 lowest powers.
    pub fn low_word(&self) -> u64 {
        self.0.first().copied().unwrap_or(0)
    }

    /// Adds `other` times x^`shift`.
    pub fn add_shifted(&mut self, other: &Self, shift: usize) {
        let (words, bits) = (shift / 64, (shift % 64) as u32);
        self.0.resize(self.0.len().max(words + other.0.len() + 1), 0);
        let mut carry = 0;
        for (slot, &word) in self.0[words..].iter_mut().zip(&other.0) {
            *slot ^= word << bits | carry;
            carry = word >> 1 >> (63 - bits);
        }
        self.0[words + other.0.len()] ^= carry;
        self.trim();
    }

    /// The greatest common divisor, by Euclid's algorithm.
    pub fn gcd(&self, other: &Self) -> Self {
        let mut remainder = self.clone();
        let mut divisor = other.clone();
        while let Some(degree) = divisor.degree() {
            while let Some(shift) = remainder.degree().and_then(|own| own.checked_sub(degree)) {
                remainder.add_shifted(&divisor, shift);
            }
            std::mem::swap(&mut remainder, &mut divisor);
        }
        remainder
    }

    fn trim(&mut self) {
        while self.0.last() == Some(&0) {
            self.0.pop();
        }
    }
}
