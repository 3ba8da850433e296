//! `tcp://HOST:PORT`.

use std::io::{self, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::mpsc::{self, Receiver};
use std::thread::JoinHandle;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};

use super::endpoint::with_any_address;
use super::target::Target;

const CONNECT_LIMIT: Duration = Duration::from_secs(10);

/// A connection that is silent this long is probed, so that a pulled cable is noticed.
const PROBE_AFTER: Duration = Duration::from_secs(10);
const PROBE_INTERVAL: Duration = Duration::from_secs(3);

/// How long the other end is given to close in its turn, which shows that it has read everything.
const CLOSE_LIMIT: Duration = Duration::from_secs(2);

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

/// What the other end sends is read and dropped. Left unread, it would stall that end, and closing the socket would
/// then reset the connection and lose the last bytes.
pub struct TcpOutput {
    stream: TcpStream,
    reader: JoinHandle<()>,
    end_of_replies: Receiver<io::Result<u64>>,
}

impl TcpOutput {
    pub fn new(stream: TcpStream) -> io::Result<Self> {
        let (mut replies, (sender, end_of_replies)) = (stream.try_clone()?, mpsc::channel());
        let reader =
            std::thread::Builder::new().spawn(move || _ = sender.send(io::copy(&mut replies, &mut io::sink())))?;
        Ok(Self { stream, reader, end_of_replies })
    }
}

impl Write for TcpOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Target for TcpOutput {
    fn is_gone(&self) -> bool {
        self.reader.is_finished()
    }

    fn close(&mut self) -> io::Result<()> {
        let shut = self.stream.shutdown(Shutdown::Write);
        if let Ok(end) = self.end_of_replies.recv_timeout(CLOSE_LIMIT) {
            end?;
        }
        self.stream.take_error()?.map_or(shut, Err)
    }
}

impl Drop for TcpOutput {
    /// Ends the reading thread, whose copy of the socket would keep the connection open.
    fn drop(&mut self) {
        _ = self.stream.shutdown(Shutdown::Both);
    }
}
