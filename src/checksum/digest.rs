//! A checksum that takes its bytes in pieces, from the crates `crc` and `crc32fast`.

use core::fmt;

macro_rules! digests {
    ($($variant:ident($state:ty),)*) => {
        /// A checksum that is being computed.
        #[derive(Clone)]
        pub(crate) enum Digest {
            None,
            $(#[cfg(feature = "checksum")] $variant($state),)*
        }

        impl Digest {
            pub(crate) fn update(&mut self, bytes: &[u8]) {
                match self {
                    Self::None => _ = bytes,
                    $(#[cfg(feature = "checksum")] Self::$variant(state) => state.update(bytes),)*
                }
            }

            pub(super) fn value(self) -> u64 {
                match self {
                    Self::None => 0,
                    $(#[cfg(feature = "checksum")] Self::$variant(state) => state.finalize().into(),)*
                }
            }
        }
    };
}

digests! {
    Ieee(crc32fast::Hasher),
    Castagnoli(crc::Digest<'static, u32, crc::Table<16>>),
    Fcs(crc::Digest<'static, u16, crc::Table<16>>),
    Crc8(crc::Digest<'static, u8>),
    Crc16(crc::Digest<'static, u16>),
    Crc32(crc::Digest<'static, u32>),
    Crc64(crc::Digest<'static, u64>),
}

impl fmt::Debug for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Digest")
    }
}
