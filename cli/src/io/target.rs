//! What a sink writes to.

use std::io::{self, Write};

use crate::os::{Blocking, Descriptor};

pub trait Target: Write + Send {
    /// Whether it must be told where each packet or frame ends. It then does its own buffering.
    fn takes_records(&self) -> bool {
        false
    }

    fn end_record(&mut self) -> io::Result<()> {
        Ok(())
    }

    /// Takes the bytes that a reader needs first when the link has come back.
    fn set_reconnect_preamble(&mut self, _preamble: Vec<u8>) {}

    /// Waits until the last bytes have left, and fails if they have not.
    fn close(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<W: Write + Descriptor + Send> Target for Blocking<W> {}
