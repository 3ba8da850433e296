//! The output formats of `decode`.

mod damage;
mod formatter;
pub mod hex;
mod jsonl;
mod len32;
mod packet;
pub mod pcap;
mod records;
mod stage;
pub mod text;

pub use damage::{Damage, Head};
pub use formatter::{Formatter, PacketFormat};
pub use packet::Packet;
pub use records::Records;
