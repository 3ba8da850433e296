//! Each algorithm once, over the vectors of any instruction set. Each declares the hooks that it needs.

pub(super) mod decode;
pub(super) mod encode;
pub(super) mod scan;
#[cfg(any(test, all(target_arch = "x86_64", target_feature = "sse2")))]
pub(super) mod unlink;
pub(super) mod window;
