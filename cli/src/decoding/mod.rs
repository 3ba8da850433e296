//! From the bytes of a stream to formatted packets.

mod decoder;
mod feed;
mod heads;
mod threads;

pub use decoder::{Decoder, Options, Silence};
pub use feed::Delivery;
