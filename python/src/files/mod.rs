//! Compressed files and recordings, by the readers that the tool has. Python reads the file, and feeds them its pieces.

mod inlet;
mod recording;
mod tracks;
mod unpacker;

pub use recording::{Recording, starts_like_recording};
pub use unpacker::{Unpacker, compression_of};
