//! Unpacks a stream that is compressed.

use std::path::Path;

use anyhow::Result;
pub use fastcobs_files::compression::Plain;
use fastcobs_files::compression::{Verdict, recognise};

use crate::io::{ReadOutcome, Source};
use crate::status::say;

/// Unpacks `source` if its name or its first bytes say that it is compressed. A port or a socket never is.
pub fn unpack_stream(source: &mut Source, path: Option<&Path>, plain: Plain) -> Result<()> {
    if source.is_link() {
        return Ok(());
    }
    let mut is_all = false;
    loop {
        match recognise(source.window(), is_all, path, plain) {
            None => is_all = !matches!(source.wait_and_fill()?, ReadOutcome::Data),
            Some(Verdict::Plain) => return Ok(()),
            Some(Verdict::Compressed(_)) => return source.unpack(),
            Some(Verdict::Resembles(compression)) => {
                say(format_args!(
                    "{} starts like {} data, but is read as it is; --from raw says that this is meant",
                    source.name,
                    compression.name()
                ));
                return Ok(());
            }
        }
    }
}
