//! Ctrl-C, where there are no other signals.

use std::{fmt, io};

use super::signal_kind::SignalKind;

#[derive(Clone, Copy)]
pub struct Signal;

impl Signal {
    /// No process can end by a signal here, so it ends as a failed run.
    pub fn end_process(self) -> ! {
        std::process::exit(2)
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Ctrl-C")
    }
}

pub fn on_signals(mut handle: impl FnMut(SignalKind, Signal) + Send + 'static) -> io::Result<()> {
    ctrlc::set_handler(move || handle(SignalKind::Stop, Signal)).map_err(io::Error::other)
}

/// Only the handler hears of Ctrl-C.
pub fn was_asked_to_stop() -> bool {
    false
}

pub fn survive_file_size_limit() {}
