//! The instruction sets: vector operations and hooks, and no loops over packets.

pub(super) mod portable;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) mod x86_64;
