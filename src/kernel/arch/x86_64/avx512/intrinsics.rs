//! The real instructions. `avx512_model` compiles this folder's other files again, over its own file of this name.

pub(super) use core::arch::x86_64::*;
