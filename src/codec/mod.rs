//! `Codec`: the settings of one link, and how they turn a packet into its frame and back.

#[cfg(feature = "alloc")]
mod checksums;
mod conflicts;
mod decode;
mod encode;
mod inside;
mod reversed;
mod settings;
mod verify;

pub use conflicts::Setting;
pub use settings::Codec;
