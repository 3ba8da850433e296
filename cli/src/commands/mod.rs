//! One file for each command, and what they share.

mod advice;
pub mod bench;
pub mod checksum;
pub mod compare;
mod cutter;
pub mod decode;
mod decode_senders;
pub mod detect;
pub mod encode;
mod encode_senders;
mod ends;
mod extension;
pub mod generate;
mod leftover;
mod link_types;
pub mod overhead;
mod reading;
mod unpacking;
