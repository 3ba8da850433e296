//! What the probes share. Each sends eight packets of 64 bytes, receives them, and checks what arrived.
//!
//! A probe hides its coder and each byte from the optimiser, so every call loads and stores its state, as it would
//! in an interrupt. Its flash is what it adds to the probe `empty`. Its instructions are counted between the marks.
#![no_std]

pub mod harness;
pub mod large;
pub mod small;
