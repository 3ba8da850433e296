//! The sending half of a port or a connection that is open for input. The reading side notices a drop, and puts the
//! new link here when it is back.

use std::io::{self, ErrorKind, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use fastcobs_files::recording::Writer;

use super::cleanup::lock;
use super::clock::now;
use super::ending::Ending;
use super::interrupt;
use super::link::Opened;
use super::recorder::Tap;
use super::target::Target;
use super::tcp_output::{LONGEST_RETRY_INTERVAL, STALL_LIMIT};
use crate::os;
use crate::status::{Loss, ledger};

/// How often the sender looks whether the link is back, or has taken the last bytes.
const POLL_INTERVAL: Duration = Duration::from_millis(5);

#[derive(Default)]
pub struct Duplex {
    /// It is locked during a write.
    half: Mutex<Option<SendingHalf>>,
    /// A copy of a connection, with which a write that waits can be ended.
    connection: Mutex<Option<TcpStream>>,
}

struct SendingHalf {
    target: Box<dyn Target>,
    needs_preamble: bool,
}

impl Duplex {
    pub fn attach(&self, link: &Opened, is_back: bool) -> io::Result<()> {
        let target: Box<dyn Target> = match link {
            Opened::Port(port) => Box::new(port.writer()?),
            Opened::Tcp(stream) => {
                os::retry_at_least_every(stream, LONGEST_RETRY_INTERVAL);
                *lock(&self.connection) = Some(stream.try_clone()?);
                Box::new(TcpWriter(stream.try_clone()?))
            }
        };
        *lock(&self.half) = Some(SendingHalf { target, needs_preamble: is_back });
        Ok(())
    }

    pub fn detach(&self) {
        if let Some(connection) = lock(&self.connection).take() {
            _ = connection.shutdown(Shutdown::Both);
        }
        *lock(&self.half) = None;
    }
}

/// Sends a record at a time, so that one which a drop has cut can be sent again whole.
pub struct Outgoing {
    duplex: Arc<Duplex>,
    tap: Option<Tap>,
    reconnects: bool,
    /// Whether Ctrl-C ends the sending at once. What a file holds can be sent again.
    is_from_file: bool,
    preamble: Vec<u8>,
    pending: Vec<u8>,
}

impl Outgoing {
    pub fn new(duplex: Arc<Duplex>, tap: Option<Tap>, reconnects: bool, is_from_file: bool) -> Self {
        Self { duplex, tap, reconnects, is_from_file, preamble: Vec::new(), pending: Vec::new() }
    }

    /// The bytes are recorded first, so that no answer can stand before them.
    fn send_on(&self, half: &mut SendingHalf) -> io::Result<()> {
        let preamble = if std::mem::take(&mut half.needs_preamble) { &self.preamble[..] } else { &[] };
        for part in [preamble, &self.pending].into_iter().flat_map(|bytes| bytes.chunks(Writer::LONGEST_READ)) {
            self.tap.iter().for_each(|tap| tap.bytes(now(), part));
            half.target.write_all(part)?;
        }
        Ok(())
    }
}

impl Write for Outgoing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        while !self.pending.is_empty() {
            if self.is_from_file && interrupt::was_signalled() {
                return Err(io::Error::other("interrupted before all the input was sent"));
            }
            let mut half = lock(&self.duplex.half);
            match half.as_mut().map(|half| self.send_on(half)) {
                Some(Ok(())) => self.pending.clear(),
                Some(Err(error)) if !self.reconnects => return Err(error),
                Some(Err(_)) => {
                    *half = None;
                    ledger::lose(Loss::OutputGap, 1);
                    self.tap.iter().for_each(|tap| tap.end(now(), Ending::Cut));
                }
                None if interrupt::is_ending() => {
                    return Err(io::Error::other("interrupted while the link was down; what was waiting is lost"));
                }
                None => {
                    drop(half);
                    std::thread::sleep(POLL_INTERVAL);
                }
            }
        }
        Ok(())
    }
}

impl Target for Outgoing {
    fn takes_records(&self) -> bool {
        true
    }

    fn end_record(&mut self) -> io::Result<()> {
        self.flush()
    }

    fn set_reconnect_preamble(&mut self, preamble: Vec<u8>) {
        self.preamble = preamble;
    }

    fn close(&mut self) -> io::Result<()> {
        self.tap.iter().for_each(|tap| tap.end(now(), Ending::Clean));
        lock(&self.duplex.half).as_mut().map_or(Ok(()), |half| half.target.close())
    }
}

/// Its sending half is never shut, since many servers take that for the end and answer no more.
struct TcpWriter(TcpStream);

impl Write for TcpWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Target for TcpWriter {
    /// Waits for as long as the other end goes on acknowledging bytes.
    fn close(&mut self) -> io::Result<()> {
        let (mut least, mut last_ack) = (u64::MAX, Instant::now());
        while let Some(unsent @ 1..) = os::unsent_bytes(&self.0) {
            if unsent < least {
                (least, last_ack) = (unsent, Instant::now());
            }
            if self.0.peer_addr().is_err() || last_ack.elapsed() >= STALL_LIMIT {
                ledger::lose(Loss::UnsentByte, unsent);
                let message = format!("the last {unsent} bytes were not acknowledged, and count as lost");
                return Err(io::Error::new(ErrorKind::ConnectionAborted, message));
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        Ok(())
    }
}
