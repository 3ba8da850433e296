//! `tcp://HOST:PORT` as an output. A write only hands bytes to the system, so this sees that they arrive.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::cleanup::lock;
use super::target::Target;
use crate::os;
use crate::status::{Loss, ledger};

/// How long the other end may leave bytes unacknowledged at the close, or its system leave them unanswered at any time.
pub const STALL_LIMIT: Duration = Duration::from_secs(30);

/// The longest time between two attempts to reach the other end.
pub const LONGEST_RETRY_INTERVAL: Duration = Duration::from_secs(5);

/// Once all is acknowledged, how long a silent end is given to close in its turn, which shows that it has read it.
const CLOSE_WAIT: Duration = Duration::from_secs(2);

/// The same for an end that replies. A reply to a closed socket resets the connection, and what was unread is lost.
const CLOSE_WAIT_AFTER_REPLY: Duration = Duration::from_secs(10);

/// An end may talk for ever. Its replies count as progress for as long as it takes to read, at this many bytes a
/// second, what its system may hold.
const SLOWEST_READER: u64 = 10_000;
const MOST_HELD: u64 = 1 << 20;

/// How often the connection is looked at: all the time, and while the run waits for it.
const WATCH_INTERVAL: Duration = Duration::from_millis(250);
const POLL_INTERVAL: Duration = Duration::from_millis(2);

pub struct TcpOutput {
    stream: TcpStream,
    peer: Arc<Mutex<Peer>>,
    written: u64,
    /// Whether a write has shown that the other end, which has stopped sending, still reads.
    is_half_open: bool,
    has_failed: bool,
}

/// What is known of the other end.
#[derive(Clone, Default)]
struct Peer {
    last_reply: Option<Instant>,
    /// It has shut its sending half, and may or may not have closed altogether.
    has_ended: bool,
    fault: Option<String>,
}

impl TcpOutput {
    pub fn new(stream: TcpStream) -> io::Result<Self> {
        os::retry_at_least_every(&stream, LONGEST_RETRY_INTERVAL);
        stream.set_read_timeout(Some(WATCH_INTERVAL))?;
        let peer = Arc::default();
        let (copy, shared) = (stream.try_clone()?, Arc::clone(&peer));
        std::thread::Builder::new().spawn(move || watch(&copy, &shared))?;
        Ok(Self { stream, peer, written: 0, is_half_open: false, has_failed: false })
    }

    fn peer(&self) -> Peer {
        let mut peer = lock(&self.peer);
        if let Ok(Some(error)) = self.stream.take_error() {
            peer.fault.get_or_insert(error.to_string());
        }
        peer.clone()
    }

    /// The unacknowledged bytes, without the last `left_out` of them. Where the system does not tell, there are none.
    fn unsent(&self, left_out: u64) -> u64 {
        os::unsent_bytes(&self.stream).unwrap_or(0).saturating_sub(left_out)
    }

    fn fail(&mut self, cause: String, lost: u64) -> io::Error {
        if std::mem::replace(&mut self.has_failed, true) || lost == 0 {
            return io::Error::other(cause);
        }
        ledger::lose(Loss::UnsentByte, lost);
        io::Error::other(format!("{cause}; the last {lost} bytes were not acknowledged, and count as lost"))
    }

    /// An end that has closed looks like one that has only stopped sending, until it gets bytes. If it refuses the
    /// `len` that were just written, the write has failed, and they can be sent again on a new connection.
    fn confirm(&mut self, len: usize) -> io::Result<usize> {
        let start = Instant::now();
        while start.elapsed() < CLOSE_WAIT && os::unsent_bytes(&self.stream).is_none_or(|unsent| unsent >= len as u64) {
            if self.peer().fault.is_some() {
                return Err(self.fail("the other end closed the connection".to_owned(), self.unsent(len as u64)));
            }
            std::thread::sleep(POLL_INTERVAL);
        }
        self.is_half_open = true;
        Ok(len)
    }

    /// Waits for as long as the other end makes progress. The error says why some bytes may not have reached it.
    fn wait_for_peer(&self) -> Result<(), String> {
        let reading_time = Duration::from_secs(self.written.min(MOST_HELD) / SLOWEST_READER);
        let (mut unsent, mut last_ack) = (u64::MAX, Instant::now());
        loop {
            let left = self.unsent(os::END_MARK);
            if left < unsent {
                (unsent, last_ack) = (left, Instant::now());
            }
            let peer = self.peer();
            peer.fault.map_or(Ok(()), Err)?;
            let quiet = peer.last_reply.map_or(last_ack, |reply| reply.max(last_ack)).elapsed();
            let beyond_reading = last_ack.elapsed().saturating_sub(reading_time);
            let patience = if peer.last_reply.is_some() { CLOSE_WAIT_AFTER_REPLY } else { CLOSE_WAIT };
            if unsent == 0 && (peer.has_ended || quiet >= patience || beyond_reading >= CLOSE_WAIT) {
                return Ok(());
            }
            if quiet.max(beyond_reading) >= STALL_LIMIT {
                return Err(format!("the other end has taken nothing for {} s", STALL_LIMIT.as_secs()));
            }
            std::thread::sleep(POLL_INTERVAL);
        }
    }
}

impl Write for TcpOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let has_ended = lock(&self.peer).has_ended;
        match self.stream.write(bytes) {
            Ok(len) => {
                self.written += len as u64;
                if has_ended && !self.is_half_open { self.confirm(len) } else { Ok(len) }
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => Err(error),
            Err(error) => {
                let cause = self.peer().fault.unwrap_or_else(|| error.to_string());
                Err(self.fail(cause, self.unsent(0)))
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Target for TcpOutput {
    fn close(&mut self) -> io::Result<()> {
        if let Err(error) = self.stream.shutdown(Shutdown::Write) {
            let cause = self.peer().fault.unwrap_or_else(|| error.to_string());
            return Err(self.fail(cause, self.unsent(0)));
        }
        self.wait_for_peer().map_err(|cause| self.fail(cause, self.unsent(os::END_MARK)))
    }
}

impl Drop for TcpOutput {
    /// The watching thread's copy of the socket would keep the connection open.
    fn drop(&mut self) {
        _ = self.stream.shutdown(Shutdown::Both);
    }
}

/// Reads and drops what the other end sends, which would otherwise stall it, and notices when it has gone.
fn watch(mut stream: &TcpStream, peer: &Arc<Mutex<Peer>>) {
    let mut buffer = vec![0; 16 << 10];
    while Arc::strong_count(peer) > 1 {
        match stream.read(&mut buffer) {
            Ok(0) => {
                lock(peer).has_ended = true;
                std::thread::sleep(WATCH_INTERVAL);
            }
            Ok(_) => lock(peer).last_reply = Some(Instant::now()),
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            // That is how Windows ends a read that has waited long enough.
            Err(error) if cfg!(windows) && error.kind() == ErrorKind::TimedOut => {}
            Err(error) => {
                lock(peer).fault.get_or_insert(error.to_string());
                return;
            }
        }
        if os::unanswered_for(stream).is_some_and(|silence| silence >= STALL_LIMIT) {
            lock(peer).fault = Some(format!("the other end has not answered for {} s", STALL_LIMIT.as_secs()));
            // This ends a write that is waiting, and fails all later ones.
            _ = stream.shutdown(Shutdown::Both);
            return;
        }
    }
}
