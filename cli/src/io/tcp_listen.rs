//! `tcp-listen://ADDRESS:PORT`.
//!
//! One thread gives each connection that has bytes one short turn in every round. Nothing is read while the output
//! blocks, so the system makes the senders wait, and no queue can grow.

use std::collections::{HashMap, VecDeque};
use std::io::{self, ErrorKind, Read};
use std::net::{IpAddr, SocketAddr};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use mio::net::{TcpListener, TcpStream};
use mio::{Events, Interest, Poll, Token};
use socket2::{Domain, Socket, Type};

use super::clock::now;
use super::ending::{Ending, HELD_BACK_BYTES, MORE_WAS_WAITING};
use super::endpoint::{canonical, with_any_address};
use super::interrupt;
use super::live::IDLE;
use super::service::{Limits, Service};
use crate::os;
use crate::status::{Loss, Status, ledger};

/// The most bytes that one connection is read for before the next has its turn.
const BYTES_PER_TURN: usize = 32 << 10;

/// How many connections may wait to be accepted, and how many are accepted in one round.
const ACCEPT_QUEUE_LEN: usize = 4096;

/// The files that the process needs beside its connections.
const OTHER_FILES: u64 = 64;

/// A connection that has sent nothing at all for this long gives way to a new one when all places are taken.
const FIRST_BYTE_LIMIT: Duration = Duration::from_secs(1);

/// How often silent connections are looked for.
const SWEEP_INTERVAL: Duration = Duration::from_millis(250);

const LISTENER: Token = Token(0);

pub fn bind(address: &str) -> io::Result<std::net::TcpListener> {
    with_any_address(address, |address| {
        let socket = Socket::new(Domain::for_address(address), Type::STREAM, None)?;
        // On Unix this lets a run start right after the last one. On Windows it would let two share the port.
        socket.set_reuse_address(cfg!(unix))?;
        socket.bind(&address.into())?;
        socket.listen(ACCEPT_QUEUE_LEN as i32)?;
        socket.set_nonblocking(true)?;
        Ok(socket.into())
    })
}

/// Serves connections until Ctrl-C.
pub fn serve<S: Service>(
    listener: std::net::TcpListener,
    limits: Limits,
    service: &mut S,
    status: &mut Status,
) -> Result<()> {
    os::allow_open_files(limits.senders as u64 + OTHER_FILES);
    let (poll, mut listener) = (Poll::new()?, TcpListener::from_std(listener));
    poll.registry().register(&mut listener, LISTENER, Interest::READABLE)?;
    let mut server = Server {
        poll,
        listener,
        may_accept: true,
        limits,
        connections: HashMap::new(),
        last_token: LISTENER,
        ready: VecDeque::new(),
        buffer: vec![0; BYTES_PER_TURN],
        position: 0,
        service,
        status,
    };
    server.run()?;
    server.end()
}

struct Connection<T> {
    stream: TcpStream,
    peer: SocketAddr,
    state: T,
    last_heard: Instant,
    has_sent: bool,
    /// Whether it waits in the queue for a turn.
    is_ready: bool,
}

struct Server<'a, S: Service> {
    poll: Poll,
    listener: TcpListener,
    may_accept: bool,
    limits: Limits,
    connections: HashMap<Token, Connection<S::Sender>>,
    last_token: Token,
    ready: VecDeque<Token>,
    buffer: Vec<u8>,
    /// The bytes read from all senders.
    position: u64,
    service: &'a mut S,
    status: &'a mut Status,
}

impl<S: Service> Server<'_, S> {
    fn run(&mut self) -> Result<()> {
        let (mut events, mut swept) = (Events::with_capacity(ACCEPT_QUEUE_LEN), Instant::now());
        while !interrupt::input_is_over() {
            self.wait(&mut events)?;
            let paused = self.ready.is_empty();
            if swept.elapsed() >= SWEEP_INTERVAL {
                self.close_silent()?;
                swept = Instant::now();
            }
            if self.may_accept {
                self.accept(ACCEPT_QUEUE_LEN)?;
            }
            self.give_turns()?;
            self.service.flush(paused, self.status)?;
            self.status.update(self.position);
        }
        Ok(())
    }

    /// Finds the connections that have bytes.
    fn wait(&mut self, events: &mut Events) -> Result<()> {
        let limit = if self.ready.is_empty() { IDLE } else { Duration::ZERO };
        match self.poll.poll(events, Some(limit)) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            result => result.context("cannot wait for senders")?,
        }
        for event in &*events {
            self.may_accept |= event.token() == LISTENER;
            if let Some(connection) = self.connections.get_mut(&event.token())
                && !std::mem::replace(&mut connection.is_ready, true)
            {
                self.ready.push_back(event.token());
            }
        }
        Ok(())
    }

    /// Takes at most `most` of the connections that wait, and returns how many.
    fn accept(&mut self, most: usize) -> Result<usize> {
        let mut count = 0;
        self.may_accept = true;
        while count < most {
            match self.listener.accept() {
                Ok((stream, peer)) => {
                    count += 1;
                    self.admit(stream, canonical(peer))?;
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    self.may_accept = false;
                    break;
                }
                Err(error) if matches!(error.kind(), ErrorKind::ConnectionAborted | ErrorKind::Interrupted) => {}
                // The process is out of files or of memory. The connection waits, and is tried in the next round.
                Err(error) => {
                    self.status.note_sender(format_args!("cannot accept a connection yet: {error}"));
                    break;
                }
            }
        }
        Ok(count)
    }

    fn admit(&mut self, mut stream: TcpStream, peer: SocketAddr) -> Result<()> {
        let most = self.limits.senders;
        if self.connections.len() >= most {
            self.free_a_place(peer.ip())?;
        }
        if self.connections.len() >= most {
            let message = format!("{peer}: refused, as there are {most} senders (--max-senders)");
            self.status.lose_from_sender(Loss::RefusedSender, 1, message);
            return Ok(());
        }
        self.last_token.0 += 1;
        if let Err(error) = self.poll.registry().register(&mut stream, self.last_token, Interest::READABLE) {
            self.status.lose_from_sender(Loss::RefusedSender, 1, format_args!("{peer}: refused: {error}"));
            return Ok(());
        }
        let state = self.service.join(peer)?;
        self.status.sender_came();
        let connection =
            Connection { stream, peer, state, last_heard: Instant::now(), has_sent: false, is_ready: true };
        self.connections.insert(self.last_token, connection);
        self.ready.push_back(self.last_token);
        Ok(())
    }

    /// Closes a connection that has ended, or one that has never sent, or one of an address that has more than its
    /// share, so that no host can lock the others out.
    fn free_a_place(&mut self, newcomer: IpAddr) -> Result<()> {
        self.give_turns()?;
        self.give_turns()?;
        if self.connections.len() < self.limits.senders {
            return Ok(());
        }
        let mut counts: HashMap<IpAddr, usize> = HashMap::from([(newcomer, 1)]);
        self.connections.values().for_each(|connection| *counts.entry(connection.peer.ip()).or_default() += 1);
        let gives_way = |connection: &Connection<S::Sender>| {
            let never_sent = !connection.has_sent && connection.last_heard.elapsed() >= FIRST_BYTE_LIMIT;
            never_sent || counts[&connection.peer.ip()] > counts[&newcomer]
        };
        let candidates = self.connections.iter().filter(|(_, connection)| gives_way(connection));
        let chosen = candidates.max_by_key(|(_, connection)| {
            (!connection.has_sent, counts[&connection.peer.ip()], std::cmp::Reverse(connection.last_heard))
        });
        let Some((&token, connection)) = chosen else { return Ok(()) };
        let message = format!("{}: closed to make room for another sender (--max-senders)", connection.peer);
        if connection.has_sent || os::waiting_bytes(&connection.stream) > 0 {
            self.status.lose_from_sender(Loss::CutInput, 1, message)
        } else {
            self.status.note_sender(message)
        }
        self.read_what_has_arrived(token)?;
        self.close(token, Ending::Cut)
    }

    fn give_turns(&mut self) -> Result<()> {
        for _ in 0..self.ready.len() {
            let Some(token) = self.ready.pop_front() else { break };
            if self.turn(token)?.is_some() {
                self.ready.push_back(token);
            }
        }
        Ok(())
    }

    /// Reads a connection once. Returns how many bytes came, if more may be waiting.
    fn turn(&mut self, token: Token) -> Result<Option<usize>> {
        let Some(connection) = self.connections.get_mut(&token) else { return Ok(None) };
        match connection.stream.read(&mut self.buffer) {
            Ok(0) => self.close(token, Ending::Clean)?,
            Ok(len) => {
                connection.has_sent = true;
                self.position += len as u64;
                ledger::count_read(len);
                let flow = self.service.piece(&mut connection.state, &self.buffer[..len], now(), self.status)?;
                ledger::count_delivered(len);
                connection.last_heard = Instant::now();
                self.status.update(self.position);
                if flow.is_continue() {
                    return Ok(Some(len));
                }
                self.connections.remove(&token);
                self.status.sender_left();
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(Some(0)),
            Err(error) if error.kind() == ErrorKind::WouldBlock => connection.is_ready = false,
            Err(error) => {
                // Health checks connect and reset without a word.
                if connection.has_sent {
                    let message = format!("{}: cut short: {error}", connection.peer);
                    self.status.lose_from_sender(Loss::CutInput, 1, message);
                }
                self.close(token, Ending::Cut)?;
            }
        }
        Ok(None)
    }

    /// A sender that a slow output has kept waiting has bytes, and so does not count as silent.
    fn close_silent(&mut self) -> Result<()> {
        let Some(limit) = self.limits.silence else { return Ok(()) };
        let silent = self.connections.iter().filter(|(_, connection)| {
            !connection.is_ready
                && connection.last_heard.elapsed() >= limit
                && os::waiting_bytes(&connection.stream) == 0
        });
        for (token, peer) in silent.map(|(&token, connection)| (token, connection.peer)).collect::<Vec<_>>() {
            let seconds = limit.as_secs();
            self.status.note_sender(format_args!("{peer}: closed after {seconds} s of silence (--idle-timeout)"));
            self.close(token, Ending::Cut)?;
        }
        Ok(())
    }

    fn close(&mut self, token: Token, ending: Ending) -> Result<()> {
        let Some(connection) = self.connections.remove(&token) else { return Ok(()) };
        self.status.sender_left();
        self.service.leave(connection.state, ending, now(), self.status)
    }

    /// The system has acknowledged these bytes, so their sender takes them for delivered. Returns how many there were.
    fn read_what_has_arrived(&mut self, token: Token) -> Result<usize> {
        let arrived = self.connections.get(&token).map_or(0, |connection| os::waiting_bytes(&connection.stream));
        let mut left = arrived;
        while let Some(len) = self.turn(token)? {
            let Some(rest) = left.checked_sub(len) else { break };
            left = rest;
        }
        Ok(arrived)
    }

    /// Reads what has arrived on every connection, and closes them all.
    fn stop_connections(&mut self) -> Result<()> {
        let mut tokens: Vec<Token> = self.connections.keys().copied().collect();
        tokens.sort();
        let mut held_back = Vec::new();
        for token in tokens {
            let before = self.position;
            match self.read_what_has_arrived(token)? {
                arrived @ HELD_BACK_BYTES.. => held_back.push((token, self.position - before > arrived as u64)),
                _ => self.close(token, Ending::Stopped)?,
            }
        }
        let deadline = Instant::now() + interrupt::GRACE;
        for (token, had_more) in held_back {
            let Some(Connection { stream, peer, .. }) = self.connections.get(&token) else { continue };
            let peer = *peer;
            os::wait_readable(stream, deadline.saturating_duration_since(Instant::now()));
            let has_more = self.turn(token)?.is_some();
            if (had_more || has_more) && self.connections.contains_key(&token) {
                self.status.lose_from_sender(Loss::CutInput, 1, format_args!("{peer}: cut short: {MORE_WAS_WAITING}"));
            }
            self.close(token, Ending::Stopped)?;
        }
        Ok(())
    }

    /// The connections that wait to be accepted have been acknowledged too. They get the places that the others leave.
    fn end(&mut self) -> Result<()> {
        // Any beyond these came after the signal.
        let mut left = 2 * ACCEPT_QUEUE_LEN;
        loop {
            self.stop_connections()?;
            match self.accept(left.min(self.limits.senders))? {
                0 => break,
                count => left -= count,
            }
        }
        if left > 0 && self.may_accept && os::wait_readable(&self.listener, Duration::ZERO) {
            self.status.lose(Loss::RefusedSender, "at least one connection could not be accepted, and was never read");
        }
        self.service.flush(true, self.status)
    }
}
