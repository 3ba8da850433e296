//! `Kernel`, which makes a table safe to call, and its calls on one packet.

use core::fmt;
use core::mem::MaybeUninit;

use super::dispatch;
use super::scalar::cobs as scalar;
use super::scalar::diagnose::diagnose;
use super::types::{Decoded, Encoded, FULL, Needles, Table};
use crate::error::{Error, ErrorKind};

/// One implementation of the inner loops. Holding one proves that this CPU can run it.
///
/// The best one is chosen at the first call, so most programs never name this type. With the `std` feature,
/// `FASTCOBS_KERNEL=name` picks another for the whole process; a name that this CPU lacks is ignored.
/// Without `std` the choice follows the target features of the build. On a target without SSE2, 64-bit NEON or
/// simd128 it is always `scalar`, and that variable is not read.
///
/// ```
/// use fastcobs::Kernel;
///
/// println!("in use: {}", Kernel::active());
/// for kernel in Kernel::available() {
///     let mut frame = [0; 3];
///     assert_eq!(kernel.encode(&[0x11, 0x00], &mut frame), Ok(3));
///     assert_eq!(frame, [0x02, 0x11, 0x01]);
/// }
/// ```
#[derive(Clone, Copy)]
pub struct Kernel(&'static Table);

impl Kernel {
    /// The name of every kernel, whether or not this CPU can run it, fastest first.
    pub const NAMES: &'static [&'static str] = &["avx512", "avx2", "portable", "scalar"];

    /// The kernel that the free functions use, and every [`Codec`](crate::Codec) that was not given another.
    #[inline]
    pub fn active() -> Self {
        Self(dispatch::active())
    }

    /// The kernels that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        dispatch::available().map(Self)
    }

    /// The kernel of this name, if this CPU can run it.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::available().find(|kernel| kernel.name() == name)
    }

    /// The `avx512` kernel over a model of its instructions, for the project's own tests.
    #[cfg(all(feature = "_avx512-model", target_arch = "x86_64", target_feature = "sse2"))]
    #[doc(hidden)]
    pub fn avx512_model() -> Self {
        Self(&dispatch::avx512_model::TABLE)
    }

    /// One of [`Kernel::NAMES`].
    pub fn name(self) -> &'static str {
        self.0.name
    }

    #[cfg(any(feature = "alloc", feature = "checksum"))]
    #[inline(always)]
    pub(super) fn table(self) -> &'static Table {
        self.0
    }

    /// [`encode`](crate::encode) on this kernel.
    #[inline]
    pub fn encode(self, packet: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        let encoded = self.stuff(packet, out, 0);
        name_encoded(encoded, out)
    }

    /// [`decode`](crate::decode) on this kernel.
    #[inline]
    pub fn decode(self, frame: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        let decoded = self.unstuff(frame, out, 0);
        name_decoded(decoded, frame, out)
    }

    /// Writes the COBS frame of `packet`, XORed with `key`. `None` means that `out` is too small.
    #[inline]
    pub(crate) fn stuff(self, packet: &[u8], out: &mut [u8], key: u8) -> Option<Encoded> {
        // SAFETY: kernels write only initialised bytes.
        self.stuff_uninit(packet, unsafe { as_uninit(out) }, key).checked()
    }

    #[inline]
    pub(super) fn stuff_uninit(self, packet: &[u8], out: &mut [MaybeUninit<u8>], key: u8) -> Encoded {
        // SAFETY: a `Kernel` is only made from a table that this CPU can run.
        unsafe { self.0.encode[usize::from(key != 0)](packet, out, key) }
    }

    /// The length of the frame that `stuff` writes.
    #[inline]
    pub(crate) fn stuffed_len(self, packet: &[u8]) -> usize {
        // A full block adds a byte only if more follows it, so the last byte does not count.
        let full_blocks = match packet.split_last() {
            // SAFETY: a `Kernel` is only made from a table that this CPU can run.
            Some((_, before)) if before.len() >= FULL => unsafe { (self.0.count_full)(before) },
            _ => 0,
        };
        packet.len() + 1 + full_blocks
    }

    /// Decodes COBS blocks XORed with `key`, of which the last may be cut.
    /// `None` means that `blocks` is empty or holds `key`, or that `out` is too small.
    #[inline]
    pub(crate) fn unstuff(self, blocks: &[u8], out: &mut [u8], key: u8) -> Option<Decoded> {
        // SAFETY: a `Kernel` is only made from a table that this CPU can run.
        unsafe { self.0.decode[usize::from(key != 0)](blocks, out, key) }.checked()
    }

    /// Appends the frame that `stuff` writes and `key` after it, without first filling the space.
    /// Returns the index in `wire` of the last code byte.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(crate) fn append(self, packet: &[u8], wire: &mut alloc::vec::Vec<u8>, key: u8) -> usize {
        // A frame is at most 1 + n + n / 254 bytes. A slice's length is at most `isize::MAX`, so this cannot wrap.
        wire.reserve(packet.len() + packet.len() / 128 + 2);
        let start = wire.len();
        let spare = wire.spare_capacity_mut();
        let encoded = self.stuff_uninit(packet, spare, key);
        spare[encoded.len].write(key);
        // SAFETY: the index above is in bounds, so the kernel did not fail (`usize::MAX`), and the new length is
        // within the capacity. The kernel wrote all of `spare[..encoded.len]`, and the line above wrote one more.
        unsafe { wire.set_len(start + encoded.len + 1) };
        start + encoded.last_code_at
    }

    /// One step of a search. `generic::scan::scan` explains the result.
    #[inline(always)]
    pub(super) fn scan(self, bytes: &[u8], needles: Needles) -> (usize, u64) {
        let several = needles.first != needles.second || needles.controls;
        // SAFETY: a `Kernel` is only made from a table that this CPU can run.
        unsafe { self.0.scan[usize::from(several)](bytes, needles) }
    }
}

/// [`Kernel::encode`] on the active kernel. A target without vectors links only the scalar loop.
#[inline]
pub(crate) fn encode(packet: &[u8], out: &mut [u8]) -> Result<usize, Error> {
    if dispatch::HAS_VECTORS {
        return Kernel::active().encode(packet, out);
    }
    // SAFETY: the scalar kernel writes only initialised bytes.
    let encoded = scalar::encode::<false>(packet, unsafe { as_uninit(out) }, 0);
    name_encoded(encoded.checked(), out)
}

/// [`Kernel::decode`] on the active kernel. A target without vectors links only the scalar loop.
#[inline]
pub(crate) fn decode(frame: &[u8], out: &mut [u8]) -> Result<usize, Error> {
    if dispatch::HAS_VECTORS {
        return Kernel::active().decode(frame, out);
    }
    name_decoded(scalar::decode::<false>(frame, out, 0).checked(), frame, out)
}

#[inline]
fn name_encoded(encoded: Option<Encoded>, out: &[u8]) -> Result<usize, Error> {
    encoded.map(|encoded| encoded.len).ok_or(Error::at(ErrorKind::OutputTooSmall, out.len()))
}

#[inline]
fn name_decoded(decoded: Option<Decoded>, frame: &[u8], out: &[u8]) -> Result<usize, Error> {
    match decoded {
        Some(decoded) if decoded.missing() == 0 => Ok(decoded.len),
        _ => Err(diagnose(frame, out.len())),
    }
}

/// # Safety
/// Only initialised bytes may be written through the result.
#[inline]
unsafe fn as_uninit(bytes: &mut [u8]) -> &mut [MaybeUninit<u8>] {
    // SAFETY: the two types have the same layout and length, and the caller keeps the bytes initialised.
    unsafe { &mut *(core::ptr::from_mut(bytes) as *mut [MaybeUninit<u8>]) }
}

impl PartialEq for Kernel {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Kernel {}

impl fmt::Debug for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Kernel({self})")
    }
}

impl fmt::Display for Kernel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
