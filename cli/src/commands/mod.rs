//! One file for each command, and what they share.

pub mod bench;
pub mod compare;
mod cutter;
pub mod decode;
mod decode_senders;
pub mod detect;
pub mod encode;
mod encode_senders;
mod ends;
pub mod generate;
pub mod overhead;
mod reading;
