//! Dumps with offsets: `xxd`, `hexdump -C`, `od`, `tcpdump -x`, Wireshark, debuggers and their like.

mod offset;
mod reader;
mod row;

pub use reader::Dump;
