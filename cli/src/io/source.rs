//! The input, and the window of it that has been read and not yet used.

use std::fs::File;
use std::io::{self, BufReader, Cursor, ErrorKind, IsTerminal, Read, Seek, SeekFrom};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use fastcobs::realtime::Pace;
use fastcobs_files::recording::{self, Medium};
use same_file::Handle;

use super::ahead::Ahead;
use super::clock::now;
use super::duplex::{Duplex, Outgoing};
use super::ending::Ending;
use super::endpoint::Endpoint;
use super::file::Origin;
use super::link::{Link, Opened};
use super::live::{Live, Progress};
use super::port::{Device, Direction, Port, Settings};
use super::recorder::{Tap, Tapped, Taps};
use super::window::Window;
use super::{interrupt, tcp};
use crate::input::Compression;
use crate::os;
use crate::status::{Loss, ledger, say};

/// A window this small stays in the cache between being read and being used.
const WINDOW: usize = 256 << 10;

/// What an input needs to know to be opened.
#[derive(Clone, Default)]
pub(super) struct Intake {
    pub settings: Settings,
    pub reconnect: bool,
    /// Whether the first Ctrl-C only ends a pipe's or the keyboard's input, as it always does a link's.
    pub ends_in_order: bool,
    pub taps: Option<Taps>,
    /// There is one if the link is to be written too.
    pub duplex: Option<Arc<Duplex>>,
}

pub struct Source {
    pub name: String,
    reader: Box<dyn Read>,
    kind: Kind,
    /// What `reader` unpacks.
    packed_with: Option<Compression>,
    /// With `--reconnect`, how to open the input again.
    link: Option<Link>,
    /// If there is one, it reads the file in place of `reader`.
    ahead: Option<Ahead>,
    window: Window,
    /// The bytes read or skipped so far.
    position: u64,
    progress: Rc<Progress>,
    /// How the input ended, if that was at a fault. Every later read says it again.
    broken_off: Option<Ending>,
    intake: Intake,
    tap: Option<Tap>,
}

/// Every kind but a file is live.
enum Kind {
    File(Arc<File>),
    /// A pipe, or a device that is no terminal.
    Pipe,
    /// The user's own terminal.
    Keyboard,
    /// The port is held here, so that it is given back when the source goes, and not when its thread does.
    Port(Port),
    Connection,
}

/// What a read brought.
pub enum Event {
    Data,
    /// A live input has paused.
    Idle,
    /// Any fault that ended it has been reported and booked.
    End(Ending),
}

impl Source {
    /// Opens a file, a port or a connection, or with no path standard input.
    pub fn open(path: Option<&Path>) -> Result<Self> {
        Self::open_with(Endpoint::parse(path)?, Intake::default())
    }

    /// Standard input as a person may use it: any terminal there is the keyboard, and never a port.
    pub fn console() -> Result<Self> {
        let mut source = Self::new("standard input".to_owned(), Intake { ends_in_order: true, ..Intake::default() });
        os::stdin().and_then(|file| source.attach_file(file)).context("cannot open standard input")?;
        if io::stdin().is_terminal() {
            source.kind = Kind::Keyboard;
        }
        Ok(source)
    }

    pub(super) fn open_with(endpoint: Endpoint<'_>, intake: Intake) -> Result<Self> {
        let Intake { settings, reconnect, .. } = intake;
        let (name, opened) = match endpoint {
            Endpoint::Standard => {
                let device = os::stdin().and_then(|file| Device::adopt(file, Direction::Input, settings));
                ("standard input".to_owned(), device)
            }
            Endpoint::Path(path) if path.is_dir() => bail!("{} is a directory", path.display()),
            Endpoint::Path(path) if os::may_be_port(path) => {
                (path.display().to_string(), Device::open(path, Direction::Input, settings))
            }
            Endpoint::Path(path) => (path.display().to_string(), File::open(path).map(Device::Other)),
            Endpoint::Tcp(address) => return Self::connect(address, intake),
            _ => bail!("only encode and decode can listen or take datagrams"),
        };
        let mut source = Self::new(name, intake);
        let attached = opened.and_then(|device| match device {
            Device::Port(port) => {
                if let (Endpoint::Path(path), true) = (endpoint, reconnect) {
                    source.link = Some(Link::Port(path.to_owned(), port.settings()));
                }
                source.attach_link(Opened::Port(port))
            }
            Device::Other(file) => source.attach_file(file),
        });
        attached.with_context(|| format!("cannot open {}", source.name))?;
        Ok(source)
    }

    fn connect(address: &str, intake: Intake) -> Result<Self> {
        let mut source = Self::new(format!("tcp://{address}"), intake);
        source.link = source.intake.reconnect.then(|| Link::Tcp(address.to_owned()));
        let attached = tcp::connect(address).and_then(|stream| source.attach_link(Opened::Tcp(stream)));
        attached.with_context(|| format!("cannot connect to {}", source.name))?;
        Ok(source)
    }

    fn new(name: String, intake: Intake) -> Self {
        Self {
            name,
            reader: Box::new(io::empty()),
            kind: Kind::Pipe,
            packed_with: None,
            link: None,
            ahead: None,
            window: Window::new(WINDOW),
            position: 0,
            progress: Rc::default(),
            broken_off: None,
            intake,
            tap: None,
        }
    }

    fn new_tap(&self, medium: Medium, direction: recording::Direction) -> Option<Tap> {
        self.intake.taps.as_ref().map(|taps| taps.tap(self.name.clone(), medium, direction))
    }

    fn attach_file(&mut self, file: File) -> io::Result<()> {
        self.tap = self.new_tap(Medium::Stream, recording::Direction::Received);
        if file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            let file = Arc::new(file);
            self.reader = match self.tap.clone() {
                Some(tap) => Box::new(Tapped(Arc::clone(&file), tap)),
                None => Box::new(Arc::clone(&file)),
            };
            self.kind = Kind::File(file);
        } else {
            if self.intake.ends_in_order {
                interrupt::end_in_order();
            }
            self.kind = if os::is_own_terminal(&file) { Kind::Keyboard } else { Kind::Pipe };
            self.reader = Box::new(Live::new(file, None, Rc::clone(&self.progress), self.tap.clone())?);
        }
        Ok(())
    }

    /// A port never ends of itself, and a connection that is to be brought back is not meant to.
    fn attach_link(&mut self, link: Opened) -> io::Result<()> {
        interrupt::end_in_order();
        if let Some(duplex) = &self.intake.duplex {
            duplex.attach(&link, self.broken_off.is_some())?;
        }
        let medium = if matches!(link, Opened::Port(_)) { Medium::Port } else { Medium::Stream };
        self.tap = self.new_tap(medium, recording::Direction::Received);
        let (progress, tap) = (Rc::clone(&self.progress), self.tap.clone());
        match link {
            Opened::Port(port) => {
                self.reader =
                    Box::new(Live::new(port.reader()?, Some("the port was unplugged or hung up"), progress, tap)?);
                self.kind = Kind::Port(port);
            }
            Opened::Tcp(stream) => {
                let drop = self.link.as_ref().map(|_| "the other end closed the connection");
                self.reader = Box::new(Live::new(stream, drop, progress, tap)?);
                self.kind = Kind::Connection;
            }
        }
        Ok(())
    }

    /// For a link that was opened to be written too: its output, and if it is a port that tells its speed, its pace.
    pub(super) fn way_back(&self, is_from_file: bool) -> Option<(Outgoing, Option<Pace>)> {
        let (medium, pace) = match &self.kind {
            Kind::Port(port) => (Medium::Port, port.settings().pace(port.stop_bits())),
            Kind::Connection => (Medium::Stream, None),
            _ => return None,
        };
        let tap = self.new_tap(medium, recording::Direction::Sent);
        Some((Outgoing::new(self.intake.duplex.clone()?, tap, self.may_reconnect(), is_from_file), pace))
    }

    pub fn may_reconnect(&self) -> bool {
        self.link.is_some()
    }

    /// After the input has ended, waits for its link to come back if that was asked for. Returns whether it has.
    /// What follows is a new stream.
    pub fn reconnect(&mut self) -> Result<bool> {
        let Some(link) = self.link.clone() else { return Ok(false) };
        if interrupt::happened() {
            return Ok(false);
        }
        // An adapter gets its old name back only if nothing holds the old device open.
        self.intake.duplex.iter().for_each(|duplex| duplex.detach());
        self.reader = Box::new(io::empty());
        self.kind = Kind::Connection;
        let Some(opened) = link.wait_for(&self.name, Direction::Input) else { return Ok(false) };
        self.attach_link(opened).with_context(|| format!("cannot read {}", self.name))?;
        self.window.clear();
        self.broken_off = None;
        self.packed_with = None;
        Ok(true)
    }

    fn file(&self) -> Option<&Arc<File>> {
        match &self.kind {
            Kind::File(file) => Some(file),
            _ => None,
        }
    }

    pub fn is_live(&self) -> bool {
        self.file().is_none()
    }

    pub(super) fn origin(&self) -> Origin {
        match self.kind {
            Kind::File(_) => Origin::File,
            Kind::Pipe | Kind::Keyboard => Origin::Pipe,
            Kind::Port(_) | Kind::Connection => Origin::Link,
        }
    }

    pub fn is_port(&self) -> bool {
        matches!(self.kind, Kind::Port(_))
    }

    /// Whether it is a port or a connection.
    pub fn is_link(&self) -> bool {
        matches!(self.kind, Kind::Port(_) | Kind::Connection)
    }

    /// Whether the user types the input.
    pub fn is_keyboard(&self) -> bool {
        matches!(self.kind, Kind::Keyboard)
    }

    /// For live input, what tells when the latest bytes arrived.
    pub fn progress(&self) -> Option<Rc<Progress>> {
        self.is_live().then(|| Rc::clone(&self.progress))
    }

    /// Whether the input is this very file, under any name.
    pub(super) fn is_file(&self, other: io::Result<Handle>) -> bool {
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
        self.ahead = file.and_then(|file| Ahead::new(file, self.position, self.window.capacity()).ok());
    }

    /// The file, if its bytes are the input's and need not all pass through `reader`.
    fn plain_file(&self) -> Option<&Arc<File>> {
        self.file().filter(|_| self.packed_with.is_none() && self.tap.is_none())
    }

    /// Before the first use of the window, waits for the first bytes, and tells the compression that they start like.
    pub fn compression(&mut self) -> Result<Option<Compression>> {
        while Compression::needs_more(self.window()) && matches!(self.wait_and_fill()?, Event::Data) {}
        Ok(Compression::of(self.window()))
    }

    /// Before the first use of the window, makes the input its own content if it is compressed.
    pub fn unpack(&mut self) -> Result<()> {
        let Some(compression) = self.compression()? else { return Ok(()) };
        ensure!(self.tap.is_none(), "{} is compressed, so --record does not go with it; unpack it first", self.name);
        let rest = std::mem::replace(&mut self.reader, Box::new(io::empty()));
        let packed = BufReader::with_capacity(WINDOW / 4, Cursor::new(self.window().to_vec()).chain(rest));
        let refusal = |why| anyhow!("{}: {why}, or give --from raw to take it as it is", self.name);
        self.reader = Box::new(compression.unpack(packed).map_err(refusal)?);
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
    pub fn wait_and_fill(&mut self) -> Result<Event> {
        loop {
            match self.fill()? {
                Event::Idle => {}
                event => return Ok(event),
            }
        }
    }

    /// Reads once, adding to the window.
    pub fn fill(&mut self) -> Result<Event> {
        let event = self.read()?;
        if let Some(tap) = &self.tap {
            if let Event::End(ending) = event {
                tap.end(now(), ending);
            }
            tap.check()?;
        }
        Ok(event)
    }

    fn read(&mut self) -> Result<Event> {
        if let Some(ending) = self.broken_off {
            return Ok(Event::End(ending));
        }
        let read = match &self.ahead {
            Some(ahead) => ahead.exchange(&mut self.window),
            None => self.window.fill(self.position, |room| self.reader.read(room)),
        };
        match read {
            Ok(0) => Ok(Event::End(self.ending())),
            Ok(len) => {
                self.position += len as u64;
                Ok(Event::Data)
            }
            Err(error) => self.failed(error),
        }
    }

    fn ending(&self) -> Ending {
        // Ctrl-C also ends the program that feeds a pipe, wherever that is in its output.
        let lost_its_writer = matches!(self.kind, Kind::Pipe) && interrupt::happened();
        if self.progress.was_stopped() || lost_its_writer { Ending::Stopped } else { Ending::Clean }
    }

    fn failed(&mut self, error: io::Error) -> Result<Event> {
        // What a live input gave cannot be had again, so it is kept.
        let is_cut = self.is_link() || (self.is_live() && self.position > 0);
        let mut ending = Ending::Cut;
        let message = match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::Interrupted => return Ok(Event::Idle),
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
        Ok(Event::End(ending))
    }
}
