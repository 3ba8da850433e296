//! When other threads and signal handlers get to run.

use std::time::{Duration, Instant};

use pyo3::marker::Ungil;
use pyo3::prelude::*;

/// Input of this size takes some tens of microseconds. Below it, handing the GIL over would cost more than the work.
pub const LARGE_INPUT: usize = 64 << 10;

/// Runs `work` on `bytes` of input, and releases the GIL meanwhile if that is large.
#[inline]
pub fn release_if_large<T: Ungil>(py: Python<'_>, bytes: usize, work: impl Ungil + FnOnce() -> T) -> T {
    if bytes < LARGE_INPUT { work() } else { py.detach(work) }
}

/// Lets Ctrl-C end long work, with or without the GIL.
#[derive(Default)]
pub struct Signals {
    bytes: usize,
    due: Option<Instant>,
}

impl Signals {
    /// The clock is read once for so many bytes.
    const BYTES_BETWEEN_CLOCK_READS: usize = 1 << 20;

    /// Taking the GIL from a busy thread costs 5 ms, so that must be rare.
    const INTERVAL: Duration = Duration::from_millis(50);

    /// Counts `bytes` of work, and now and then runs Python's signal handlers.
    #[inline]
    pub fn check_after(&mut self, bytes: usize) -> PyResult<()> {
        self.bytes += bytes;
        if self.bytes < Self::BYTES_BETWEEN_CLOCK_READS { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> PyResult<()> {
        self.bytes = 0;
        let now = Instant::now();
        if now >= *self.due.get_or_insert(now + Self::INTERVAL) {
            self.due = None;
            // There is no GIL to be had once the interpreter is ending.
            Python::try_attach(|py| py.check_signals()).transpose()?;
        }
        Ok(())
    }
}
