//! Compressed input.
//!
//! The readers go on after `WouldBlock`. Data that is cut short gives all that it holds and then `UnexpectedEof`,
//! other bytes after its end give `InvalidData`, and corrupt data gives `InvalidInput`.

mod gzip;
mod kind;
mod padding;
mod recognise;
mod unpacker;
mod zstd;

pub use kind::Compression;
pub use recognise::{Plain, Verdict, recognise};
pub use unpacker::Unpacker;
