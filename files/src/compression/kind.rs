//! Tells a compression by the first bytes of a file.

use std::io::{BufRead, ErrorKind, Read};
use std::path::Path;

use super::gzip::Gzip;
use super::unpacker::Unpacker;
use super::zstd::Zstd;

/// The most bytes that a trial unpacks.
const TRIAL_OUTPUT: u64 = 1 << 20;

/// What comes of unpacking the first bytes of a file.
pub(super) enum Trial {
    Invalid,
    /// They end before they give anything.
    NoOutputYet,
    /// They give something, and then end early.
    SomeOutput,
    Valid,
    /// They unpack without a fault, and other bytes follow them.
    ValidThenOther,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Compression {
    Gzip,
    Zstd,
    /// One that is known only by its name, with the command that unpacks it to standard output.
    Other {
        name: &'static str,
        unpack: &'static str,
    },
}

const fn other(name: &'static str, unpack: &'static str) -> Compression {
    Compression::Other { name, unpack }
}

const MAGICS: &[(&[u8], Compression)] = &[
    (b"\x1F\x8B\x08", Compression::Gzip),
    (b"\x28\xB5\x2F\xFD", Compression::Zstd),
    (b"\xFD7zXZ\0", other("xz", "xz -dc")),
    (b"\x04\x22\x4D\x18", other("lz4", "lz4 -dc")),
    (b"\x02\x21\x4C\x18", other("lz4", "lz4 -dc")),
    (b"PK\x03\x04", other("zip", "unzip -p")),
    (b"7z\xBC\xAF\x27\x1C", other("7z", "7z x -so")),
    (b"Rar!\x1A\x07", other("rar", "unrar p -inul")),
    (b"LZIP\x01", other("lzip", "lzip -dc")),
    (b"\x89LZO\0\r\n\x1A\n", other("lzop", "lzop -dc")),
    (b"\x1F\x9D\x90", other("compress", "uncompress -c")),
    (b"\xFF\x06\0\0sNaPpY", other("snappy", "snzip -dc")),
];

const EXTENSIONS: [&str; 12] =
    [".gz", ".gzip", ".zst", ".zstd", ".xz", ".bz2", ".lz4", ".zip", ".7z", ".lz", ".lzo", ".z"];

impl Compression {
    /// This many bytes are enough for [`Compression::of`].
    const LONGEST_MAGIC: usize = 10;

    /// The compression of a file that starts with `bytes`.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        match bytes {
            // A skippable frame, which `pzstd` puts first.
            [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            // After the block size comes the first block, or the end of an empty file.
            [b'B', b'Z', b'h', b'1'..=b'9', rest @ ..] => (rest.starts_with(b"1AY&SY")
                || rest.starts_with(b"\x17rE8P\x90"))
            .then_some(other("bzip2", "bzip2 -dc")),
            _ => MAGICS.iter().find(|(magic, _)| bytes.starts_with(magic)).map(|&(_, compression)| compression),
        }
    }

    /// Whether more bytes could still turn `bytes` into a magic. Live input need not wait for them otherwise.
    pub fn needs_more(bytes: &[u8]) -> bool {
        match bytes {
            [0x50..=0x5F] | [0x50..=0x5F, 0x2A] | [0x50..=0x5F, 0x2A, 0x4D] | [b'B'] | [b'B', b'Z'] => true,
            [b'B', b'Z', b'h', ..] => bytes.len() < Self::LONGEST_MAGIC,
            _ => MAGICS.iter().any(|(magic, _)| magic.len() > bytes.len() && magic.starts_with(bytes)),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Other { name, .. } => name,
        }
    }

    /// A reader of what `input` unpacks to, or why there is none.
    pub fn unpack<R: BufRead>(self, input: R) -> Result<Unpacker<R>, String> {
        match self {
            Self::Gzip => Ok(Unpacker::Gzip(Box::new(Gzip::new(input)))),
            Self::Zstd => Ok(Unpacker::Zstd(Box::new(Zstd::new(input)))),
            Self::Other { name, unpack } => {
                Err(format!("it is compressed with {name}, and only gzip and zstd are read; unpack it with `{unpack}`"))
            }
        }
    }

    pub(super) fn trial(self, start: &[u8]) -> Trial {
        let Ok(reader) = self.unpack(start) else { return Trial::Invalid };
        let mut output = Vec::new();
        match reader.take(TRIAL_OUTPUT).read_to_end(&mut output) {
            Ok(_) => Trial::Valid,
            Err(error) if error.kind() == ErrorKind::InvalidData && !output.is_empty() => Trial::ValidThenOther,
            Err(error) if error.kind() != ErrorKind::UnexpectedEof => Trial::Invalid,
            Err(_) if output.is_empty() => Trial::NoOutputYet,
            Err(_) => Trial::SomeOutput,
        }
    }

    /// Whether a file has the extension of a compression.
    pub fn is_named_by(path: &Path) -> bool {
        let name = path.to_string_lossy().to_ascii_lowercase();
        Self::strip_extension(&name) != name
    }

    /// A file's name in lower case, without the extension of a compression.
    pub fn strip_extension(name: &str) -> &str {
        EXTENSIONS.iter().find_map(|extension| name.strip_suffix(extension)).unwrap_or(name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_compression_is_known_once_its_magic_is_whole() {
        for (start, name) in [
            ("1f8b0800000000000003", "gzip"),
            ("28b52ffd045809000061", "zstd"),
            ("502a4d18040000000e00", "zstd"),
            ("fd377a585a000004e6d6", "xz"),
            ("425a6839314159265359", "bzip2"),
            ("425a6839177245385090", "bzip2"),
            ("04224d186440a7010000", "lz4"),
            ("504b03040a0000000000", "zip"),
            ("377abcaf271c00040000", "7z"),
        ] {
            let bytes = const_hex::decode(start).unwrap();
            let enough = (0..=bytes.len()).find(|&len| !Compression::needs_more(&bytes[..len])).unwrap();
            assert_eq!(Compression::of(&bytes[..enough]).map(Compression::name), Some(name));
        }
    }

    #[test]
    fn other_bytes_are_not_compressed_and_need_no_wait() {
        for bytes in [&b"\x01\0"[..], b"\x1F\x8B\x01", b"BZh9 is text", b"\xD4\xC3\xB2\xA1", b"11"] {
            assert_eq!((Compression::of(bytes), Compression::needs_more(bytes)), (None, false));
        }
    }
}
