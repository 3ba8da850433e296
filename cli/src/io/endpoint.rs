//! What `INPUT` or `-o` names.

use std::io;
use std::net::{Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

/// A path, unless it stands for standard input or output.
pub fn named(path: Option<&Path>) -> Option<&Path> {
    path.filter(|path| path.as_os_str() != "-")
}

/// The sockets hold their `HOST:PORT`.
#[derive(Clone, Copy)]
pub enum Endpoint<'a> {
    Standard,
    /// A file, a pipe or a device.
    Path(&'a Path),
    Tcp(&'a str),
    Udp(&'a str),
    TcpListen(&'a str),
    UdpListen(&'a str),
}

impl<'a> Endpoint<'a> {
    pub fn parse(path: Option<&'a Path>) -> Result<Self> {
        let Some(path) = named(path) else { return Ok(Self::Standard) };
        let Some((scheme, address)) = path.to_str().and_then(|text| text.split_once("://")) else {
            return Ok(Self::Path(path));
        };
        let endpoint = match scheme {
            "tcp" => Self::Tcp(address),
            "udp" => Self::Udp(address),
            "tcp-listen" => Self::TcpListen(address),
            "udp-listen" => Self::UdpListen(address),
            _ if Path::new(&format!("{scheme}:")).is_dir() => return Ok(Self::Path(path)),
            _ => bail!("{}: no such kind of endpoint; choose from tcp, udp, tcp-listen, udp-listen", path.display()),
        };
        check_address(address, endpoint.is_listener()).with_context(|| path.display().to_string())?;
        Ok(endpoint)
    }

    pub fn is_listener(self) -> bool {
        matches!(self, Self::TcpListen(_) | Self::UdpListen(_))
    }

    pub fn is_datagrams(self) -> bool {
        matches!(self, Self::Udp(_) | Self::UdpListen(_))
    }

    /// Whether, as an input, it is served sender by sender and not read as one stream.
    pub fn has_senders(self) -> bool {
        self.is_listener() || self.is_datagrams()
    }
}

fn check_address(address: &str, listens: bool) -> Result<()> {
    let expected = match listens {
        true => "expected ADDRESS:PORT, such as 127.0.0.1:7000 or [::1]:7000; 0.0.0.0 or [::] listens on every address",
        false => "expected HOST:PORT, such as 127.0.0.1:7000 or [::1]:7000",
    };
    let (host, port) = address.rsplit_once(':').context(expected)?;
    ensure!(!host.is_empty() && !port.ends_with(']'), expected);
    ensure!(host.parse::<Ipv6Addr>().is_err(), "an IPv6 address stands in brackets, as in [::1]:7000");
    ensure!(port.parse::<u16>().is_ok_and(|port| listens || port > 0), "the port must be a number from 1 to 65535");
    Ok(())
}

/// Tries each address that `HOST:PORT` stands for, until `attempt` succeeds.
pub fn with_any_address<T>(address: &str, mut attempt: impl FnMut(SocketAddr) -> io::Result<T>) -> io::Result<T> {
    let mut result = Err(io::Error::other("the name has no address"));
    for address in address.to_socket_addrs()? {
        result = attempt(address);
        if result.is_ok() {
            break;
        }
    }
    result
}

/// An IPv4 sender has its own address, even on a socket that takes IPv6 too.
pub fn canonical(mut peer: SocketAddr) -> SocketAddr {
    peer.set_ip(peer.ip().to_canonical());
    peer
}
