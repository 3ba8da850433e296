//! The C library. `include/fastcobs.h` is the contract of every function here, their safety conditions included.
#![allow(unsafe_code, clippy::missing_safety_doc)]

// Each module imports only from those above it.
pub mod status;

mod pointers;

pub mod plain;

pub mod checksum;

pub mod codec;

pub mod encode_batch;

pub mod encode_pieces;

pub mod receiver;

pub mod counts;

pub mod decode_batch;

#[unsafe(no_mangle)]
pub extern "C" fn fastcobs_version() -> *const std::ffi::c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
