//! The output, whatever its kind.

use std::fmt;
use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use fastcobs::realtime::Pace;
use same_file::Handle;

use super::append::Appending;
use super::endpoint::Endpoint;
use super::file::{Origin, OutputFile};
use super::link::Link;
use super::port::{Device, Direction, Settings};
use super::reconnect::Reconnecting;
use super::source::Source;
use super::spool::{Spool, Spooled};
use super::target::Target;
use super::tcp;
use super::tcp_output::TcpOutput;
use super::udp::UdpOutput;
use super::viewer::Viewer;
use crate::os::{self, Patient};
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

/// What an output needs to know to be opened.
#[derive(Clone, Copy)]
pub(super) struct Wishes {
    pub force: bool,
    pub origin: Origin,
    pub settings: Settings,
    pub reconnect: bool,
    pub append: Option<Append>,
}

/// The output is added to its file.
#[derive(Clone, Copy)]
pub struct Append {
    /// The byte that every record ends with, if there is one.
    pub last_byte: Option<u8>,
}

pub struct Sink {
    name: String,
    output: Output,
    kind: Kind,
    /// Whether a write can be kept waiting by someone else.
    may_block: bool,
    viewer: Option<Viewer>,
    /// Whether it is the user's own terminal.
    pub is_terminal: bool,
}

enum Kind {
    /// A pipe, a terminal, or a file that someone else opened or that is only added to.
    Stream,
    /// With its pace, if it tells its speed.
    Port(Option<Pace>),
    Socket,
    File(OutputFile),
}

impl Sink {
    fn new(name: String, target: Box<dyn Target>, kind: Kind) -> Self {
        let takes_records = target.takes_records();
        let writer = BufWriter::with_capacity(if takes_records { 0 } else { BUFFER }, target);
        let may_block = !matches!(kind, Kind::File(_));
        Self { name, output: Output { writer, takes_records }, kind, may_block, viewer: None, is_terminal: false }
    }

    pub(super) fn datagrams(name: String, output: UdpOutput) -> Self {
        Self { may_block: false, ..Self::new(name, Box::new(output), Kind::Socket) }
    }

    /// The sending half of a port or a connection that is open for input.
    pub(super) fn way_back(source: &Source, is_from_file: bool) -> Option<Self> {
        let (outgoing, pace) = source.way_back(is_from_file)?;
        let kind = if source.is_port() { Kind::Port(pace) } else { Kind::Socket };
        Some(Self::new(source.name.clone(), Box::new(outgoing), kind))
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

    /// Opens a file for what is made from `source`, or with no path standard output.
    pub fn create(path: Option<&Path>, force: bool, source: &Source) -> Result<Self> {
        let endpoint = path.map_or(Endpoint::Standard, Endpoint::Path);
        ensure_apart(endpoint, source)?;
        let settings = Settings::default();
        Self::open(endpoint, Wishes { force, origin: Origin::File, settings, reconnect: false, append: None })
    }

    pub(super) fn open(endpoint: Endpoint<'_>, wishes: Wishes) -> Result<Self> {
        match endpoint {
            Endpoint::Standard => {
                let device = os::stdout().and_then(|file| Device::adopt(file, Direction::Output, wishes.settings));
                Ok(Self::device("standard output".to_owned(), device.context("cannot use standard output")?, None))
            }
            Endpoint::Path(path) => Self::path(path, wishes),
            Endpoint::Tcp(address) => {
                let name = format!("tcp://{address}");
                let output = tcp::connect(address).and_then(TcpOutput::new);
                let output = output.with_context(|| format!("cannot connect to {name}"))?;
                let link = wishes.reconnect.then(|| Link::Tcp(address.to_owned()));
                Ok(Self::link(name, Box::new(output), link, Kind::Socket))
            }
            Endpoint::Udp(address) => {
                let name = format!("udp://{address}");
                let output = UdpOutput::connect(address, wishes.reconnect);
                let output = output.with_context(|| format!("cannot reach {name}"))?;
                Ok(Self::datagrams(name, output))
            }
            Endpoint::TcpListen(_) | Endpoint::UdpListen(_) => {
                bail!("only INPUT can listen; -o takes tcp:// or udp://")
            }
        }
    }

    fn path(path: &Path, wishes: Wishes) -> Result<Self> {
        let name = path.display().to_string();
        let cannot = |verb: &str| format!("cannot {verb} {}", path.display());
        if let Some(inherited) = os::open_inherited(path) {
            let device = inherited.and_then(|file| Device::adopt(file, Direction::Output, wishes.settings));
            return Ok(Self::device(name, device.with_context(|| cannot("open"))?, None));
        }
        if os::may_be_port(path) {
            let device = Device::open(path, Direction::Output, wishes.settings).with_context(|| cannot("open"))?;
            return Ok(Self::device(name, device, wishes.reconnect.then_some(path)));
        }
        if let Some(append) = wishes.append.filter(|_| path.is_file() || !path.exists()) {
            let file = Appending::open(path, append.last_byte).with_context(|| cannot("append to"))?;
            return Ok(Self { may_block: false, ..Self::new(name, Box::new(file), Kind::Stream) });
        }
        let file = match path.metadata() {
            Ok(old) if old.is_file() && wishes.force => OutputFile::replace(path, &old, wishes.origin),
            Ok(old) if old.is_file() => bail!("{name} already exists; -f replaces it"),
            Ok(_) => {
                let file = File::options().write(true).open(path).with_context(|| cannot("create"))?;
                return Ok(Self::device(name, Device::Other(file), None));
            }
            Err(_) => OutputFile::create(path, wishes.origin),
        };
        let file = file.with_context(|| cannot("create"))?;
        let writer = file.writer().with_context(|| cannot("create"))?;
        Ok(Self::new(name, Box::new(Patient(writer)), Kind::File(file)))
    }

    /// A port is opened again at the path `reconnect`, if there is one.
    fn device(name: String, device: Device, reconnect: Option<&Path>) -> Self {
        match device {
            Device::Port(port) => {
                let link = reconnect.map(|path| Link::Port(path.to_owned(), port.settings()));
                let kind = Kind::Port(port.settings().pace(port.stop_bits()));
                Self::link(name, Box::new(port), link, kind)
            }
            Device::Other(file) => {
                let is_terminal = os::is_own_terminal(&file);
                let may_block = !file.metadata().is_ok_and(|metadata| metadata.is_file());
                Self { is_terminal, may_block, ..Self::new(name, Box::new(Patient(file)), Kind::Stream) }
            }
        }
    }

    fn link(name: String, target: Box<dyn Target>, reconnect: Option<Link>, kind: Kind) -> Self {
        match reconnect {
            Some(link) => Self::new(name.clone(), Box::new(Reconnecting::new(name, link, target)), kind),
            None => Self::new(name, target, kind),
        }
    }

    pub(super) fn is_port(&self) -> bool {
        matches!(self.kind, Kind::Port(_))
    }

    /// For a port, how fast its line takes bytes.
    pub fn pace(&self) -> Option<Pace> {
        match self.kind {
            Kind::Port(pace) => pace,
            _ => None,
        }
    }

    /// Whether [`Records::end_record`] must follow each packet or frame.
    pub fn takes_records(&self) -> bool {
        self.output.takes_records
    }

    /// Sets the bytes that go first on a link that has come back.
    pub fn set_greeting(&mut self, greeting: Vec<u8>) {
        self.output.writer.get_mut().set_greeting(greeting);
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
            Err(error) if error.kind() == ErrorKind::BrokenPipe && matches!(self.kind, Kind::Stream) => {
                bail!(ClosedPipe)
            }
            result => result.with_context(|| format!("cannot write to {}", self.name)),
        }
    }

    /// Passes on all that was added.
    pub fn flush(&mut self) -> Result<()> {
        self.add(Output::flush)?;
        if let Kind::File(file) = &self.kind {
            file.let_follow();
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
        if let Kind::File(file) = self.kind {
            file.commit().with_context(|| format!("cannot replace {}", self.name))?;
        }
        Ok(())
    }
}

/// Refuses an output that is the input file, under any name.
pub fn ensure_apart(output: Endpoint<'_>, source: &Source) -> Result<()> {
    match output {
        Endpoint::Standard => ensure!(!source.is_file(Handle::stdout()), "standard output is the input file"),
        Endpoint::Path(path) if path.is_file() => {
            ensure!(!source.is_file(Handle::from_path(path)), "{} is the input file", path.display());
        }
        _ => {}
    }
    Ok(())
}

/// Writes `text` to standard output. A reader that has gone changes nothing about how the run ends.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = Patient(io::stdout().lock());
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}
