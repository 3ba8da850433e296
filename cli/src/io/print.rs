//! Text that goes to standard output in one piece, such as a table.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};

use crate::os::Blocking;

/// Writes `text` to standard output. A reader that has gone changes nothing about how the run ends.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = Blocking(io::stdout().lock());
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}
