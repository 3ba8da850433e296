//! Output that knows where one packet or frame ends and the next begins.

use std::io::{self, Write};

pub trait Records: Write {
    /// Whether [`Records::end_record`] does anything. If not, many records may come in one write.
    fn takes_records(&self) -> bool;

    /// What was written since the last call belongs together: in one datagram, or on one connection.
    fn end_record(&mut self) -> io::Result<()>;
}

impl Records for Vec<u8> {
    fn takes_records(&self) -> bool {
        false
    }

    #[inline]
    fn end_record(&mut self) -> io::Result<()> {
        Ok(())
    }
}
