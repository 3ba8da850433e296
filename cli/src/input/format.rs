//! The choice of an input format.

use std::path::Path;

use clap::ValueEnum;
use fastcobs_files::compression::Compression;

use super::capture::Capture;
use super::jsonl::Jsonl;
use super::len32::Len32;
use super::pasted::{Boundary, Radix, TextReader};
use super::raw::Raw;
use super::splitter::Splitter;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Format {
    /// Each packet of a pcap or pcapng capture
    Pcap,
    /// The capture itself, cut at its records, so that `decode --to raw` gives it back
    PcapRecords,
    /// Text: one packet for each line of hex, array, string or dump, with - for an empty one
    Hex,
    /// The same text, with its bare numbers in decimal
    Decimal,
    /// One packet, or packets of --split N bytes
    Raw,
    /// A 4-byte big-endian length before each packet
    Len32,
    /// What `decode --to jsonl` writes: an object a line, with "data" in hex and perhaps a "class"
    Jsonl,
}

impl Format {
    /// The format that a file's name implies, under the extension of a compression if it has one.
    pub fn by_extension(path: Option<&Path>) -> Self {
        let name = path.and_then(Path::file_name).unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        let name = Compression::strip_extension(&name);
        if [".pcap", ".pcapng", ".cap"].iter().any(|extension| name.ends_with(extension)) {
            Self::Pcap
        } else if name.ends_with(".hex") {
            Self::Hex
        } else {
            Self::Raw
        }
    }

    /// A splitter that refuses a packet of more than `limit` bytes, and so never needs much more than that.
    pub fn splitter(self, limit: usize, split: Option<usize>) -> Box<dyn Splitter> {
        match self {
            Self::Pcap | Self::PcapRecords => Box::new(Capture::new(limit, self == Self::PcapRecords)),
            Self::Hex => Box::new(TextReader::new(Radix::Hex, Boundary::Packets { limit })),
            Self::Decimal => Box::new(TextReader::new(Radix::Decimal, Boundary::Packets { limit })),
            Self::Raw => Box::new(Raw { limit, split }),
            Self::Jsonl => Box::new(Jsonl::new(limit)),
            Self::Len32 => Box::new(Len32 { limit, offset: 0 }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_compressed_file_has_the_format_of_its_content() {
        for (name, format) in [
            ("a.pcap.zst", Format::Pcap),
            ("A.PCAPNG.GZ", Format::Pcap),
            ("a.cap.xz", Format::Pcap),
            ("a.hex.gz", Format::Hex),
            ("a.hex.zstd", Format::Hex),
            ("a.cobs.zst", Format::Raw),
            ("pcap.gz", Format::Raw),
        ] {
            assert_eq!(Format::by_extension(Some(Path::new(name))), format, "{name}");
        }
    }
}
