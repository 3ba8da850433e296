//! What defines one checksum.

use super::digest::Extend;

pub(super) struct Algorithm {
    pub name: &'static str,
    pub len: u8,
    /// Whether it takes bits least significant first. Its bytes then go in that order too, unless told otherwise.
    pub reflected: bool,
    /// The way that works everywhere, and on bytes in pieces.
    pub extend: Extend,
    /// The constants for a kernel's faster way, on a target that has one.
    #[cfg(feature = "checksum")]
    pub folding: Option<&'static crate::kernel::Folding>,
}

pub(super) const NONE: Algorithm = Algorithm {
    name: "none",
    len: 0,
    reflected: true,
    extend: |_, _| 0,
    #[cfg(feature = "checksum")]
    folding: None,
};
