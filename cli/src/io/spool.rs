//! A queue in front of a target that a thread of its own writes, so that whoever adds to it is not held up.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::cleanup::lock;
use super::target::Target;

/// From this size on a chunk is passed on. A smaller one waits for [`Spool::write_soon`], or at most for
/// `LONGEST_DELAY`.
const CHUNK: usize = 128 << 10;
const LONGEST_DELAY: Duration = Duration::from_millis(100);

/// A written chunk is filled again, since fresh memory costs more than the copy into it, unless it has grown past this.
const LARGEST_SPARE: usize = 4 * CHUNK;

#[derive(Default)]
pub struct Chunk {
    pub bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Chunk {
    /// The target gets a [`Target::end_record`] after the bytes so far.
    pub fn end_record(&mut self) {
        self.ends.push(self.bytes.len());
    }

    fn size(&self) -> usize {
        self.bytes.len() + size_of_val(self.ends.as_slice())
    }

    fn write_to(&self, target: &mut dyn Target) -> io::Result<()> {
        let mut start = 0;
        for &end in &self.ends {
            target.write_all(&self.bytes[start..end])?;
            target.end_record()?;
            start = end;
        }
        target.write_all(&self.bytes[start..])?;
        target.flush()
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Open,
    /// What waits is written, and then the target is closed, or only dropped.
    Ending {
        closes: bool,
    },
    Ended,
}

#[derive(Default)]
struct State {
    full: VecDeque<Chunk>,
    filling: Chunk,
    spares: Vec<Chunk>,
    /// The memory of all that is not yet written.
    size: usize,
    should_write_soon: bool,
    phase: Phase,
    fault: Option<io::Error>,
}

impl State {
    fn take_filling(&mut self) -> Chunk {
        let spare = self.spares.pop().unwrap_or_default();
        std::mem::replace(&mut self.filling, spare)
    }
}

/// It has no bound of its own: whoever adds to it waits for room, or leaves things out.
#[derive(Default)]
pub struct Spool {
    state: Mutex<State>,
    added: Condvar,
    written: Condvar,
}

impl Spool {
    pub fn start(mut target: Box<dyn Target>) -> io::Result<Arc<Self>> {
        let spool = Arc::new(Self::default());
        let shared = Arc::clone(&spool);
        std::thread::Builder::new().spawn(move || {
            let result = shared.write_all_to(&mut *target);
            drop(target);
            *lock(&shared.state) = State { phase: Phase::Ended, fault: result.err(), ..State::default() };
            shared.written.notify_all();
        })?;
        Ok(spool)
    }

    /// What `fill` adds reaches the target in one write. After the end or a fault, nothing is added.
    pub fn add(&self, fill: impl FnOnce(&mut Chunk)) {
        let mut state = lock(&self.state);
        if state.phase != Phase::Open {
            return;
        }
        let before = state.filling.size();
        fill(&mut state.filling);
        state.size += state.filling.size() - before;
        if state.filling.size() >= CHUNK {
            let chunk = state.take_filling();
            state.full.push_back(chunk);
            drop(state);
            self.added.notify_one();
        }
    }

    /// Has all that was added written as soon as can be.
    pub fn write_soon(&self) {
        lock(&self.state).should_write_soon = true;
        self.added.notify_one();
    }

    /// Waits at most `patience` until no more than `size` bytes are unwritten, and says whether that is so.
    pub fn wait_until_below(&self, size: usize, patience: Duration) -> bool {
        let waited = self.written.wait_timeout_while(lock(&self.state), patience, |state| state.size > size);
        waited.unwrap_or_else(PoisonError::into_inner).0.size <= size
    }

    /// Fails if the target has.
    pub fn check(&self) -> io::Result<()> {
        lock(&self.state).fault.as_ref().map_or(Ok(()), |fault| Err(io::Error::new(fault.kind(), fault.to_string())))
    }

    /// Waits until all is written, and the target is gone. If it `closes`, that is by [`Target::close`].
    pub fn end(&self, closes: bool) -> io::Result<()> {
        let mut state = lock(&self.state);
        if state.phase == Phase::Open {
            state.phase = Phase::Ending { closes };
        }
        self.added.notify_one();
        drop(self.written.wait_while(state, |state| state.phase != Phase::Ended));
        self.check()
    }

    fn write_all_to(&self, target: &mut dyn Target) -> io::Result<()> {
        loop {
            let mut state = self.wait_for_work();
            let mut chunk = state.full.pop_front().unwrap_or_else(|| {
                state.should_write_soon = false;
                state.take_filling()
            });
            let phase = state.phase;
            drop(state);
            match (chunk.size(), phase) {
                (0, Phase::Ending { closes }) => return if closes { target.close() } else { Ok(()) },
                (0, _) => {}
                _ => chunk.write_to(target)?,
            }
            let mut state = lock(&self.state);
            state.size -= chunk.size();
            if chunk.bytes.capacity() <= LARGEST_SPARE {
                chunk.bytes.clear();
                chunk.ends.clear();
                state.spares.push(chunk);
            }
            drop(state);
            self.written.notify_all();
        }
    }

    fn wait_for_work(&self) -> MutexGuard<'_, State> {
        let is_idle =
            |state: &mut State| state.full.is_empty() && !state.should_write_soon && state.phase == Phase::Open;
        self.added
            .wait_timeout_while(lock(&self.state), LONGEST_DELAY, is_idle)
            .unwrap_or_else(PoisonError::into_inner)
            .0
    }
}

/// A spool in the place of its target. A fault shows only when it is closed.
pub struct Spooled(pub Arc<Spool>);

impl Write for Spooled {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.add(|chunk| chunk.bytes.extend_from_slice(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.write_soon();
        Ok(())
    }
}

impl Target for Spooled {
    fn end_record(&mut self) -> io::Result<()> {
        self.0.add(Chunk::end_record);
        Ok(())
    }

    fn close(&mut self) -> io::Result<()> {
        self.0.end(true)
    }
}

/// A run that fails still delivers the packets before the fault.
impl Drop for Spooled {
    fn drop(&mut self) {
        _ = self.0.end(false);
    }
}
