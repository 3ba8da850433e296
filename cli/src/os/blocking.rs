//! A writer that waits, even if whoever opened it made it non-blocking.

use std::io::{self, ErrorKind, Write};

use super::descriptors::{Descriptor, wait_writable};

pub struct Blocking<W>(pub W);

impl<W: Write + Descriptor> Blocking<W> {
    fn retry<T>(&mut self, mut attempt: impl FnMut(&mut W) -> io::Result<T>) -> io::Result<T> {
        loop {
            match attempt(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => wait_writable(&self.0),
                result => return result,
            }
        }
    }
}

impl<W: Write + Descriptor> Write for Blocking<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.retry(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.retry(W::flush)
    }
}
