//! Writes to an output of any kind through a buffer, and keeps what was written when the run succeeds.

use std::fmt;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use fastcobs::realtime::Pace;

use super::endpoint::Endpoint;
use super::file::Origin;
use super::open_output::{OpenOutput, OutputKind, OutputOptions};
use super::port::Settings;
use super::source::Source;
use super::spool::{Spool, Spooled};
use super::target::Target;
use super::viewer::Viewer;
use crate::output::Records;

const BUFFER: usize = 32 << 10;

/// The reader of the output has gone, as `head` does. That is no failure.
#[derive(Debug)]
pub struct ClosedPipe;

impl fmt::Display for ClosedPipe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the output was closed")
    }
}

impl std::error::Error for ClosedPipe {}

/// What a command writes to.
pub struct Output {
    writer: BufWriter<Box<dyn Target>>,
    takes_records: bool,
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

impl Records for Output {
    fn takes_records(&self) -> bool {
        self.takes_records
    }

    #[inline]
    fn end_record(&mut self) -> io::Result<()> {
        if self.takes_records { self.writer.get_mut().end_record() } else { Ok(()) }
    }
}

pub struct Sink {
    name: String,
    output: Output,
    kind: OutputKind,
    /// Whether a write can be kept waiting by someone else.
    may_block: bool,
    viewer: Option<Viewer>,
    /// Whether it is the user's own terminal.
    pub is_terminal: bool,
}

impl Sink {
    pub(super) fn new(output: OpenOutput) -> Self {
        let OpenOutput { name, target, kind, may_block, is_terminal } = output;
        let takes_records = target.takes_records();
        let writer = BufWriter::with_capacity(if takes_records { 0 } else { BUFFER }, target);
        Self { name, output: Output { writer, takes_records }, kind, may_block, viewer: None, is_terminal }
    }

    /// Opens a file for what is made from `source`, or with no path standard output.
    pub fn create(path: Option<&Path>, force: bool, source: &Source) -> Result<Self> {
        let endpoint = path.map_or(Endpoint::Standard, Endpoint::Path);
        source.ensure_apart_from(endpoint)?;
        let settings = Settings::default();
        let options = OutputOptions { force, origin: Origin::File, settings, reconnect: false, append: None };
        OpenOutput::open(endpoint, options).map(Self::new)
    }

    /// From now on a slow reader misses packets, and holds nothing up. See [`Sink::is_behind`].
    pub fn into_viewer(mut self, input_can_wait: bool) -> Result<Self> {
        if self.may_block {
            self.flush()?;
            let capacity = self.output.writer.capacity();
            let spool = Spool::start(self.output.writer.into_parts().0).context("cannot start a thread")?;
            self.output.writer = BufWriter::with_capacity(capacity, Box::new(Spooled(Arc::clone(&spool))));
            self.viewer = Some(Viewer::new(spool, input_can_wait));
        }
        Ok(self)
    }

    /// Whether it is a viewer that has no room for more.
    pub fn is_behind(&mut self) -> bool {
        self.viewer.as_mut().is_some_and(|viewer| viewer.is_behind(&self.name))
    }

    pub(super) fn is_port(&self) -> bool {
        matches!(self.kind, OutputKind::Port(_))
    }

    /// For a port, how fast its line takes bytes.
    pub fn pace(&self) -> Option<Pace> {
        match self.kind {
            OutputKind::Port(pace) => pace,
            _ => None,
        }
    }

    /// Whether [`Records::end_record`] must follow each packet or frame.
    pub fn takes_records(&self) -> bool {
        self.output.takes_records
    }

    /// Sets the bytes that go first on a link that has come back.
    pub fn set_reconnect_preamble(&mut self, preamble: Vec<u8>) {
        self.output.writer.get_mut().set_reconnect_preamble(preamble);
    }

    /// Refuses `binary` data for a terminal, unless it is forced.
    pub fn allow_binary(&self, binary: bool, force: bool) -> Result<()> {
        ensure!(
            !(binary && self.is_terminal) || force,
            "binary data is not written to a terminal; give -o FILE, --to hex or -f"
        );
        Ok(())
    }

    /// Lets `write` add to the output. Some of it may wait for [`Sink::flush`].
    pub fn add<T>(&mut self, write: impl FnOnce(&mut Output) -> io::Result<T>) -> Result<T> {
        match write(&mut self.output) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe && matches!(self.kind, OutputKind::Stream) => {
                bail!(ClosedPipe)
            }
            result => result.with_context(|| format!("cannot write to {}", self.name)),
        }
    }

    /// Passes on all that was added.
    pub fn flush(&mut self) -> Result<()> {
        self.add(Output::flush)?;
        if let OutputKind::File(file) = &self.kind {
            file.take_name_early();
        }
        Ok(())
    }

    /// Lets `write` add to the output, and passes all of it on at once.
    pub fn write<T>(&mut self, write: impl FnOnce(&mut Output) -> io::Result<T>) -> Result<T> {
        let value = self.add(write)?;
        self.flush().map(|()| value)
    }

    /// Keeps what was written.
    pub fn commit(mut self) -> Result<()> {
        self.add(|output| output.flush().and_then(|()| output.writer.get_mut().close()))?;
        if let OutputKind::File(file) = self.kind {
            file.commit().with_context(|| format!("cannot replace {}", self.name))?;
        }
        Ok(())
    }
}
