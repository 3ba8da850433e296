//! What defines one checksum.

use core::panic::RefUnwindSafe;

use crate::kernel::Kernel;
#[cfg(feature = "alloc")]
use crate::kernel::Span;

pub(super) struct Algorithm {
    pub name: &'static str,
    pub len: u8,
    /// Whether its most significant byte goes first, unless told otherwise.
    pub big_endian: bool,
    /// Each checksum has its own, so a program links the code and the table of those that it names, and of no other.
    pub method: &'static dyn Method,
    /// The constants with which a kernel computes all of it, on a target that can. They come before `method`.
    #[cfg(feature = "checksum")]
    pub folding: Option<&'static crate::kernel::Folding>,
}

/// The checksum of a packet's earlier pieces, and their length. Only the length's low bits are kept.
#[derive(Clone, Copy, Debug)]
pub(super) struct EarlierPieces {
    pub value: u64,
    pub len: usize,
}

/// The ways to compute one checksum.
pub(super) trait Method: Sync + RefUnwindSafe {
    /// The checksum of some earlier bytes and these. It needs no kernel. `None` stands for no earlier bytes.
    fn extend(&self, so_far: Option<EarlierPieces>, bytes: &[u8]) -> u64;

    /// The checksum of `bytes`. `None` stands for the active kernel.
    fn one(&self, _kernel: Option<Kernel>, bytes: &[u8]) -> u64 {
        self.extend(None, bytes)
    }

    /// The checksum of each span of `bytes`.
    #[cfg(feature = "alloc")]
    fn many(&self, _kernel: Kernel, bytes: &[u8], spans: &[Span], values: &mut [u64]) {
        self.many_without_kernel(bytes, spans, values);
    }

    #[cfg(feature = "alloc")]
    fn many_without_kernel(&self, bytes: &[u8], spans: &[Span], values: &mut [u64]) {
        for (span, value) in spans.iter().zip(values) {
            *value = self.extend(None, &bytes[span.start as usize..span.end()]);
        }
    }
}

/// A function from the checksum so far and more bytes to the next checksum.
pub(super) struct Function(pub fn(Option<u64>, &[u8]) -> u64);

impl Method for Function {
    fn extend(&self, so_far: Option<EarlierPieces>, bytes: &[u8]) -> u64 {
        self.0(so_far.map(|so_far| so_far.value), bytes)
    }
}

pub(super) const NONE: Algorithm = Algorithm {
    name: "none",
    len: 0,
    big_endian: false,
    method: &Function(|_, _| 0),
    #[cfg(feature = "checksum")]
    folding: None,
};
