//! The input formats. Each cuts packets from bytes that arrive in pieces, and does no I/O.

mod capture;
#[allow(dead_code)]
pub mod compression;
mod format;
pub mod ip;
mod len32;
#[allow(dead_code)]
pub mod link_type;
mod pasted;
mod pcap;
mod pcapng;
mod raw;
mod record;
mod splitter;
mod text;

pub use capture::starts_like_capture;
pub use format::Format;
#[allow(unused_imports)]
pub use pasted::{Hex, Radix, TextReader};
pub use splitter::{Fault, Packets, Splitter};
pub use text::decode_text;
