//! The input formats. Each cuts packets from bytes that arrive in pieces, and opens nothing itself.

mod capture;
mod colour;
mod extract;
mod form;
mod format;
pub mod ip;
mod jsonl;
mod len32;
pub mod link_type;
mod pasted;
mod pcap;
mod pcapng;
mod raw;
mod record;
mod rule;
mod splitter;
mod text;

pub use capture::starts_like_capture;
pub use extract::Pattern;
pub use fastcobs_files::compression::Compression;
pub use form::{Form, StreamBytes};
pub use format::Format;
pub use splitter::{Class, Counts, Fault, Packets, Splitter};
pub use text::decode_text;
