//! A thread that writes a sender's bytes at the pace of the line.

use alloc::string::{String, ToString};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::time::Duration;
use std::io::{self, Write};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use super::lane::Lane;
use super::pacer::{Pace, Pacer};
use super::queues::Refused;
use super::schedule::Schedule;
use crate::error::ErrorKind;

/// The most bytes of one write.
const LARGEST_WRITE: usize = 64 << 10;

/// How long an output that takes nothing is left alone.
const STALL_PAUSE: Duration = Duration::from_millis(1);

/// Writes to a line from a thread of its own, only a few bytes ahead, so that an urgent packet overtakes.
///
/// Any number of threads can send through one writer. Dropping it discards what waits; [`finish`](Self::finish)
/// sends it. The output is flushed after each write, so its `flush` should not wait for the line to drain.
///
/// ```
/// use fastcobs::realtime::{Lane, Pace, PacedWriter, rfc2687};
///
/// let port = Vec::new();
/// let writer = PacedWriter::new(port, rfc2687::Sender::new(&Default::default())?, Pace::new(28_800))?;
/// writer.send(Lane::Class(0), vec![0x55; 100])?;
/// writer.send(Lane::Class(7), b"voice".to_vec())?;
/// let (line, _sender) = writer.finish()?;
/// assert!(line.len() > 105);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct PacedWriter<O, S> {
    handle: Handle<S>,
    thread: JoinHandle<io::Result<O>>,
}

/// A share in the state. When the writer's or the thread's is dropped, the other side stops.
#[derive(Debug)]
struct Handle<S>(Arc<Shared<S>>);

#[derive(Debug)]
struct Shared<S> {
    state: Mutex<State<S>>,
    /// Signals a new packet, room in a queue, or a new phase.
    changed: Condvar,
}

#[derive(Debug)]
struct State<S> {
    sender: S,
    phase: Phase,
    /// What the output failed with. An `io::Error` cannot be cloned for each caller.
    failure: Option<(io::ErrorKind, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Phase {
    Running,
    Finishing,
    Stopped,
}

impl<O: Write + Send + 'static, S: Schedule + Send + 'static> PacedWriter<O, S> {
    /// Starts the thread. A pace that [`Pacer::new`] refuses is `InvalidInput`.
    pub fn new(mut output: O, sender: S, pace: Pace) -> io::Result<Self> {
        let pacer = Pacer::new(pace).map_err(|error| io::Error::new(io::ErrorKind::InvalidInput, error))?;
        let state = Mutex::new(State { sender, phase: Phase::Running, failure: None });
        let shared = Arc::new(Shared { state, changed: Condvar::new() });
        let for_thread = Handle(Arc::clone(&shared));
        let thread = thread::Builder::new().name("paced writer".into()).spawn(move || {
            let result = for_thread.run(pacer, &mut output);
            if let Err(error) = &result {
                for_thread.lock().failure = Some((error.kind(), error.to_string()));
            }
            result.map(|()| output)
        })?;
        Ok(Self { handle: Handle(shared), thread })
    }

    /// Queues a packet, and waits for room if its lane is full. Other lanes are not held up by that.
    ///
    /// A packet that the framing refuses is `InvalidInput`, with the [`Refused`] inside. Any other error is the
    /// output's, and is final.
    pub fn send(&self, lane: Lane, packet: Vec<u8>) -> io::Result<()> {
        self.offer(lane, packet, true)
    }

    /// [`send`](Self::send), but a full lane is `WouldBlock`, with the [`Refused`] inside.
    pub fn try_send(&self, lane: Lane, packet: Vec<u8>) -> io::Result<()> {
        self.offer(lane, packet, false)
    }

    /// Waits until the [backlog](Schedule::backlog) is at most `bytes`. The queues count packets; a call to this before
    /// each [`send`](Self::send) bounds their memory too. An error is the output's, and is final.
    pub fn wait_for_backlog(&self, bytes: usize) -> io::Result<()> {
        let mut state = self.handle.lock();
        while state.phase == Phase::Running {
            if state.sender.backlog() <= bytes {
                return Ok(());
            }
            state = self.handle.wait(state);
        }
        Err(state.error())
    }

    /// Lends the sender to `action`. Nothing is written meanwhile.
    pub fn with_sender<T>(&self, action: impl FnOnce(&mut S) -> T) -> T {
        let result = action(&mut self.handle.lock().sender);
        self.handle.0.changed.notify_all();
        result
    }

    /// Waits until every packet is written, and gives the output and the sender back.
    pub fn finish(self) -> io::Result<(O, S)> {
        self.handle.enter(Phase::Finishing);
        let output = self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        let shared = Arc::clone(&self.handle.0);
        drop(self.handle);
        let shared = Arc::into_inner(shared).expect("the thread has ended, and its share with it");
        Ok((output, shared.state.into_inner().unwrap_or_else(PoisonError::into_inner).sender))
    }

    fn offer(&self, lane: Lane, mut packet: Vec<u8>, wait: bool) -> io::Result<()> {
        let mut state = self.handle.lock();
        while state.phase == Phase::Running {
            let Err(refused) = state.sender.enqueue(lane, packet) else {
                self.handle.0.changed.notify_all();
                return Ok(());
            };
            if !wait || refused.error.kind() != ErrorKind::QueueFull {
                return Err(refusal(refused));
            }
            packet = refused.packet;
            state = self.handle.wait(state);
        }
        Err(state.error())
    }
}

impl<S> State<S> {
    /// Why the thread has stopped.
    fn error(&self) -> io::Error {
        match &self.failure {
            Some((kind, message)) => io::Error::new(*kind, message.clone()),
            None => io::Error::other("the paced writer's thread panicked"),
        }
    }
}

fn refusal(refused: Refused) -> io::Error {
    let full = refused.error.kind() == ErrorKind::QueueFull;
    io::Error::new(if full { io::ErrorKind::WouldBlock } else { io::ErrorKind::InvalidInput }, refused)
}

impl<S> Handle<S> {
    fn lock(&self) -> MutexGuard<'_, State<S>> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait<'a>(&self, state: MutexGuard<'a, State<S>>) -> MutexGuard<'a, State<S>> {
        self.0.changed.wait(state).unwrap_or_else(PoisonError::into_inner)
    }

    fn is_stopped(&self) -> bool {
        self.lock().phase == Phase::Stopped
    }

    fn enter(&self, phase: Phase) {
        self.lock().phase = phase;
        self.0.changed.notify_all();
    }
}

impl<S> Drop for Handle<S> {
    fn drop(&mut self) {
        self.enter(Phase::Stopped);
    }
}

impl<S: Schedule> Handle<S> {
    /// The thread's work.
    fn run(&self, mut pacer: Pacer, output: &mut impl Write) -> io::Result<()> {
        let (start, mut buffer) = (Instant::now(), alloc::vec![0; LARGEST_WRITE]);
        loop {
            while let Some(early) = pacer.due().checked_sub(start.elapsed()) {
                thread::sleep(early);
            }
            let Some(len) = self.next_bytes(&mut buffer, || pacer.room(start.elapsed())) else { return Ok(()) };
            pacer.record(start.elapsed(), len);
            self.write(output, &buffer[..len])?;
        }
    }

    /// Waits until the sender has bytes, and pulls as many as there is room for. `None` ends the thread.
    fn next_bytes(&self, buffer: &mut [u8], room: impl Fn() -> usize) -> Option<usize> {
        let mut state = self.lock();
        while state.phase != Phase::Stopped {
            let len = state.sender.pull(&mut buffer[..room().min(LARGEST_WRITE)]);
            // Even a pull that gave nothing may have emptied a queue, by handing its packets back.
            self.0.changed.notify_all();
            if len > 0 {
                return Some(len);
            }
            if state.phase == Phase::Finishing {
                break;
            }
            state = self.wait(state);
        }
        None
    }

    fn write(&self, output: &mut impl Write, mut bytes: &[u8]) -> io::Result<()> {
        while !bytes.is_empty() {
            match self.retry_while_stalled(|| output.write(bytes))? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                len => bytes = &bytes[len..],
            }
        }
        self.retry_while_stalled(|| output.flush())
    }

    /// Repeats a call that is interrupted or stalls, as under flow control, for as long as the writer lives.
    fn retry_while_stalled<T>(&self, mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
        use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
        loop {
            let result = call();
            match result.as_ref().map_err(io::Error::kind) {
                Err(Interrupted) => {}
                Err(WouldBlock | TimedOut) if !self.is_stopped() => thread::sleep(STALL_PAUSE),
                _ => return result,
            }
        }
    }
}
