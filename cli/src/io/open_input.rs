//! Opens a file, a pipe, a port or a connection for reading, and opens a link again when it has dropped.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use fastcobs::realtime::Pace;
use fastcobs_files::recording::{Direction, Medium};

use super::duplex::{Duplex, Outgoing};
use super::endpoint::Endpoint;
use super::link::{Link, Opened};
use super::live::{Live, ReadState};
use super::port::{Access, Device, Port, Settings};
use super::recorder::{Tap, Tapped, Taps};
use super::{interrupt, tcp};
use crate::os;

/// What an input needs to know to be opened.
#[derive(Clone, Default)]
pub(super) struct InputOptions {
    pub settings: Settings,
    pub reconnect: bool,
    /// Whether the first Ctrl-C only ends a pipe's or the keyboard's input, as it always does a link's.
    pub drains_on_ctrl_c: bool,
    pub taps: Option<Taps>,
    /// There is one if the link is to be written too.
    pub duplex: Option<Arc<Duplex>>,
}

pub(super) struct OpenInput {
    pub name: String,
    pub reader: Box<dyn Read>,
    pub kind: InputKind,
    pub read_state: Rc<ReadState>,
    pub tap: Option<Tap>,
    /// With `--reconnect`, how to open the input again.
    link: Option<Link>,
    options: InputOptions,
}

/// Every kind but a file is live.
pub(super) enum InputKind {
    File(Arc<File>),
    /// A pipe, or a device that is no terminal.
    Pipe,
    /// The user's own terminal.
    Keyboard,
    /// The port is held here, so that it is given back when the input goes, and not when its thread does.
    Port(Port),
    Connection,
}

impl OpenInput {
    /// Opens standard input, and takes any terminal there for the keyboard.
    pub fn console() -> Result<Self> {
        let mut input =
            Self::new("standard input".to_owned(), InputOptions { drains_on_ctrl_c: true, ..InputOptions::default() });
        os::stdin().and_then(|file| input.attach_file(file)).context("cannot open standard input")?;
        if io::stdin().is_terminal() {
            input.kind = InputKind::Keyboard;
        }
        Ok(input)
    }

    pub fn open(endpoint: Endpoint<'_>, options: InputOptions) -> Result<Self> {
        let InputOptions { settings, reconnect, .. } = options;
        let (name, opened) = match endpoint {
            Endpoint::Standard => {
                let device = os::stdin().and_then(|file| Device::adopt(file, Access::Input, settings));
                ("standard input".to_owned(), device)
            }
            Endpoint::Path(path) if path.is_dir() => bail!("{} is a directory", path.display()),
            Endpoint::Path(path) if os::may_be_port(path) => {
                (path.display().to_string(), Device::open(path, Access::Input, settings))
            }
            Endpoint::Path(path) => (path.display().to_string(), File::open(path).map(Device::Other)),
            Endpoint::Tcp(address) => return Self::connect(address, options),
            _ => bail!("only encode and decode can listen or take datagrams"),
        };
        let mut input = Self::new(name, options);
        let attached = opened.and_then(|device| match device {
            Device::Port(port) => {
                if let (Endpoint::Path(path), true) = (endpoint, reconnect) {
                    input.link = Some(Link::Port(path.to_owned(), port.settings()));
                }
                input.attach_link(Opened::Port(port), false)
            }
            Device::Other(file) => input.attach_file(file),
        });
        attached.with_context(|| format!("cannot open {}", input.name))?;
        Ok(input)
    }

    fn connect(address: &str, options: InputOptions) -> Result<Self> {
        let mut input = Self::new(format!("tcp://{address}"), options);
        input.link = input.options.reconnect.then(|| Link::Tcp(address.to_owned()));
        let attached = tcp::connect(address).and_then(|stream| input.attach_link(Opened::Tcp(stream), false));
        attached.with_context(|| format!("cannot connect to {}", input.name))?;
        Ok(input)
    }

    fn new(name: String, options: InputOptions) -> Self {
        Self {
            name,
            reader: Box::new(io::empty()),
            kind: InputKind::Pipe,
            link: None,
            read_state: Rc::default(),
            options,
            tap: None,
        }
    }

    fn new_tap(&self, medium: Medium, direction: Direction) -> Option<Tap> {
        self.options.taps.as_ref().map(|taps| taps.tap(self.name.clone(), medium, direction))
    }

    fn attach_file(&mut self, file: File) -> io::Result<()> {
        self.tap = self.new_tap(Medium::Stream, Direction::Received);
        if file.metadata().is_ok_and(|metadata| metadata.is_file()) {
            let file = Arc::new(file);
            self.reader = match self.tap.clone() {
                Some(tap) => Box::new(Tapped(Arc::clone(&file), tap)),
                None => Box::new(Arc::clone(&file)),
            };
            self.kind = InputKind::File(file);
        } else {
            if self.options.drains_on_ctrl_c {
                interrupt::drain_on_ctrl_c();
            }
            self.kind = if os::is_own_terminal(&file) { InputKind::Keyboard } else { InputKind::Pipe };
            self.reader = Box::new(Live::new(file, None, Rc::clone(&self.read_state), self.tap.clone())?);
        }
        Ok(())
    }

    /// A port never ends of itself, and a connection that is to be brought back is not meant to.
    fn attach_link(&mut self, link: Opened, is_back: bool) -> io::Result<()> {
        interrupt::drain_on_ctrl_c();
        if let Some(duplex) = &self.options.duplex {
            duplex.attach(&link, is_back)?;
        }
        let medium = if matches!(link, Opened::Port(_)) { Medium::Port } else { Medium::Stream };
        self.tap = self.new_tap(medium, Direction::Received);
        let (read_state, tap) = (Rc::clone(&self.read_state), self.tap.clone());
        match link {
            Opened::Port(port) => {
                self.reader =
                    Box::new(Live::new(port.reader()?, Some("the port was unplugged or hung up"), read_state, tap)?);
                self.kind = InputKind::Port(port);
            }
            Opened::Tcp(stream) => {
                let end_error = self.link.as_ref().map(|_| "the other end closed the connection");
                self.reader = Box::new(Live::new(stream, end_error, read_state, tap)?);
                self.kind = InputKind::Connection;
            }
        }
        Ok(())
    }

    /// For a link that was opened to be written too: its output, and if it is a port that tells its speed, its pace.
    pub fn sending_half(&self, is_from_file: bool) -> Option<(Outgoing, Option<Pace>)> {
        let (medium, pace) = match &self.kind {
            InputKind::Port(port) => (Medium::Port, port.settings().pace(port.stop_bits())),
            InputKind::Connection => (Medium::Stream, None),
            _ => return None,
        };
        let tap = self.new_tap(medium, Direction::Sent);
        Some((Outgoing::new(self.options.duplex.clone()?, tap, self.may_reconnect(), is_from_file), pace))
    }

    pub fn may_reconnect(&self) -> bool {
        self.link.is_some()
    }

    /// Waits for the link to come back, if that was asked for. Returns whether it has.
    pub fn reconnect(&mut self) -> Result<bool> {
        let Some(link) = self.link.clone() else { return Ok(false) };
        if interrupt::is_ending() {
            return Ok(false);
        }
        // An adapter gets its old name back only if nothing holds the old device open.
        self.options.duplex.iter().for_each(|duplex| duplex.detach());
        self.reader = Box::new(io::empty());
        self.kind = InputKind::Connection;
        let Some(opened) = link.wait_for(&self.name, Access::Input) else { return Ok(false) };
        self.attach_link(opened, true).with_context(|| format!("cannot read {}", self.name))?;
        Ok(true)
    }
}
