//! `udp-listen://ADDRESS:PORT`, and `udp://HOST:PORT` as an input, which is a listener with one sender.

use std::collections::HashMap;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, UdpSocket};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use socket2::{Domain, SockRef, Socket, Type};

use super::cleanup::lock;
use super::clock::now;
use super::ending::Ending;
use super::endpoint::{canonical, with_any_address};
use super::live::IDLE;
use super::service::{Limits, Service};
use super::udp::LastSender;
use super::{interrupt, udp};
use crate::os;
use crate::status::{Loss, Status, ledger, say};

/// The buffer that the system is asked for. UDP has no way to make a sender wait, so this is all the slack there is.
const BUFFER: usize = 8 << 20;

/// What a datagram takes of that buffer at least, beside its bytes.
const DATAGRAM_COST: usize = 128;

/// The most datagrams that are taken before the output is passed on.
const DATAGRAMS_PER_ROUND: usize = 256;

/// How often silent senders and dropped datagrams are looked for.
const SWEEP_INTERVAL: Duration = Duration::from_secs(1);

pub fn bind(address: &str) -> io::Result<UdpSocket> {
    let bind = |address: SocketAddr| if address.ip().is_multicast() { join(address) } else { UdpSocket::bind(address) };
    with_any_address(address, bind).and_then(prepare)
}

/// Listens to a multicast group, on the interface that the routes or an IPv6 scope choose.
fn join(group: SocketAddr) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(group), Type::DGRAM, None)?;
    // Each listener gets every datagram, so they may share the port.
    socket.set_reuse_address(true)?;
    let any: IpAddr = if group.is_ipv4() { Ipv4Addr::UNSPECIFIED.into() } else { Ipv6Addr::UNSPECIFIED.into() };
    // Windows cannot bind to a group.
    let local = if cfg!(windows) { SocketAddr::new(any, group.port()) } else { group };
    socket.bind(&local.into())?;
    match group {
        SocketAddr::V4(group) => socket.join_multicast_v4(group.ip(), &Ipv4Addr::UNSPECIFIED)?,
        SocketAddr::V6(group) => socket.join_multicast_v6(group.ip(), group.scope_id())?,
    }
    Ok(socket.into())
}

/// How a socket that talks to one address behaves.
#[derive(Clone, Copy, Default)]
pub struct UdpClient {
    /// Whether it sends empty datagrams, from which the other end learns where to send.
    pub sends_empty_datagrams: bool,
    /// Whether the run goes on while nobody is there. It then sends an empty datagram again whenever the other end is
    /// silent.
    pub reconnects: bool,
}

pub fn connect(address: &str, client: UdpClient) -> io::Result<UdpSocket> {
    let socket = udp::connect(address, false).and_then(prepare)?;
    if client.sends_empty_datagrams {
        socket.send(&[])?;
    }
    Ok(socket)
}

fn prepare(socket: UdpSocket) -> io::Result<UdpSocket> {
    // The system may grant less, or keep its default.
    _ = SockRef::from(&socket).set_recv_buffer_size(BUFFER);
    socket.set_nonblocking(true)?;
    Ok(socket)
}

/// Serves datagrams until Ctrl-C.
pub fn serve<S: Service>(
    name: &str,
    socket: UdpSocket,
    client: UdpClient,
    last_sender: Option<LastSender>,
    limits: Limits,
    service: &mut S,
    status: &mut Status,
) -> Result<()> {
    let mut server = Server {
        name,
        socket,
        client,
        last_sender,
        down_since: None,
        limits,
        senders: HashMap::new(),
        buffer: vec![0; 1 << 16],
        position: 0,
        dropped: 0,
        service,
        status,
    };
    server.run()?;
    server.end()
}

struct Sender<T> {
    state: T,
    last_heard: Instant,
}

struct Server<'a, S: Service> {
    name: &'a str,
    socket: UdpSocket,
    client: UdpClient,
    last_sender: Option<LastSender>,
    down_since: Option<Instant>,
    limits: Limits,
    senders: HashMap<SocketAddr, Sender<S::Sender>>,
    buffer: Vec<u8>,
    /// The bytes read from all senders.
    position: u64,
    /// The dropped datagrams that have been booked, as the system counts them.
    dropped: u32,
    service: &'a mut S,
    status: &'a mut Status,
}

impl<S: Service> Server<'_, S> {
    fn run(&mut self) -> Result<()> {
        let mut swept = Instant::now();
        while !interrupt::input_is_over() {
            let mut count = 0;
            if os::wait_readable(&self.socket, IDLE) {
                while count < DATAGRAMS_PER_ROUND && self.receive()?.is_some() {
                    count += 1;
                }
            }
            if count == 0 && !os::CAN_POLL {
                std::thread::sleep(IDLE / 10);
            }
            if swept.elapsed() >= SWEEP_INTERVAL {
                self.sweep()?;
                swept = Instant::now();
            }
            self.service.flush(count == 0, self.status)?;
            self.status.update(self.position);
        }
        Ok(())
    }

    /// Takes one datagram, if one is waiting, and returns its length.
    fn receive(&mut self) -> Result<Option<usize>> {
        let (len, peer) = match self.socket.recv_from(&mut self.buffer) {
            Ok(received) => received,
            Err(error) => return self.tolerate(error).map(|()| None),
        };
        self.last_sender.iter().for_each(|last| *lock(last) = Some(peer));
        let peer = canonical(peer);
        if let Some(since) = self.down_since.take() {
            let gap = since.elapsed().as_secs_f64();
            say(format_args!("{}: reconnected after a gap of {gap:.1} s", self.name));
        }
        if !self.senders.contains_key(&peer) {
            self.admit(peer)?;
        }
        if let Some(sender) = self.senders.get_mut(&peer) {
            sender.last_heard = Instant::now();
            ledger::count_read(len);
            self.service.datagram(&mut sender.state, &self.buffer[..len], now(), self.status)?;
            ledger::count_delivered(len);
        }
        self.position += len as u64;
        Ok(Some(len))
    }

    fn tolerate(&mut self, error: io::Error) -> Result<()> {
        if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) {
            return Ok(());
        }
        // Windows tells even a listener that an answer of its own found nobody.
        if udp::is_unreachable(&error) && self.socket.peer_addr().is_err() {
            return Ok(());
        }
        if !(self.client.reconnects && udp::is_unreachable(&error)) {
            return Err(error).with_context(|| format!("cannot read {}", self.name));
        }
        if self.down_since.is_none() {
            self.down_since = Some(Instant::now());
            self.status.lose(Loss::CutInput, format_args!("{}: {error}; waiting to reconnect", self.name));
        }
        Ok(())
    }

    /// A datagram holds whole frames, so forgetting the longest silent sender costs less than refusing a new one.
    fn admit(&mut self, peer: SocketAddr) -> Result<()> {
        if self.senders.len() >= self.limits.senders
            && let Some((&oldest, _)) = self.senders.iter().min_by_key(|(_, sender)| sender.last_heard)
        {
            self.forget(oldest)?;
        }
        self.senders.insert(peer, Sender { state: self.service.join(peer)?, last_heard: Instant::now() });
        self.status.sender_came();
        Ok(())
    }

    fn forget(&mut self, peer: SocketAddr) -> Result<()> {
        let Some(sender) = self.senders.remove(&peer) else { return Ok(()) };
        self.status.sender_left();
        self.service.leave(sender.state, Ending::Clean, now(), self.status)
    }

    fn silent_for(&self, time: Duration) -> Vec<SocketAddr> {
        self.senders.iter().filter(|(_, sender)| sender.last_heard.elapsed() >= time).map(|(&peer, _)| peer).collect()
    }

    fn sweep(&mut self) -> Result<()> {
        if let Some(limit) = self.limits.silence {
            self.silent_for(limit).into_iter().try_for_each(|peer| self.forget(peer))?;
        }
        if self.client.sends_empty_datagrams
            && self.client.reconnects
            && self.silent_for(SWEEP_INTERVAL).len() == self.senders.len()
            && let Err(error) = self.socket.send(&[])
        {
            self.tolerate(error)?;
        }
        self.report_drops();
        Ok(())
    }

    fn report_drops(&mut self) {
        if let Some(dropped) = os::dropped_datagrams(&self.socket).filter(|&dropped| dropped != self.dropped) {
            let count = dropped.wrapping_sub(std::mem::replace(&mut self.dropped, dropped));
            let message = format!("{}: {count} datagrams came faster than they were taken, and are lost", self.name);
            self.status.lose_from_sender(Loss::DroppedDatagram, count.into(), message);
        }
    }

    /// Takes what has arrived. That is at most what the buffer holds, which Linux makes twice what was asked for.
    fn end(&mut self) -> Result<()> {
        let mut taken = 0;
        while taken < 2 * BUFFER
            && let Some(len) = self.receive()?
        {
            taken += len + DATAGRAM_COST;
            self.status.update(self.position);
        }
        self.report_drops();
        self.silent_for(Duration::ZERO).into_iter().try_for_each(|peer| self.forget(peer))?;
        self.service.flush(true, self.status)
    }
}
