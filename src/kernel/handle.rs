//! `Kernel`, which makes a table safe to call, and its calls on one packet.

use core::fmt;

use super::dispatch;
use super::output::Output;
use super::scalar::cobs as scalar;
use super::scalar::diagnose::diagnose;
use super::types::{Decoded, FULL, Needles, Table};
use crate::error::Error;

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
    pub const NAMES: &'static [&'static str] = &["avx512", "avx2", "ssse3", "portable", "scalar"];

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
        self.encode_to(packet, Output::new(out))
    }

    /// [`decode`](crate::decode) on this kernel.
    #[inline]
    pub fn decode(self, frame: &[u8], out: &mut [u8]) -> Result<usize, Error> {
        self.decode_to(frame, Output::new(out))
    }

    #[inline(always)]
    fn encode_to(self, packet: &[u8], mut out: Output<'_>) -> Result<usize, Error> {
        self.stuff(packet, &mut out, 0).ok_or(out.full())?;
        Ok(out.len())
    }

    #[inline(always)]
    fn decode_to(self, frame: &[u8], mut out: Output<'_>) -> Result<usize, Error> {
        name_decoded(self.unstuff(frame, &mut out, 0), frame, out.capacity())
    }

    /// Appends the COBS frame of `packet`, XORed with `key`, and returns the index in `out` of its last code byte.
    /// `None` means that `out` is too small.
    #[inline(always)]
    pub(crate) fn stuff(self, packet: &[u8], out: &mut Output<'_>, key: u8) -> Option<usize> {
        let start = out.len();
        // SAFETY: a `Kernel` is only made from a table that this CPU can run. Its functions write only initialised
        // bytes, and all of the length that they return.
        unsafe {
            let encoded = self.0.encode[usize::from(key != 0)](packet, out.spare(), key).checked()?;
            out.advance(encoded.len);
            Some(start + encoded.last_code_at)
        }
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

    /// Appends what COBS blocks XORed with `key` decode to. The last of them may be cut.
    /// `None` means that `blocks` is empty or holds `key`, or that `out` is too small.
    #[inline(always)]
    pub(crate) fn unstuff(self, blocks: &[u8], out: &mut Output<'_>, key: u8) -> Option<Decoded> {
        // SAFETY: as in `stuff`.
        unsafe {
            let decoded = self.0.decode[usize::from(key != 0)](blocks, out.spare(), key).checked()?;
            out.advance(decoded.len);
            Some(decoded)
        }
    }

    /// One step of a search. `generic::scan::scan` explains the result.
    #[inline(always)]
    pub(super) fn scan(self, bytes: &[u8], needles: Needles) -> (usize, u64) {
        let several = needles.first != needles.second || needles.controls;
        // SAFETY: a `Kernel` is only made from a table that this CPU can run.
        unsafe { self.0.scan[usize::from(several)](bytes, needles) }
    }
}

/// [`Kernel::encode`] on the active kernel, into an empty `out`. A target without vectors links only the scalar loop.
#[inline(always)]
pub(crate) fn encode(packet: &[u8], mut out: Output<'_>) -> Result<usize, Error> {
    if dispatch::HAS_VECTORS {
        return Kernel::active().encode_to(packet, out);
    }
    // SAFETY: the scalar kernel writes only initialised bytes.
    let encoded = scalar::encode::<false>(packet, unsafe { out.spare() }, 0);
    encoded.checked().map(|encoded| encoded.len).ok_or(out.full())
}

/// [`Kernel::decode`] on the active kernel, into an empty `out`. A target without vectors links only the scalar loop.
#[inline(always)]
pub(crate) fn decode(frame: &[u8], mut out: Output<'_>) -> Result<usize, Error> {
    if dispatch::HAS_VECTORS {
        return Kernel::active().decode_to(frame, out);
    }
    // SAFETY: the scalar kernel writes only initialised bytes.
    let decoded = scalar::decode::<false>(frame, unsafe { out.spare() }, 0);
    name_decoded(decoded.checked(), frame, out.capacity())
}

#[inline]
fn name_decoded(decoded: Option<Decoded>, frame: &[u8], room: usize) -> Result<usize, Error> {
    match decoded {
        Some(decoded) if decoded.missing() == 0 => Ok(decoded.len),
        _ => Err(diagnose(frame, room)),
    }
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
