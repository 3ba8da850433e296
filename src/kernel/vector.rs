//! The thin traits that the algorithms are written over. They know nothing of COBS.

/// A vector of bytes. Only the unsafe constructors make one, so a value proves that the CPU has its instructions.
pub(crate) trait Vector: Copy {
    /// 16, 32 or 64.
    const WIDTH: usize;

    /// # Safety
    /// The CPU has this vector, and `WIDTH` bytes are readable at `from`.
    unsafe fn load(from: *const u8) -> Self;

    /// # Safety
    /// The CPU has this vector.
    unsafe fn splat(byte: u8) -> Self;

    /// # Safety
    /// `WIDTH` bytes are writable at `to`.
    unsafe fn store(self, to: *mut u8);

    fn xor(self, other: Self) -> Self;

    fn min(self, other: Self) -> Self;

    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    fn max(self, other: Self) -> Self;

    /// Bit `i` is set where lane `i` is zero.
    fn zeros(self) -> u64;

    /// The zeros of this vector and the next. Some instruction sets get the mask of several as cheaply as that of one.
    #[inline(always)]
    fn zeros_of_two(self, next: Self) -> u64 {
        self.zeros() | next.zeros() << Self::WIDTH
    }

    /// The zeros of four vectors of 16 bytes.
    #[inline(always)]
    fn zeros_of_four([a, b, c, d]: [Self; 4]) -> u64 {
        a.zeros_of_two(b) | c.zeros_of_two(d) << 32
    }

    /// Whether any lane is zero.
    #[inline(always)]
    fn has_zero(self) -> bool {
        self.zeros() != 0
    }
}

/// Defines methods of a wrapped vector that are one instruction on two vectors.
#[allow(unused_macros, reason = "some targets have no such vector")]
macro_rules! binary {
    ($($name:ident: $instruction:ident,)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            // SAFETY: `self` proves that the CPU has the instruction.
            Self(unsafe { $instruction(self.0, other.0) })
        }
    )*};
}
#[allow(unused_imports)]
pub(crate) use binary;

/// `first`, `first + step`, and so on: the lanes of a constant.
pub(crate) const fn count_from<const N: usize>(first: u8, step: i8) -> [u8; N] {
    let mut lanes = [first; N];
    let mut lane = 1;
    while lane < N {
        lanes[lane] = lanes[lane - 1].wrapping_add_signed(step);
        lane += 1;
    }
    lanes
}

/// Two vectors that act as one of twice the width. In memory, the first comes first.
#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Pair<V>(pub V, pub V);

impl<V: Vector> Vector for Pair<V> {
    const WIDTH: usize = 2 * V::WIDTH;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the two halves make up the caller's `WIDTH` bytes.
        unsafe { Self(V::load(from), V::load(from.add(V::WIDTH))) }
    }

    #[inline(always)]
    unsafe fn splat(byte: u8) -> Self {
        // SAFETY: the caller checked the CPU.
        unsafe { Self(V::splat(byte), V::splat(byte)) }
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the two halves make up the caller's `WIDTH` bytes.
        unsafe {
            self.0.store(to);
            self.1.store(to.add(V::WIDTH));
        }
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(self.0.xor(other.0), self.1.xor(other.1))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.min(other.1))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0), self.1.max(other.1))
    }

    #[inline(always)]
    fn zeros(self) -> u64 {
        self.0.zeros_of_two(self.1)
    }

    #[inline(always)]
    fn zeros_of_two(self, next: Self) -> u64 {
        V::zeros_of_four([self.0, self.1, next.0, next.1])
    }

    #[inline(always)]
    fn has_zero(self) -> bool {
        self.0.min(self.1).has_zero()
    }
}

/// An instruction set, as its vectors of 16, 32 and 64 bytes.
pub(crate) trait Isa: Sized {
    type V16: Vector;
    type V32: Vector;
    type V64: Vector;

    /// Hints that the memory at any address will be wanted soon.
    #[cfg_attr(not(feature = "alloc"), allow(dead_code))]
    #[inline(always)]
    fn prefetch(_address: *const u8) {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        // SAFETY: SSE is part of the target, and a prefetch never faults.
        unsafe {
            core::arch::x86_64::_mm_prefetch::<{ core::arch::x86_64::_MM_HINT_T0 }>(_address.cast())
        };
    }
}
