//! Signals, on Unix.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::io;
use std::mem::MaybeUninit;
use std::sync::Arc;

use signal_hook::consts::{SIGABRT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

use super::request::Request;

/// How long an aborting thread is held, so that the signals' thread can tidy up and end the process.
const ABORT_SECONDS: u32 = 5;

/// From now on, calls `handle` on a thread of its own for each signal that would end the process.
pub fn on_signals(mut handle: impl FnMut(Request) + Send + 'static) -> io::Result<()> {
    // A signal that was ignored stays so, as under `nohup`. SIGINT is the exception: a shell ignores it for every
    // background job of a script, and the script's `kill -INT` must still end the run.
    let wanted = [SIGHUP, SIGTERM, SIGQUIT].into_iter().filter(|&signal| !is_ignored(signal));
    let mut signals = Signals::new(wanted.chain([SIGINT, SIGABRT]))?;
    std::thread::Builder::new().spawn(move || {
        for signal in &mut signals {
            handle(match signal {
                SIGHUP => Request::HangUp,
                SIGQUIT => Request::Quit,
                SIGABRT => Request::Abort,
                _ => Request::Stop,
            });
        }
    })?;
    // `abort` ends the process as soon as the handler returns. Actions run in the order of their registration, so
    // the thread above has been woken by the time this one holds the handler up.
    // SAFETY: the action calls only `sleep`, which POSIX lists as safe in a signal handler, and cannot panic.
    unsafe { signal_hook::low_level::register(SIGABRT, || _ = libc::sleep(ABORT_SECONDS)) }?;
    Ok(())
}

/// Makes a write beyond `ulimit -f` fail like any other, where it would end the process.
pub fn survive_file_size_limit() {
    _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

fn is_ignored(signal: c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with a null new action, `sigaction` changes nothing and writes one struct to `action`, which has room
    // for it. The struct holds only integers and optional pointers, so it is also valid while it is all zeros.
    let action = unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init()
    };
    action.sa_sigaction == libc::SIG_IGN
}
