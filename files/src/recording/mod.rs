//! The format of a recording: pcapng with a packet block for each read. `docs/recording.md` defines it.

mod blocks;
mod entry;
mod layout;
mod reader;
#[cfg(test)]
mod tests;
mod writer;

pub use entry::{Direction, End, Entry, Event, Lost, Medium, Sender};
pub use layout::{time_of_ticks, whole_blocks_len};
pub use reader::{Item, Reader, starts_like_recording};
pub use writer::{Track, Writer};
