//! What must be put right even when the process ends without unwinding: a port's settings, an unfinished file.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::Duration;

use crate::os::Signal;
use crate::status::{ledger, say, stop_queueing};

/// How long the cleaning up and its messages may take. Standard error may be a pipe that nobody reads.
const CLEANUP_LIMIT: Duration = Duration::from_secs(2);

pub trait Abandon: Send + Sync {
    /// Undoes what the run has begun, without waiting for anyone. It may come while another thread is at work.
    fn abandon(&self);
}

static REGISTERED: Mutex<Vec<Weak<dyn Abandon>>> = Mutex::new(Vec::new());

/// Locks a mutex. Cleaning up goes on after a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Begins something that [`give_up`] abandons for as long as it lives. No signal can come between the two.
pub fn register<T: Abandon + 'static, E>(start: impl FnOnce() -> Result<T, E>) -> Result<Arc<T>, E> {
    let mut registered = lock(&REGISTERED);
    let work = Arc::new(start()?);
    registered.retain(|earlier| earlier.strong_count() > 0);
    registered.push(Arc::downgrade(&work) as Weak<dyn Abandon>);
    Ok(work)
}

/// Abandons all that was begun, the latest first, and ends the process by `signal`, or with none as a failed run.
pub fn give_up(reason: &str, signal: Option<Signal>) -> ! {
    _ = std::thread::Builder::new().spawn(move || {
        std::thread::sleep(CLEANUP_LIMIT);
        end_process(signal)
    });
    let registered = lock(&REGISTERED);
    abandon(&registered);
    stop_queueing();
    ledger::totals().report_losses();
    say(reason);
    end_process(signal)
}

/// For a run that ends while one of its threads may be stuck, and so cannot put right what it holds.
pub fn abandon_all() {
    abandon(&lock(&REGISTERED));
}

fn abandon(registered: &[Weak<dyn Abandon>]) {
    registered.iter().rev().filter_map(Weak::upgrade).for_each(|work| work.abandon());
}

/// Waits for ever if the process is giving up, so that a run that ends meanwhile cannot report success.
pub fn wait_if_giving_up() {
    drop(lock(&REGISTERED));
}

fn end_process(signal: Option<Signal>) -> ! {
    match signal {
        Some(signal) => signal.end_process(),
        None => std::process::exit(2),
    }
}
