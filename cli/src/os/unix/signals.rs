//! Signals, on Unix.
#![allow(unsafe_code)]

use std::ffi::c_int;
use std::mem::MaybeUninit;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};
use std::{fmt, io};

use libc::{SIGABRT, SIGBUS, SIGFPE, SIGHUP, SIGILL, SIGINT, SIGQUIT, SIGSEGV, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level;

use super::signal_kind::SignalKind;

/// How long a thread that cannot go on is held, so that the signals' thread can tidy up and end the process.
const HOLD_SECONDS: u32 = 5;

/// The signals that an instruction raises. Their handler must not return to it.
const FAULTS: [c_int; 6] = [SIGSEGV, SIGBUS, SIGILL, SIGFPE, libc::SIGTRAP, libc::SIGSYS];

static ASKED_TO_STOP: AtomicBool = AtomicBool::new(false);
/// The fault that has happened, or zero.
static FAULT: AtomicI32 = AtomicI32::new(0);

#[derive(Clone, Copy)]
pub struct Signal(c_int);

impl Signal {
    /// Ends the process as if the signal had not been caught, which is how a shell knows to leave its loop.
    pub fn end_process(self) -> ! {
        // SAFETY: the default action runs no code of ours, and neither call takes a pointer to memory.
        unsafe {
            libc::signal(self.0, libc::SIG_DFL);
            libc::raise(self.0);
        }
        // The first process of a container is immune.
        std::process::exit(128 + self.0)
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match low_level::signal_name(self.0) {
            Some(name) => f.write_str(name),
            None => write!(f, "signal {}", self.0),
        }
    }
}

/// From now on, calls `handle` on a thread of its own for each signal that would end the process.
pub fn on_signals(mut handle: impl FnMut(SignalKind, Signal) + Send + 'static) -> io::Result<()> {
    // A signal that was ignored stays so, as under `nohup`. SIGINT is the exception: a shell ignores it for every
    // background job of a script, and the script's `kill -INT` must still end the run.
    let stops: Vec<c_int> =
        [SIGHUP, SIGTERM].into_iter().filter(|&signal| is_default(signal)).chain([SIGINT]).collect();
    let mut signals = Signals::new(stops.iter().chain(&[SIGABRT]))?;
    for signal in other_signals().filter(|&signal| is_default(signal)) {
        // An emulator may keep some for itself.
        _ = signals.add_signal(signal);
    }
    std::thread::Builder::new().spawn(move || {
        for signal in &mut signals {
            let signal = Some(FAULT.load(SeqCst)).filter(|&fault| fault != 0).unwrap_or(signal);
            let kind = match signal {
                SIGINT | SIGTERM => SignalKind::Stop,
                SIGHUP => SignalKind::HangUp,
                SIGQUIT => SignalKind::Quit,
                SIGABRT => SignalKind::Abort,
                _ => SignalKind::Fatal,
            };
            handle(kind, Signal(signal));
        }
    })?;
    for signal in stops {
        // SAFETY: the action only stores to an atomic, which is safe in a signal handler and cannot panic.
        unsafe { low_level::register(signal, || ASKED_TO_STOP.store(true, SeqCst)) }?;
    }
    // `abort` ends the process as soon as the handler returns. Actions run in the order of their registration, so
    // the thread above has been woken by the time this one holds the handler up.
    // SAFETY: the action calls only `sleep`, which POSIX lists as safe in a signal handler, and cannot panic.
    unsafe { low_level::register(SIGABRT, || _ = libc::sleep(HOLD_SECONDS)) }?;
    FAULTS.into_iter().for_each(catch_fault);
    Ok(())
}

/// Whether Ctrl-C or its like has come, even if the signals' thread has yet to hear of it.
pub fn was_asked_to_stop() -> bool {
    ASKED_TO_STOP.load(SeqCst)
}

/// Makes a write beyond `ulimit -f` fail like any other, where it would end the process.
pub fn survive_file_size_limit() {
    _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
}

/// The remaining signals that end a process and can be caught.
fn other_signals() -> impl Iterator<Item = c_int> {
    let all = [SIGQUIT, libc::SIGUSR1, libc::SIGUSR2, libc::SIGALRM, libc::SIGVTALRM, libc::SIGPROF, libc::SIGXCPU];
    #[cfg(target_os = "linux")]
    let all =
        [libc::SIGIO, libc::SIGPWR, libc::SIGSTKFLT].into_iter().chain(libc::SIGRTMIN()..=libc::SIGRTMAX()).chain(all);
    all.into_iter()
}

/// `signal_hook` refuses these signals, so a handler of our own passes them on to its thread.
fn catch_fault(signal: c_int) {
    extern "C" fn hold(signal: c_int) {
        FAULT.store(signal, SeqCst);
        // SAFETY: POSIX lists all three as safe in a signal handler, and none takes a pointer.
        unsafe {
            // Any signal that the thread listens for wakes it.
            libc::kill(libc::getpid(), SIGINT);
            libc::sleep(HOLD_SECONDS);
        }
    }
    // SAFETY: the struct holds only integers and optional pointers, so it is valid while it is all zeros. Both
    // pointers are to it, and `hold` has the type that a handler without `SA_SIGINFO` must have.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = hold as extern "C" fn(c_int) as libc::sighandler_t;
        // Should the handler return, the fault comes again and ends the process.
        action.sa_flags = libc::SA_RESETHAND | libc::SA_ONSTACK;
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(signal, &action, std::ptr::null_mut());
    }
}

fn is_default(signal: c_int) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: with a null new action, `sigaction` changes nothing and writes one struct to `action`, which has room
    // for it. The struct holds only integers and optional pointers, so it is also valid while it is all zeros.
    let action = unsafe {
        libc::sigaction(signal, std::ptr::null(), action.as_mut_ptr());
        action.assume_init()
    };
    action.sa_sigaction == libc::SIG_DFL
}
