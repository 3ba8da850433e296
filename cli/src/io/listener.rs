//! An input that is served sender by sender.

use std::net::{TcpListener, UdpSocket};
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail};
use fastcobs_files::recording::{Direction, Medium};

use super::endpoint::{Endpoint, canonical};
use super::open_output::OpenOutput;
use super::recorded_service::Recorded;
use super::recorder::Taps;
use super::service::{Limits, Service};
use super::sink::Sink;
use super::udp::{LastSender, UdpOutput};
use super::udp_listen::UdpClient;
use super::{interrupt, tcp_listen, udp_listen};
use crate::status::{Status, say};

pub struct Listener {
    name: String,
    socket: Socket,
    limits: Limits,
    pub(super) taps: Option<Taps>,
    last_sender: Option<LastSender>,
}

enum Socket {
    Tcp(TcpListener),
    Udp(UdpSocket),
    /// It talks to one address.
    UdpClient(UdpSocket, UdpClient),
}

impl Listener {
    fn new(name: String, socket: Socket, limits: Limits) -> Self {
        Self { name, socket, limits, taps: None, last_sender: None }
    }

    pub(super) fn tcp(address: &str, limits: Limits) -> Result<Self> {
        interrupt::drain_on_ctrl_c();
        let socket = tcp_listen::bind(address).with_context(|| format!("cannot listen on tcp-listen://{address}"))?;
        Ok(Self::new(format!("tcp-listen://{}", socket.local_addr()?), Socket::Tcp(socket), limits))
    }

    pub(super) fn udp(address: &str, limits: Limits) -> Result<Self> {
        interrupt::drain_on_ctrl_c();
        let socket = udp_listen::bind(address).with_context(|| format!("cannot listen on udp-listen://{address}"))?;
        Ok(Self::new(format!("udp-listen://{}", socket.local_addr()?), Socket::Udp(socket), limits))
    }

    /// For `--bridge`. Nothing is kept for a sender, so the limits only bound a table.
    pub fn bridge(address: &Path) -> Result<Self> {
        match Endpoint::parse(Some(address))? {
            Endpoint::UdpListen(address) => Self::udp(address, Limits { senders: 64, silence: None }),
            _ => bail!("--bridge takes udp-listen://ADDRESS:PORT"),
        }
    }

    pub(super) fn connect(address: &str, client: UdpClient, limits: Limits) -> Result<Self> {
        let name = format!("udp://{address}");
        let socket = udp_listen::connect(address, client).with_context(|| format!("cannot reach {name}"))?;
        interrupt::drain_on_ctrl_c();
        Ok(Self::new(name, Socket::UdpClient(socket, client), limits))
    }

    /// An output from the same socket: to the address that it called, or to whoever sent the latest datagram.
    pub fn reply_sink(&mut self) -> Result<Sink> {
        let output = match &self.socket {
            Socket::Tcp(_) => bail!("{} has no way back", self.name),
            Socket::Udp(socket) => {
                let mut output = UdpOutput::new(self.name.clone(), socket.try_clone()?, false)?;
                output.last_sender = Some(Arc::clone(self.last_sender.get_or_insert_default()));
                output
            }
            Socket::UdpClient(socket, client) => {
                let mut output = UdpOutput::new(self.name.clone(), socket.try_clone()?, client.reconnects)?;
                let peer = canonical(socket.peer_addr()?).to_string();
                output.tap = self.taps.as_ref().map(|taps| taps.tap(peer, Medium::Datagrams, Direction::Sent));
                output
            }
        };
        Ok(Sink::new(OpenOutput::datagrams(self.name.clone(), output)))
    }

    /// Whether its senders wait while it does not read.
    pub(super) fn can_wait(&self) -> bool {
        matches!(self.socket, Socket::Tcp(_))
    }

    /// Says where it listens. With port 0, nothing else tells.
    pub fn announce(&self) {
        if !matches!(self.socket, Socket::UdpClient(..)) {
            say(format_args!("listening on {}", self.name));
        }
    }

    /// Runs until Ctrl-C, or until the output fails.
    pub fn serve(mut self, service: &mut impl Service, status: &mut Status) -> Result<()> {
        let Some(taps) = self.taps.take() else { return self.run(service, status) };
        let medium = if matches!(self.socket, Socket::Tcp(_)) { Medium::Connection } else { Medium::Datagrams };
        let mut recorded = Recorded::new(service, taps, self.name.clone(), medium);
        self.run(&mut recorded, status)
    }

    fn run(self, service: &mut impl Service, status: &mut Status) -> Result<()> {
        let (socket, client) = match self.socket {
            Socket::Tcp(socket) => return tcp_listen::serve(socket, self.limits, service, status),
            Socket::Udp(socket) => (socket, UdpClient::default()),
            Socket::UdpClient(socket, client) => (socket, client),
        };
        udp_listen::serve(&self.name, socket, client, self.last_sender, self.limits, service, status)
    }
}
