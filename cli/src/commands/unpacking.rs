//! Whether a stream that starts like compressed data is compressed. A frame can start with any bytes.

use std::path::Path;

use anyhow::Result;

use crate::input::{Compression, Trial};
use crate::io::{Event, Source};
use crate::status::say;

/// The most bytes that are read to decide. The longest zstd block fits them.
const LONGEST_TRIAL: usize = 256 << 10;

/// So many bytes do not unpack by chance.
const CONVINCING: usize = 4 << 10;

/// What is known of how the stream would look if it were not compressed.
#[derive(Clone, Copy, Default)]
pub struct Plain {
    pub delimiter: u8,
    /// Whether it starts with its first packet's own bytes, which may be those of a compressed file.
    pub shows_packets: bool,
}

/// Unpacks `source` if its name or its first bytes say that it is compressed. A port or a socket never is.
pub fn unpack_stream(source: &mut Source, path: Option<&Path>, plain: Plain) -> Result<()> {
    if source.is_link() {
        return Ok(());
    }
    let Some(compression) = source.compression()? else { return Ok(()) };
    let is_compressed = match compression {
        _ if path.is_some_and(Compression::is_named_by) => true,
        Compression::Other { .. } => !plain.shows_packets,
        _ => unpacks(source, compression, plain.delimiter)?,
    };
    if is_compressed {
        return source.unpack();
    }
    say(format_args!(
        "{} starts like {} data, but is read as it is; --from raw says that this is meant",
        source.name,
        compression.name()
    ));
    Ok(())
}

/// Where the first bytes leave it open, a delimiter at their end speaks for a plain stream.
fn unpacks(source: &mut Source, compression: Compression, delimiter: u8) -> Result<bool> {
    loop {
        let start = source.window();
        let ends_with_frame = start.last() == Some(&delimiter);
        match compression.trial(start) {
            Trial::Invalid => return Ok(false),
            Trial::Valid => return Ok(true),
            Trial::Begun if start.len() >= CONVINCING || !ends_with_frame => return Ok(true),
            _ if start.len() >= LONGEST_TRIAL => return Ok(false),
            Trial::Begun | Trial::Open => {}
        }
        if !matches!(source.wait_and_fill()?, Event::Data) {
            return Ok(!ends_with_frame);
        }
    }
}
