//! One line on standard error.

use std::fmt::Display;
use std::io::Write;
use std::sync::{Mutex, PoisonError};

use indicatif::ProgressBar;

use crate::os::Patient;

/// The progress bar that is on the screen. A message from any thread has to step around it.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

pub(super) fn set_bar(bar: Option<ProgressBar>) {
    *BAR.lock().unwrap_or_else(PoisonError::into_inner) = bar;
}

/// Writes a line to standard error, as plain text whatever is in it.
pub fn say(message: impl Display) {
    write(&format!("fastcobs: {}\n", printable(&message.to_string())));
}

/// Writes lines that hold no outside text. If that fails, there is nowhere left to say so.
pub(super) fn write(lines: &str) {
    let write = || _ = Patient(std::io::stderr().lock()).write_all(lines.as_bytes());
    let bar = BAR.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match bar {
        Some(bar) => bar.suspend(write),
        None => write(),
    }
}

/// Outside text, such as a file's name, without the characters that a terminal or XML would act on.
pub fn printable(text: &str) -> String {
    let acts = |letter: char| {
        let breaks_or_reorders = matches!(letter, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
        letter.is_control() || breaks_or_reorders || matches!(letter, '\u{FFFE}' | '\u{FFFF}')
    };
    text.replace(acts, "\u{FFFD}")
}
