//! Compressed files and recordings, by the readers that the tool has. Python reads the file, and feeds them its pieces.

mod piece_reader;
mod recording;
mod sender_decoders;
mod unpacker;

pub use recording::{Recording, starts_like_recording};
pub use unpacker::{Unpacker, compression_of};
