//! When other threads get to run.

use pyo3::Python;
use pyo3::marker::Ungil;

/// Input of this size takes some tens of microseconds. Below it, handing the GIL over would cost more than the work.
pub const LARGE: usize = 64 << 10;

/// Runs `work` on `bytes` of input, and releases the GIL meanwhile if that is large.
#[inline]
pub fn release_if_large<T: Ungil>(py: Python<'_>, bytes: usize, work: impl Ungil + FnOnce() -> T) -> T {
    if bytes < LARGE { work() } else { py.detach(work) }
}
