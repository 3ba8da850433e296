//! Whether a stream that starts like compressed data is compressed. A frame can start with any bytes.

use std::path::Path;

use fastcobs::{Codec, Scheme};

use super::kind::{Compression, Trial};

/// The most bytes that are read to decide. The longest zstd block fits them.
const LONGEST_TRIAL: usize = 256 << 10;

/// So many bytes do not unpack by chance.
const CONVINCING: usize = 4 << 10;

/// What is known of how the stream would look if it were not compressed.
#[derive(Clone, Copy, Default)]
pub struct Plain {
    delimiter: u8,
    /// Whether it starts with its first packet's own bytes, which may be those of a compressed file. `None` means
    /// that the scheme is unknown.
    shows_packets: Option<bool>,
}

impl Plain {
    pub fn of(codec: &Codec) -> Self {
        let shows_packets = matches!(codec.scheme(), Scheme::Slip | Scheme::Rcobs | Scheme::Rzcobs);
        Self { delimiter: codec.delimiter(), shows_packets: Some(shows_packets) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Plain,
    /// It is plain, though it starts like this.
    Resembles(Compression),
    Compressed(Compression),
}

/// Judges a stream by its first bytes and its file's name. `None` means that more bytes must tell, so it is never the
/// answer if `start` `is_all`.
pub fn recognise(start: &[u8], is_all: bool, path: Option<&Path>, plain: Plain) -> Option<Verdict> {
    if !is_all && Compression::needs_more(start) {
        return None;
    }
    let Some(compression) = Compression::of(start) else { return Some(Verdict::Plain) };
    let is_compressed = match compression {
        _ if path.is_some_and(Compression::is_named_by) => true,
        Compression::Other { .. } => plain.shows_packets != Some(true),
        _ => unpacks(start, is_all, compression, plain)?,
    };
    Some(if is_compressed { Verdict::Compressed(compression) } else { Verdict::Resembles(compression) })
}

/// Where the first bytes leave it open, a delimiter at their end speaks for a plain stream.
fn unpacks(start: &[u8], is_all: bool, compression: Compression, plain: Plain) -> Option<bool> {
    let ends_with_frame = start.last() == Some(&plain.delimiter);
    match compression.trial(start) {
        Trial::Invalid => Some(false),
        Trial::Valid => Some(true),
        Trial::ValidThenOther => Some(plain.shows_packets == Some(false)),
        Trial::SomeOutput if start.len() >= CONVINCING || !ends_with_frame => Some(true),
        _ if start.len() >= LONGEST_TRIAL => Some(false),
        Trial::SomeOutput | Trial::NoOutputYet => is_all.then_some(!ends_with_frame),
    }
}
