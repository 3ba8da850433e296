//! `udp://HOST:PORT`.

use std::io::{self, ErrorKind, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::sync::{Arc, Mutex};

use super::cleanup::lock;
use super::clock::now;
use super::endpoint::with_any_address;
use super::recorder::Tap;
use super::target::Target;
use crate::os;
use crate::status::{Loss, Throttle, ledger};

/// The most bytes in a datagram: 65,535 less the UDP header, and for IPv4 less the IP header too.
pub const LONGEST_V4: usize = 65_507;
const LONGEST_V6: usize = 65_527;

/// A socket that talks to this address alone. Nothing can come back from a broadcast address, so only output
/// `may_broadcast`.
pub fn connect(address: &str, may_broadcast: bool) -> io::Result<UdpSocket> {
    with_any_address(address, |address| {
        let local: IpAddr = match address.ip() {
            IpAddr::V4(ip) if ip.is_loopback() => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(ip) if ip.is_loopback() => Ipv6Addr::LOCALHOST.into(),
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((local, 0))?;
        if may_broadcast && address.is_ipv4() {
            socket.set_broadcast(true)?;
        }
        socket.connect(address)?;
        Ok(socket)
    })
}

/// Whether the error is the network's word that an earlier datagram found nobody.
pub fn is_unreachable(error: &io::Error) -> bool {
    use ErrorKind::*;
    matches!(error.kind(), ConnectionRefused | ConnectionReset | HostUnreachable | NetworkUnreachable | NetworkDown)
}

/// Whoever sent a listener its latest datagram.
pub type LastSender = Arc<Mutex<Option<SocketAddr>>>;

/// Sends each record as one datagram.
pub struct UdpOutput {
    name: String,
    socket: UdpSocket,
    /// Whom it answers, if the socket is a listener's.
    pub last_sender: Option<LastSender>,
    pub tap: Option<Tap>,
    longest: usize,
    /// As much of the record as could fit, and its whole length.
    record: Vec<u8>,
    record_len: usize,
    too_long: u64,
    /// Whether the run goes on while nobody is there.
    reconnect: bool,
    notes: Throttle,
}

impl UdpOutput {
    pub fn connect(address: &str, reconnect: bool) -> io::Result<Self> {
        Self::new(format!("udp://{address}"), connect(address, true)?, reconnect)
    }

    pub fn new(name: String, socket: UdpSocket, reconnect: bool) -> io::Result<Self> {
        let longest = if socket.local_addr()?.is_ipv4() { LONGEST_V4 } else { LONGEST_V6 };
        let (record, notes, last_sender, tap) = Default::default();
        Ok(Self { name, socket, last_sender, tap, longest, record, record_len: 0, too_long: 0, reconnect, notes })
    }

    /// An answer that cannot be sent costs no other, since the next may go elsewhere.
    fn answer(&mut self, peer: Option<SocketAddr>) {
        let nobody = || Err(io::Error::other("nobody has sent a datagram yet"));
        if let Err(error) = peer.map_or_else(nobody, |peer| self.send_once(Some(peer))) {
            ledger::lose(Loss::RefusedPacket, 1);
            self.notes.say(format_args!("{}: left out an answer: {error}", self.name));
        }
    }

    fn send(&mut self) -> io::Result<()> {
        self.tap.iter().for_each(|tap| tap.bytes(now(), &self.record));
        if let Some(peer) = self.last_sender.as_ref().map(|last| *lock(last)) {
            self.answer(peer);
            return Ok(());
        }
        let Err(error) = self.send_once(None) else { return Ok(()) };
        self.tolerate(error)?;
        // The error was about an earlier datagram, and this one has not left.
        self.send_once(None).or_else(|error| self.tolerate(error))
    }

    fn send_once(&self, peer: Option<SocketAddr>) -> io::Result<()> {
        loop {
            match peer.map_or_else(|| self.socket.send(&self.record), |peer| self.socket.send_to(&self.record, peer)) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => os::wait_writable(&self.socket),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => return result.map(drop),
            }
        }
    }

    fn tolerate(&mut self, error: io::Error) -> io::Result<()> {
        if !(self.reconnect && is_unreachable(&error)) {
            return Err(error);
        }
        self.notes.say(format_args!("{}: a gap, in which datagrams are lost: {error}", self.name));
        ledger::lose(Loss::OutputGap, 1);
        Ok(())
    }
}

impl Write for UdpOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.record_len += bytes.len();
        if self.record_len <= self.longest {
            self.record.extend_from_slice(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Target for UdpOutput {
    fn takes_records(&self) -> bool {
        true
    }

    /// A record that is too long fails the run only at its end, so that it costs no other packet.
    fn end_record(&mut self) -> io::Result<()> {
        let len = std::mem::take(&mut self.record_len);
        let mut result = Ok(());
        if len <= self.longest {
            result = self.send();
        } else {
            self.too_long += 1;
            ledger::lose(Loss::RefusedPacket, 1);
            self.notes.say(format_args!("{}: left out {len} bytes: a datagram holds {}", self.name, self.longest));
        }
        self.record.clear();
        result
    }

    fn close(&mut self) -> io::Result<()> {
        if let Some(error) = self.socket.take_error()? {
            self.tolerate(error)?;
        }
        self.notes.sum_up();
        match self.too_long {
            0 => Ok(()),
            count => Err(io::Error::other(format!("{count} of the packets did not fit a datagram"))),
        }
    }
}
