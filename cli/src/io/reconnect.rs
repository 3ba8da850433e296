//! Output to a port or a connection that is brought back when it drops.

use std::io::{self, ErrorKind, Write};

use super::link::{Link, Opened};
use super::port::Access;
use super::target::Target;
use super::tcp_output::TcpOutput;
use crate::status::{Loss, ledger, say};

/// How much is gathered before it is sent.
const BATCH: usize = 64 << 10;

/// Holds whole records until they are written, so that a new link never starts in the middle of one.
pub struct Reconnecting {
    name: String,
    link: Link,
    target: Option<Box<dyn Target>>,
    preamble: Vec<u8>,
    pending: Vec<u8>,
    /// Where in `pending` each record ends.
    ends: Vec<usize>,
    /// Whether the first of those began in an earlier write, as a paced frame does.
    first_record_is_partial: bool,
    /// Whether the open record lost its start with the old link, so that its rest is of no use.
    drops_open_record: bool,
}

impl Reconnecting {
    pub fn new(name: String, link: Link, target: Box<dyn Target>) -> Self {
        let (preamble, pending, ends) = Default::default();
        Self {
            name,
            link,
            target: Some(target),
            preamble,
            pending,
            ends,
            first_record_is_partial: false,
            drops_open_record: false,
        }
    }

    fn send(&mut self) -> io::Result<()> {
        let mut sent = 0;
        while sent < self.pending.len() {
            let target = self.target.as_mut().ok_or(ErrorKind::NotConnected)?;
            match target.write(&self.pending[sent..]) {
                Ok(len) => sent += len,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => {
                    sent = self.restart_point(sent);
                    self.reconnect(error)?;
                }
            }
        }
        self.first_record_is_partial = match self.ends.last() {
            Some(&end) => end < self.pending.len(),
            None => self.first_record_is_partial || !self.pending.is_empty(),
        };
        self.pending.clear();
        self.ends.clear();
        Ok(())
    }

    /// Where a new link starts, if the old one took `sent` bytes: at the record that was cut, if all of it is here.
    fn restart_point(&mut self, sent: usize) -> usize {
        match self.ends.iter().copied().take_while(|&end| end <= sent).last() {
            Some(end) => end,
            None if !self.first_record_is_partial => 0,
            None => {
                self.drops_open_record = self.ends.is_empty();
                self.ends.first().copied().unwrap_or(self.pending.len())
            }
        }
    }

    fn reconnect(&mut self, cause: io::Error) -> io::Result<()> {
        // An adapter gets its old name back only if nothing holds the old device open.
        self.target = None;
        ledger::lose(Loss::OutputGap, 1);
        say(format_args!("{}: the link dropped: {cause}", self.name));
        let mut target: Box<dyn Target> = match self.link.wait_for(&self.name, Access::Output) {
            Some(Opened::Port(port)) => Box::new(port),
            Some(Opened::Tcp(stream)) => Box::new(TcpOutput::new(stream)?),
            None => return Err(io::Error::other("interrupted while the link was down; what was waiting is lost")),
        };
        // If it has dropped again, the next write finds out.
        _ = target.write_all(&self.preamble);
        self.target = Some(target);
        Ok(())
    }
}

impl Write for Reconnecting {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.drops_open_record {
            self.pending.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send()
    }
}

impl Target for Reconnecting {
    fn takes_records(&self) -> bool {
        true
    }

    fn end_record(&mut self) -> io::Result<()> {
        self.drops_open_record = false;
        self.ends.push(self.pending.len());
        if self.pending.len() >= BATCH { self.send() } else { Ok(()) }
    }

    fn set_reconnect_preamble(&mut self, preamble: Vec<u8>) {
        self.preamble = preamble;
    }

    fn close(&mut self) -> io::Result<()> {
        self.target.as_mut().map_or(Ok(()), |target| target.close())
    }
}
