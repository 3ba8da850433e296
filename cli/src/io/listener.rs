//! An input that is served sender by sender.

use std::net::{TcpListener, UdpSocket};

use anyhow::{Context, Result};

use super::service::{Limits, Service};
use super::{interrupt, tcp_listen, udp_listen};
use crate::status::{Status, say};

pub struct Listener {
    name: String,
    socket: Socket,
    limits: Limits,
}

enum Socket {
    Tcp(TcpListener),
    Udp(UdpSocket),
    /// It talks to one address, and may call that again.
    Called(UdpSocket, bool),
}

impl Listener {
    pub(super) fn tcp(address: &str, limits: Limits) -> Result<Self> {
        interrupt::end_in_order();
        let socket = tcp_listen::bind(address).with_context(|| format!("cannot listen on tcp-listen://{address}"))?;
        Ok(Self { name: format!("tcp-listen://{}", socket.local_addr()?), socket: Socket::Tcp(socket), limits })
    }

    pub(super) fn udp(address: &str, limits: Limits) -> Result<Self> {
        interrupt::end_in_order();
        let socket = udp_listen::bind(address).with_context(|| format!("cannot listen on udp-listen://{address}"))?;
        Ok(Self { name: format!("udp-listen://{}", socket.local_addr()?), socket: Socket::Udp(socket), limits })
    }

    pub(super) fn call(address: &str, reconnect: bool, limits: Limits) -> Result<Self> {
        interrupt::end_in_order();
        let name = format!("udp://{address}");
        let socket = udp_listen::call(address).with_context(|| format!("cannot reach {name}"))?;
        Ok(Self { name, socket: Socket::Called(socket, reconnect), limits })
    }

    /// Says where it listens. With port 0, nothing else tells.
    pub fn announce(&self) {
        if !matches!(self.socket, Socket::Called(..)) {
            say(format_args!("listening on {}", self.name));
        }
    }

    /// Runs until Ctrl-C, or until the output fails.
    pub fn serve(self, service: &mut impl Service, status: &mut Status) -> Result<()> {
        match self.socket {
            Socket::Tcp(socket) => tcp_listen::serve(socket, self.limits, service, status),
            Socket::Udp(socket) => udp_listen::serve(&self.name, socket, false, self.limits, service, status),
            Socket::Called(socket, again) => udp_listen::serve(&self.name, socket, again, self.limits, service, status),
        }
    }
}
