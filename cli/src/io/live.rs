//! Input that can make a reader wait: a pipe, a terminal, a serial port or a connection.

use std::cell::Cell;
use std::io::{self, Cursor, ErrorKind, Read};
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use fastcobs_files::recording::Writer;

use super::cleanup::lock;
use super::clock::now;
use super::ending::{HELD_BACK_BYTES, MORE_WAS_WAITING};
use super::interrupt;
use super::recorder::Tap;
use crate::os::{self, Descriptor};
use crate::status::ledger;

/// The silence after which the input counts as idle.
pub const IDLE: Duration = Duration::from_millis(50);

/// How far the reading may be ahead of a slow output. A port cannot be asked to wait, and brings a few bytes at a
/// time, so the bound is in bytes and not in pieces.
const MOST_READ_AHEAD: usize = 1 << 20;

/// What a piece costs in memory beside its bytes.
const PIECE_COST: usize = 64;

/// What a [`Live`] tells beside its bytes. It is shared, since the reader may be wrapped in one that unpacks.
#[derive(Default)]
pub struct ReadState {
    arrival: Cell<Duration>,
    was_stopped: Cell<bool>,
}

impl ReadState {
    /// When the bytes last given out arrived, counted from 1970.
    pub fn arrival(&self) -> Duration {
        self.arrival.get()
    }

    /// Whether the end was Ctrl-C's doing, and not the input's own.
    pub(super) fn was_stopped(&self) -> bool {
        self.was_stopped.get()
    }
}

/// What the reading thread sends. At the input's own end it sends nothing more.
enum Message {
    Piece(Piece),
    Stopped,
    Failed(io::Error),
}

struct Piece {
    bytes: Vec<u8>,
    arrival: Duration,
}

/// The memory that waiting pieces take, or `None` once nobody wants them.
struct Backlog {
    size: Mutex<Option<usize>>,
    shrunk: Condvar,
}

/// Reads on a thread of its own, so that neither a pause nor Ctrl-C goes unnoticed.
///
/// A pause is `WouldBlock`. Ctrl-C is the end of input, after all that had arrived.
pub struct Live {
    pieces: Receiver<Message>,
    piece: Cursor<Vec<u8>>,
    backlog: Arc<Backlog>,
    read_state: Rc<ReadState>,
}

impl Live {
    /// If the input is not meant to end, `end_error` is the error that its end becomes.
    pub fn new(
        input: impl Read + Descriptor + Send + 'static,
        end_error: Option<&'static str>,
        read_state: Rc<ReadState>,
        tap: Option<Tap>,
    ) -> io::Result<Self> {
        let (sender, pieces) = mpsc::channel();
        let backlog = Arc::new(Backlog { size: Mutex::new(Some(0)), shrunk: Condvar::new() });
        let buffer = vec![0; Writer::LONGEST_READ];
        let mut thread = ReadingThread { input, end_error, tap, sender, backlog: Arc::clone(&backlog), buffer };
        std::thread::Builder::new().spawn(move || {
            if let Err(error) = thread.run() {
                _ = thread.sender.send(Message::Failed(error));
            }
        })?;
        Ok(Self { pieces, piece: Cursor::default(), backlog, read_state })
    }

    fn stop(&self) -> io::Result<usize> {
        self.read_state.was_stopped.set(true);
        Ok(0)
    }
}

impl Read for Live {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.piece.position() == self.piece.get_ref().len() as u64 {
            // Whoever asks for more is done with the last piece.
            ledger::count_delivered(std::mem::take(&mut self.piece).get_ref().len());
            let piece = match self.pieces.recv_timeout(IDLE) {
                Ok(Message::Piece(piece)) => piece,
                Ok(Message::Stopped) => return self.stop(),
                Ok(Message::Failed(error)) => return Err(error),
                Err(RecvTimeoutError::Timeout) if !os::CAN_POLL && interrupt::input_is_over() => return self.stop(),
                Err(RecvTimeoutError::Timeout) => return Err(ErrorKind::WouldBlock.into()),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            };
            if let Some(size) = &mut *lock(&self.backlog.size) {
                *size -= piece.bytes.len() + PIECE_COST;
            }
            self.backlog.shrunk.notify_one();
            self.read_state.arrival.set(piece.arrival);
            self.piece = Cursor::new(piece.bytes);
        }
        self.piece.read(buffer)
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        *lock(&self.backlog.size) = None;
        self.backlog.shrunk.notify_one();
    }
}

/// The reading thread.
struct ReadingThread<R> {
    input: R,
    end_error: Option<&'static str>,
    tap: Option<Tap>,
    sender: Sender<Message>,
    backlog: Arc<Backlog>,
    buffer: Vec<u8>,
}

impl<R: Read + Descriptor> ReadingThread<R> {
    fn run(&mut self) -> io::Result<()> {
        while !interrupt::input_is_over() {
            if !self.wait_for_room() {
                return Ok(());
            }
            if os::wait_readable(&self.input, IDLE) && self.read_once(usize::MAX)?.is_none() {
                return self.end_error.map_or(Ok(()), |cause| Err(io::Error::other(cause)));
            }
        }
        self.read_what_has_arrived()
    }

    /// The system holds a bounded amount, so this need not wait for room.
    fn read_what_has_arrived(&mut self) -> io::Result<()> {
        let arrived = os::waiting_bytes(&self.input);
        let mut left = arrived;
        while left > 0 && os::wait_readable(&self.input, IDLE) {
            let Some(len) = self.read_once(left)? else { return Ok(()) };
            left -= len;
        }
        // What follows may be the input's own end.
        let was_held_back = arrived >= HELD_BACK_BYTES;
        let patience = if was_held_back { interrupt::GRACE } else { Duration::ZERO };
        if os::CAN_POLL && os::wait_readable(&self.input, patience) {
            match self.read_once(usize::MAX)? {
                None if self.end_error.is_none() => return Ok(()),
                Some(1..) if was_held_back => return Err(io::Error::other(MORE_WAS_WAITING)),
                _ => {}
            }
        }
        _ = self.sender.send(Message::Stopped);
        Ok(())
    }

    /// Waits until the backlog has room or the input is over. Returns whether more is wanted at all.
    fn wait_for_room(&self) -> bool {
        let mut size = lock(&self.backlog.size);
        while size.is_some_and(|size| size >= MOST_READ_AHEAD) && !interrupt::input_is_over() {
            let Ok((guard, _)) = self.backlog.shrunk.wait_timeout(size, IDLE) else { return false };
            size = guard;
        }
        size.is_some()
    }

    /// Passes on at most `most` bytes, and returns how many, or `None` at the end of the input.
    fn read_once(&mut self, most: usize) -> io::Result<Option<usize>> {
        let most = most.min(self.buffer.len());
        let len = match self.input.read(&mut self.buffer[..most]) {
            Ok(0) => return Ok(None),
            Ok(len) => len,
            Err(error) if error.kind() == ErrorKind::BrokenPipe => return Ok(None),
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => return Ok(Some(0)),
            Err(error) => return Err(error),
        };
        let arrival = now();
        self.tap.iter().for_each(|tap| tap.bytes(arrival, &self.buffer[..len]));
        ledger::count_read(len);
        if let Some(size) = &mut *lock(&self.backlog.size) {
            *size += len + PIECE_COST;
        }
        _ = self.sender.send(Message::Piece(Piece { bytes: self.buffer[..len].to_vec(), arrival }));
        Ok(Some(len))
    }
}
