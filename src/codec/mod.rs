//! `Codec`: the settings of one link, and how they turn a packet into its frame and back.

mod decode;
mod encode;
mod reversed;
mod settings;
mod verify;

pub use settings::Codec;
