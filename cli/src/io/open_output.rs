//! Opens a file, a pipe, a port or a socket for writing.

use std::fs::File;
use std::path::Path;

use anyhow::{Context, Result, bail};
use fastcobs::realtime::Pace;

use super::append::Appending;
use super::endpoint::Endpoint;
use super::file::{Origin, OutputFile};
use super::link::Link;
use super::open_input::{InputKind, OpenInput};
use super::port::{Access, Device, Settings};
use super::reconnect::Reconnecting;
use super::target::Target;
use super::tcp;
use super::tcp_output::TcpOutput;
use super::udp::UdpOutput;
use crate::os::{self, Blocking};

/// What an output needs to know to be opened.
#[derive(Clone, Copy)]
pub(super) struct OutputOptions {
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

pub(super) struct OpenOutput {
    pub name: String,
    pub target: Box<dyn Target>,
    pub kind: OutputKind,
    /// Whether a write can be kept waiting by someone else.
    pub may_block: bool,
    /// Whether it is the user's own terminal.
    pub is_terminal: bool,
}

pub(super) enum OutputKind {
    /// A pipe, a terminal, or a file that someone else opened or that is only added to.
    Stream,
    /// With its pace, if it tells its speed.
    Port(Option<Pace>),
    Socket,
    File(OutputFile),
}

impl OpenOutput {
    fn new(name: String, target: Box<dyn Target>, kind: OutputKind) -> Self {
        let may_block = !matches!(kind, OutputKind::File(_));
        Self { name, target, kind, may_block, is_terminal: false }
    }

    pub fn datagrams(name: String, output: UdpOutput) -> Self {
        Self { may_block: false, ..Self::new(name, Box::new(output), OutputKind::Socket) }
    }

    /// The sending half of a port or a connection that is open for input.
    pub fn sending_half(input: &OpenInput, is_from_file: bool) -> Option<Self> {
        let (outgoing, pace) = input.sending_half(is_from_file)?;
        let kind = if matches!(input.kind, InputKind::Port(_)) { OutputKind::Port(pace) } else { OutputKind::Socket };
        Some(Self::new(input.name.clone(), Box::new(outgoing), kind))
    }

    pub fn open(endpoint: Endpoint<'_>, options: OutputOptions) -> Result<Self> {
        match endpoint {
            Endpoint::Standard => {
                let device = os::stdout().and_then(|file| Device::adopt(file, Access::Output, options.settings));
                Ok(Self::device("standard output".to_owned(), device.context("cannot use standard output")?, None))
            }
            Endpoint::Path(path) => Self::path(path, options),
            Endpoint::Tcp(address) => {
                let name = format!("tcp://{address}");
                let output = tcp::connect(address).and_then(TcpOutput::new);
                let output = output.with_context(|| format!("cannot connect to {name}"))?;
                let link = options.reconnect.then(|| Link::Tcp(address.to_owned()));
                Ok(Self::link(name, Box::new(output), link, OutputKind::Socket))
            }
            Endpoint::Udp(address) => {
                let name = format!("udp://{address}");
                let output = UdpOutput::connect(address, options.reconnect);
                let output = output.with_context(|| format!("cannot reach {name}"))?;
                Ok(Self::datagrams(name, output))
            }
            Endpoint::TcpListen(_) | Endpoint::UdpListen(_) => {
                bail!("only INPUT can listen; -o takes tcp:// or udp://")
            }
        }
    }

    fn path(path: &Path, options: OutputOptions) -> Result<Self> {
        let name = path.display().to_string();
        let cannot = |verb: &str| format!("cannot {verb} {}", path.display());
        if let Some(inherited) = os::open_inherited(path) {
            let device = inherited.and_then(|file| Device::adopt(file, Access::Output, options.settings));
            return Ok(Self::device(name, device.with_context(|| cannot("open"))?, None));
        }
        if os::may_be_port(path) {
            let device = Device::open(path, Access::Output, options.settings).with_context(|| cannot("open"))?;
            return Ok(Self::device(name, device, options.reconnect.then_some(path)));
        }
        if let Some(append) = options.append.filter(|_| path.is_file() || !path.exists()) {
            let file = Appending::open(path, append.last_byte).with_context(|| cannot("append to"))?;
            return Ok(Self { may_block: false, ..Self::new(name, Box::new(file), OutputKind::Stream) });
        }
        let file = match path.metadata() {
            Ok(old) if old.is_file() && options.force => OutputFile::replace(path, &old, options.origin),
            Ok(old) if old.is_file() => bail!("{name} already exists; -f replaces it"),
            Ok(_) => {
                let file = File::options().write(true).open(path).with_context(|| cannot("create"))?;
                return Ok(Self::device(name, Device::Other(file), None));
            }
            Err(_) => OutputFile::create(path, options.origin),
        };
        let file = file.with_context(|| cannot("create"))?;
        let writer = file.writer().with_context(|| cannot("create"))?;
        Ok(Self::new(name, Box::new(Blocking(writer)), OutputKind::File(file)))
    }

    /// A port is opened again at the path `reconnect`, if there is one.
    fn device(name: String, device: Device, reconnect: Option<&Path>) -> Self {
        match device {
            Device::Port(port) => {
                let link = reconnect.map(|path| Link::Port(path.to_owned(), port.settings()));
                let kind = OutputKind::Port(port.settings().pace(port.stop_bits()));
                Self::link(name, Box::new(port), link, kind)
            }
            Device::Other(file) => {
                let is_terminal = os::is_own_terminal(&file);
                let may_block = !file.metadata().is_ok_and(|metadata| metadata.is_file());
                Self { is_terminal, may_block, ..Self::new(name, Box::new(Blocking(file)), OutputKind::Stream) }
            }
        }
    }

    fn link(name: String, target: Box<dyn Target>, reconnect: Option<Link>, kind: OutputKind) -> Self {
        match reconnect {
            Some(link) => Self::new(name.clone(), Box::new(Reconnecting::new(name, link, target)), kind),
            None => Self::new(name, target, kind),
        }
    }
}
