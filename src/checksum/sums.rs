//! The checksums that add bytes up. A kernel gives the totals, and each checksum is a last step from those.

use super::algorithm::{Algorithm, EarlierPieces, Method};
#[cfg(feature = "alloc")]
use crate::kernel::Span;
use crate::kernel::{Kernel, Total};

const fn sum(name: &'static str, len: u8, method: &'static dyn Method) -> Algorithm {
    Algorithm { name, len, big_endian: false, method, folding: None }
}

pub(super) const XOR8: Algorithm = sum("xor8", 1, &Sum(Xor));
pub(super) const SUM8: Algorithm = sum("sum8", 1, &Sum(ByteSum::plain(0xFF)));
pub(super) const SUM8_INVERTED: Algorithm = sum("sum8-inverted", 1, &Sum(ByteSum::inverted(0xFF)));
pub(super) const SUM8_NEGATED: Algorithm = sum("sum8-negated", 1, &Sum(ByteSum::negated(0xFF)));
pub(super) const SUM16: Algorithm = sum("sum16", 2, &Sum(ByteSum::plain(0xFFFF)));
pub(super) const SUM16_INVERTED: Algorithm = sum("sum16-inverted", 2, &Sum(ByteSum::inverted(0xFFFF)));
pub(super) const SUM16_NEGATED: Algorithm = sum("sum16-negated", 2, &Sum(ByteSum::negated(0xFFFF)));
pub(super) const FLETCHER16: Algorithm = sum("fletcher16", 2, &Sum(Fletcher::<8, 255, 0>));
pub(super) const FLETCHER16_MOD256: Algorithm = sum("fletcher16-mod256", 2, &Sum(Fletcher::<8, 256, 0>));
pub(super) const ADLER32: Algorithm =
    Algorithm { big_endian: true, ..sum("adler32", 4, &Sum(Fletcher::<16, 65_521, 1>)) };

/// What sets one sum apart from the others.
trait Rule: Sync + core::panic::RefUnwindSafe {
    const TOTAL: Total;

    /// The checksum of `len` bytes that have this total.
    fn finish(&self, total: u64, len: usize) -> u64;

    /// [`Method::extend`].
    fn extend(&self, so_far: Option<u64>, bytes: &[u8]) -> u64;
}

struct Sum<R>(R);

impl<R: Rule> Method for Sum<R> {
    fn extend(&self, so_far: Option<EarlierPieces>, bytes: &[u8]) -> u64 {
        self.0.extend(so_far.map(|so_far| so_far.value), bytes)
    }

    fn one(&self, kernel: Option<Kernel>, bytes: &[u8]) -> u64 {
        let adder = kernel.unwrap_or_else(Kernel::active).adder(R::TOTAL);
        match adder.and_then(|adder| adder.one(bytes)) {
            Some(total) => self.0.finish(total, bytes.len()),
            None => self.0.extend(None, bytes),
        }
    }

    #[cfg(feature = "alloc")]
    fn many(&self, kernel: Kernel, bytes: &[u8], spans: &[Span], values: &mut [u64]) {
        let Some(adder) = kernel.adder(R::TOTAL) else { return self.many_without_kernel(bytes, spans, values) };
        adder.many(bytes, spans, values);
        for (span, value) in spans.iter().zip(values) {
            *value = self.0.finish(*value, span.len as usize);
        }
    }
}

struct Xor;

impl Rule for Xor {
    const TOTAL: Total = Total::Xor;

    #[inline]
    fn finish(&self, total: u64, _len: usize) -> u64 {
        let halves = total ^ (total >> 32);
        let quarters = halves ^ (halves >> 16);
        (quarters ^ (quarters >> 8)) & 0xFF
    }

    fn extend(&self, so_far: Option<u64>, bytes: &[u8]) -> u64 {
        bytes.iter().fold(so_far.unwrap_or(0) as u8, |xor, byte| xor ^ byte).into()
    }
}

/// The sum of the bytes, with the bits of `flip` inverted, plus `carry`, and cut to `mask`.
struct ByteSum {
    flip: u16,
    carry: u16,
    mask: u16,
}

impl ByteSum {
    const fn plain(mask: u16) -> Self {
        Self { flip: 0, carry: 0, mask }
    }

    const fn inverted(mask: u16) -> Self {
        Self { flip: mask, carry: 0, mask }
    }

    const fn negated(mask: u16) -> Self {
        Self { flip: mask, carry: 1, mask }
    }
}

impl Rule for ByteSum {
    const TOTAL: Total = Total::Sum;

    #[inline]
    fn finish(&self, total: u64, _len: usize) -> u64 {
        (total ^ u64::from(self.flip)).wrapping_add(self.carry.into()) & u64::from(self.mask)
    }

    fn extend(&self, so_far: Option<u64>, bytes: &[u8]) -> u64 {
        let earlier = so_far.map_or(0, |value| (value as u16).wrapping_sub(self.carry) ^ self.flip);
        let total = bytes.iter().fold(earlier, |total, &byte| total.wrapping_add(byte.into()));
        self.finish(total.into(), bytes.len())
    }
}

/// Two halves of `BITS` each, modulo `MODULUS`. The low one adds up the bytes, from `START`. The high one adds up the
/// values that the low one has had after each byte.
struct Fletcher<const BITS: u32, const MODULUS: u32, const START: u32>;

impl<const BITS: u32, const MODULUS: u32, const START: u32> Rule for Fletcher<BITS, MODULUS, START> {
    const TOTAL: Total = {
        assert!(Total::MODULUS.is_multiple_of(MODULUS as u64));
        Total::Running
    };

    #[inline]
    fn finish(&self, total: u64, len: usize) -> u64 {
        let low = (total as u32 + START) % MODULUS;
        let high = ((total >> 32) + u64::from(START) * len as u64) % u64::from(MODULUS);
        high << BITS | u64::from(low)
    }

    fn extend(&self, so_far: Option<u64>, bytes: &[u8]) -> u64 {
        let value = so_far.map_or(START, |value| value as u32);
        let mut low = value % (1 << BITS);
        let mut high = value >> BITS;
        for part in bytes.chunks(Total::LONGEST_RUN) {
            for &byte in part {
                low += u32::from(byte);
                high += low;
            }
            low %= MODULUS;
            high %= MODULUS;
        }
        (high << BITS | low).into()
    }
}
