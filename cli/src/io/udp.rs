//! `udp://HOST:PORT`.

use std::io::{self, ErrorKind, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, UdpSocket};

use super::endpoint::with_any_address;
use super::target::Target;
use crate::status::Throttle;

/// The most bytes in a datagram: 65,535 less the UDP header, and for IPv4 less the IP header too.
const LONGEST_V4: usize = 65_507;
const LONGEST_V6: usize = 65_527;

/// A socket that talks to this address alone.
pub fn connect(address: &str) -> io::Result<UdpSocket> {
    with_any_address(address, |address| {
        let local: IpAddr = match address.ip() {
            IpAddr::V4(ip) if ip.is_loopback() => Ipv4Addr::LOCALHOST.into(),
            IpAddr::V6(ip) if ip.is_loopback() => Ipv6Addr::LOCALHOST.into(),
            IpAddr::V4(_) => Ipv4Addr::UNSPECIFIED.into(),
            IpAddr::V6(_) => Ipv6Addr::UNSPECIFIED.into(),
        };
        let socket = UdpSocket::bind((local, 0))?;
        socket.connect(address)?;
        Ok(socket)
    })
}

/// Whether the error is the network's word that an earlier datagram found nobody.
pub fn is_unreachable(error: &io::Error) -> bool {
    use ErrorKind::*;
    matches!(error.kind(), ConnectionRefused | ConnectionReset | HostUnreachable | NetworkUnreachable | NetworkDown)
}

/// Sends each record as one datagram.
pub struct UdpOutput {
    name: String,
    socket: UdpSocket,
    longest: usize,
    /// As much of the record as could fit, and its whole length.
    record: Vec<u8>,
    record_len: usize,
    too_long: u64,
    /// Whether the run goes on while nobody is there.
    reconnect: bool,
    had_gap: bool,
    notes: Throttle,
}

impl UdpOutput {
    pub fn new(name: String, socket: UdpSocket, reconnect: bool) -> io::Result<Self> {
        let longest = if socket.peer_addr()?.is_ipv4() { LONGEST_V4 } else { LONGEST_V6 };
        let (record, notes) = Default::default();
        Ok(Self { name, socket, longest, record, record_len: 0, too_long: 0, reconnect, had_gap: false, notes })
    }

    fn send(&mut self) -> io::Result<()> {
        match self.socket.send(&self.record) {
            Err(error) => {
                self.excuse(error)?;
                // The error was about an earlier datagram, and this one has not left.
                self.socket.send(&self.record).map(drop).or_else(|error| self.excuse(error))
            }
            Ok(_) => Ok(()),
        }
    }

    fn excuse(&mut self, error: io::Error) -> io::Result<()> {
        if error.kind() == ErrorKind::Interrupted {
            return Ok(());
        }
        if !(self.reconnect && is_unreachable(&error)) {
            return Err(error);
        }
        self.notes.say(format_args!("{}: a gap, in which datagrams are lost: {error}", self.name));
        self.had_gap = true;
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
            self.notes.say(format_args!("{}: left out {len} bytes: a datagram holds {}", self.name, self.longest));
        }
        self.record.clear();
        result
    }

    fn had_gap(&self) -> bool {
        self.had_gap
    }

    fn close(&mut self) -> io::Result<()> {
        if let Some(error) = self.socket.take_error()? {
            self.excuse(error)?;
        }
        self.notes.sum_up();
        match self.too_long {
            0 => Ok(()),
            count => Err(io::Error::other(format!("{count} of the packets did not fit a datagram"))),
        }
    }
}
