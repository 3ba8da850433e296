//! Reads an input into a window, unpacks it on request, and tells how it has ended.

use std::fs::File;
use std::io::{self, BufReader, Cursor, ErrorKind, Read, Seek, SeekFrom};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use same_file::Handle;

use super::clock::now;
use super::ending::Ending;
use super::endpoint::Endpoint;
use super::file::Origin;
use super::interrupt;
use super::live::ReadState;
use super::open_input::{InputKind, InputOptions, OpenInput};
use super::read_ahead::ReadAhead;
use super::window::Window;
use crate::input::Compression;
use crate::status::{Loss, ledger, say};

/// A window this small stays in the cache between being read and being used.
const WINDOW: usize = 256 << 10;

pub struct Source {
    pub name: String,
    pub(super) input: OpenInput,
    /// What the input's reader unpacks.
    packed_with: Option<Compression>,
    /// If there is one, it reads the file in place of the input's reader.
    ahead: Option<ReadAhead>,
    window: Window,
    /// The bytes read or skipped so far.
    position: u64,
    /// How the input ended, if that was at a fault. Every later read says it again.
    broken_off: Option<Ending>,
}

/// What a read brought.
pub enum ReadOutcome {
    Data,
    /// A live input has paused.
    Idle,
    /// Any fault that ended it has been reported and booked.
    End(Ending),
}

impl Source {
    /// Opens a file, a port or a connection, or with no path standard input.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        OpenInput::open(Endpoint::parse(path)?, InputOptions::default()).map(Self::new)
    }

    /// Standard input as a person may use it: any terminal there is the keyboard, and never a port.
    pub fn console() -> Result<Self> {
        OpenInput::console().map(Self::new)
    }

    pub(super) fn new(input: OpenInput) -> Self {
        let (name, window) = (input.name.clone(), Window::new(WINDOW));
        Self { name, input, packed_with: None, ahead: None, window, position: 0, broken_off: None }
    }

    pub fn may_reconnect(&self) -> bool {
        self.input.may_reconnect()
    }

    /// After the input has ended, waits for its link to come back if that was asked for. Returns whether it has.
    /// What follows is a new stream.
    pub fn reconnect(&mut self) -> Result<bool> {
        let is_back = self.input.reconnect()?;
        if is_back {
            self.window.clear();
            self.broken_off = None;
            self.packed_with = None;
        }
        Ok(is_back)
    }

    fn file(&self) -> Option<&Arc<File>> {
        match &self.input.kind {
            InputKind::File(file) => Some(file),
            _ => None,
        }
    }

    pub fn is_live(&self) -> bool {
        self.file().is_none()
    }

    pub(super) fn origin(&self) -> Origin {
        match self.input.kind {
            InputKind::File(_) => Origin::File,
            InputKind::Pipe | InputKind::Keyboard => Origin::Pipe,
            InputKind::Port(_) | InputKind::Connection => Origin::Link,
        }
    }

    pub fn is_port(&self) -> bool {
        matches!(self.input.kind, InputKind::Port(_))
    }

    /// Whether it is a port or a connection.
    pub fn is_link(&self) -> bool {
        matches!(self.input.kind, InputKind::Port(_) | InputKind::Connection)
    }

    /// Whether the user types the input.
    pub fn is_keyboard(&self) -> bool {
        matches!(self.input.kind, InputKind::Keyboard)
    }

    /// For live input, what tells when the latest bytes arrived.
    pub fn read_state(&self) -> Option<Rc<ReadState>> {
        self.is_live().then(|| Rc::clone(&self.input.read_state))
    }

    /// Refuses an output that is the input file, under any name.
    pub fn ensure_apart_from(&self, output: Endpoint<'_>) -> Result<()> {
        match output {
            Endpoint::Standard => ensure!(!self.is_same_file(Handle::stdout()), "standard output is the input file"),
            Endpoint::Path(path) if path.is_file() => {
                ensure!(!self.is_same_file(Handle::from_path(path)), "{} is the input file", path.display());
            }
            _ => {}
        }
        Ok(())
    }

    fn is_same_file(&self, other: io::Result<Handle>) -> bool {
        let own = self.file().and_then(|file| Handle::from_file(file.try_clone().ok()?).ok());
        own.is_some() && own == other.ok()
    }

    /// The file's length.
    pub fn total(&self) -> Option<u64> {
        Some(self.file()?.metadata().ok()?.len())
    }

    /// How far the reading has come, in the bytes that [`Source::total`] counts.
    pub fn position(&self) -> u64 {
        self.file()
            .filter(|_| self.packed_with.is_some())
            .and_then(|file| file.as_ref().stream_position().ok())
            .unwrap_or(self.position)
    }

    /// Before the first read: reads enough at a time to keep this many threads busy, but no more than `most` bytes.
    pub fn widen(&mut self, threads: usize, most: usize) {
        self.window = Window::new(most.min((2 << 20) * threads.min(8)));
    }

    /// Skips as many of `count` bytes as can be skipped without reading. Returns how many.
    pub fn skip(&mut self, count: u64) -> u64 {
        let held = count.min(self.window().len() as u64);
        self.consume(held as usize);
        let rest = (count - held).min(self.total().unwrap_or(0));
        let skipped = self.plain_file().and_then(|file| file.as_ref().seek(SeekFrom::Current(rest as i64)).ok());
        let skipped = skipped.map_or(0, |_| rest);
        self.position += skipped;
        held + skipped
    }

    /// Reads a large file ahead from now on. The caller must use up the whole window between two reads.
    pub fn read_ahead(&mut self) {
        let file = self.plain_file().cloned().filter(|_| self.total() > Some(16 * WINDOW as u64));
        // Without a thread, the file is read as a small one is.
        self.ahead = file.and_then(|file| ReadAhead::new(file, self.position, self.window.capacity()).ok());
    }

    /// The file, if its bytes are the input's and need not all pass through its reader.
    fn plain_file(&self) -> Option<&Arc<File>> {
        self.file().filter(|_| self.packed_with.is_none() && self.input.tap.is_none())
    }

    /// Before the first use of the window, waits for the first bytes, and tells the compression that they start like.
    pub fn compression(&mut self) -> Result<Option<Compression>> {
        while Compression::needs_more(self.window()) && matches!(self.wait_and_fill()?, ReadOutcome::Data) {}
        Ok(Compression::of(self.window()))
    }

    /// Before the first use of the window, makes the input its own content if it is compressed.
    pub fn unpack(&mut self) -> Result<()> {
        let Some(compression) = self.compression()? else { return Ok(()) };
        ensure!(
            self.input.tap.is_none(),
            "{} is compressed, so --record does not go with it; unpack it first",
            self.name
        );
        let rest = std::mem::replace(&mut self.input.reader, Box::new(io::empty()));
        let packed = BufReader::with_capacity(WINDOW / 4, Cursor::new(self.window().to_vec()).chain(rest));
        let refusal = |why| anyhow!("{}: {why}, or give --from raw to take it as it is", self.name);
        self.input.reader = Box::new(compression.unpack(packed).map_err(refusal)?);
        self.packed_with = Some(compression);
        self.window.clear();
        Ok(())
    }

    pub fn window(&self) -> &[u8] {
        self.window.bytes()
    }

    pub fn consume(&mut self, count: usize) {
        self.window.consume(count);
    }

    /// [`Source::fill`], which waits out any pause.
    pub fn wait_and_fill(&mut self) -> Result<ReadOutcome> {
        loop {
            match self.fill()? {
                ReadOutcome::Idle => {}
                outcome => return Ok(outcome),
            }
        }
    }

    /// Reads once, adding to the window.
    pub fn fill(&mut self) -> Result<ReadOutcome> {
        let outcome = self.read()?;
        if let Some(tap) = &self.input.tap {
            if let ReadOutcome::End(ending) = outcome {
                tap.end(now(), ending);
            }
            tap.check()?;
        }
        Ok(outcome)
    }

    fn read(&mut self) -> Result<ReadOutcome> {
        if let Some(ending) = self.broken_off {
            return Ok(ReadOutcome::End(ending));
        }
        let read = match &self.ahead {
            Some(ahead) => ahead.exchange(&mut self.window),
            None => self.window.fill(self.position, |room| self.input.reader.read(room)),
        };
        match read {
            Ok(0) => Ok(ReadOutcome::End(self.ending())),
            Ok(len) => {
                self.position += len as u64;
                Ok(ReadOutcome::Data)
            }
            Err(error) => self.failed(error),
        }
    }

    fn ending(&self) -> Ending {
        // Ctrl-C also ends the program that feeds a pipe, wherever that is in its output.
        let lost_its_writer = matches!(self.input.kind, InputKind::Pipe) && interrupt::is_ending();
        if self.input.read_state.was_stopped() || lost_its_writer { Ending::Stopped } else { Ending::Clean }
    }

    fn failed(&mut self, error: io::Error) -> Result<ReadOutcome> {
        // What a live input gave cannot be had again, so it is kept.
        let is_cut = self.is_link() || (self.is_live() && self.position > 0);
        let mut ending = Ending::Cut;
        let message = match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::Interrupted => return Ok(ReadOutcome::Idle),
            ErrorKind::UnexpectedEof if let Some(compression) = self.packed_with => {
                format!("{}: the {} data is cut short", self.name, compression.name())
            }
            ErrorKind::InvalidData if let Some(compression) = self.packed_with => {
                ending = Ending::Clean;
                format!("{}: other bytes follow the {} data, and were not read", self.name, compression.name())
            }
            kind if is_cut && kind != ErrorKind::InvalidInput => {
                format!("{}: cut short after {} bytes: {error}", self.name, self.position)
            }
            _ => return Err(error).with_context(|| format!("cannot read {}", self.name)),
        };
        ledger::lose(Loss::CutInput, 1);
        say(message);
        self.broken_off = Some(ending);
        Ok(ReadOutcome::End(ending))
    }
}
