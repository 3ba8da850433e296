//! Output that knows where one packet or frame ends and the next begins.

use std::io::{self, Write};

pub trait Records: Write {
    /// What was written since the last call belongs together: in one datagram, or on one connection.
    fn end_record(&mut self) -> io::Result<()>;
}

impl Records for Vec<u8> {
    #[inline]
    fn end_record(&mut self) -> io::Result<()> {
        Ok(())
    }
}
