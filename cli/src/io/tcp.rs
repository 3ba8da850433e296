//! `tcp://HOST:PORT`.

use std::io;
use std::net::TcpStream;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};

use super::endpoint::with_any_address;

const CONNECT_LIMIT: Duration = Duration::from_secs(10);

/// A connection that is silent this long is probed, so that a pulled cable is noticed.
const PROBE_AFTER: Duration = Duration::from_secs(10);
const PROBE_INTERVAL: Duration = Duration::from_secs(3);

pub fn connect(address: &str) -> io::Result<TcpStream> {
    let stream = with_any_address(address, |address| TcpStream::connect_timeout(&address, CONNECT_LIMIT))?;
    // Trying a local port often enough can pick that very port as the source, and the system then joins the two.
    if stream.peer_addr().is_ok_and(|peer| stream.local_addr().is_ok_and(|local| local == peer)) {
        return Err(io::ErrorKind::ConnectionRefused.into());
    }
    // Both only tune a connection that works without them.
    _ = stream.set_nodelay(true);
    _ = SockRef::from(&stream)
        .set_tcp_keepalive(&TcpKeepalive::new().with_time(PROBE_AFTER).with_interval(PROBE_INTERVAL));
    Ok(stream)
}
