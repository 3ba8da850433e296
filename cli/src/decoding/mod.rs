//! From the bytes of a stream to formatted packets.

mod decoder;
mod feed;
mod heads;
mod threads;

pub use decoder::{Decoder, Options};
pub use feed::Delivery;
