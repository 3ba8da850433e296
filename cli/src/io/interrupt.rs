//! Ctrl-C, and the other signals.
//!
//! With live input, the first Ctrl-C ends the input and all that was read is delivered. A second one gives up. With a
//! file as input, and for every signal that is no request to stop, the run cleans up and ends by that signal.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Once, OnceLock};
use std::time::{Duration, Instant};

use super::cleanup::give_up;
use crate::os::{self, Signal, SignalKind};
use crate::status::{ledger, say};

/// After Ctrl-C, how long the input is still read. A capture program that got the same signal has yet to write
/// what it holds.
pub const GRACE: Duration = Duration::from_millis(250);

/// Two signals this close together are one: `timeout` sends its signal to the process and to its group.
const SAME_SIGNAL_WITHIN: Duration = Duration::from_millis(50);

/// If the run still lasts this long after Ctrl-C, the user is told why.
const EXPLAIN_AFTER: Duration = Duration::from_secs(1);

static DRAINS_ON_CTRL_C: AtomicBool = AtomicBool::new(false);
static IS_ENDED: AtomicBool = AtomicBool::new(false);
static INTERRUPTED_AT: OnceLock<Instant> = OnceLock::new();

/// From now on a signal cleans up before it ends the process.
pub fn clean_up_on_signal() {
    static CAUGHT: Once = Once::new();
    // If no handler can be set, a signal ends the process as it would have before.
    CAUGHT.call_once(|| _ = os::on_signals(handle));
}

/// From now on the first Ctrl-C only ends the input.
pub fn drain_on_ctrl_c() {
    DRAINS_ON_CTRL_C.store(true, Relaxed);
    clean_up_on_signal();
}

/// Ends all live input as the first Ctrl-C does, but at once.
pub fn end_input() {
    IS_ENDED.store(true, Relaxed);
}

/// Whether the run is to end, for a signal or for [`end_input`].
pub fn is_ending() -> bool {
    IS_ENDED.load(Relaxed) || was_signalled()
}

pub fn was_signalled() -> bool {
    INTERRUPTED_AT.get().is_some() || os::was_asked_to_stop()
}

/// Whether live input is to take what has already arrived, and then end.
pub fn input_is_over() -> bool {
    IS_ENDED.load(Relaxed) || INTERRUPTED_AT.get().is_some_and(|at| at.elapsed() >= GRACE)
}

fn handle(kind: SignalKind, signal: Signal) {
    match (kind, INTERRUPTED_AT.get()) {
        (SignalKind::Abort, _) => give_up("the run was aborted", None),
        (SignalKind::Fatal, _) => give_up(&format!("ended by {signal}"), Some(signal)),
        _ if !DRAINS_ON_CTRL_C.load(Relaxed) => give_up("interrupted", Some(signal)),
        (SignalKind::Quit, _) => give_up_delivering(),
        (_, None) => {
            INTERRUPTED_AT.get_or_init(Instant::now);
            // Without this thread the run ends all the same.
            _ = std::thread::Builder::new().spawn(explain_delay);
        }
        (SignalKind::Stop, Some(first)) if first.elapsed() >= SAME_SIGNAL_WITHIN => give_up_delivering(),
        _ => {}
    }
}

fn explain_delay() {
    std::thread::sleep(EXPLAIN_AFTER);
    match ledger::totals().undelivered {
        0 => say("still waiting for the link or the output; a second Ctrl-C gives up"),
        bytes => {
            say(format_args!("the output is slow: still delivering {bytes} bytes of input; a second Ctrl-C gives up"))
        }
    }
}

fn give_up_delivering() -> ! {
    let lost = match ledger::totals().undelivered {
        0 => "what was still on its way in or out is lost".to_owned(),
        bytes => format!("up to {bytes} bytes of input were read but not delivered, and are lost"),
    };
    give_up(&format!("gave up: {lost}"), None)
}
