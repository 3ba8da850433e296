//! The library's tests, in one program so that they link once.

mod adapters;
mod batch;
mod batch_paths;
mod bits;
mod checksums;
mod codec;
mod dialects;
mod embedded;
mod interop;
mod kernels;
mod links;
mod outside;
mod overhead;
mod ppp_cobs;
mod ppp_slip;
mod reading_ahead;
mod realtime;
mod rfc2687;
mod sending;
mod settings;
mod stream;
mod support;
mod tokio_codec;
mod uninit;
mod vectors;
