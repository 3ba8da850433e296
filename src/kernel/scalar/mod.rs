//! What needs no vectors. It is all safe code.

pub(super) mod cobs;
pub(super) mod diagnose;
