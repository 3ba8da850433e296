//! One line on standard error.

use std::fmt::Display;
use std::io::Write;
use std::sync::mpsc::{self, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::thread::JoinHandle;

use indicatif::ProgressBar;

use crate::os::Blocking;

/// The progress bar that is on the screen. A message from any thread has to step around it.
static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// How many messages may wait for standard error. Any more are left out.
const MOST_WAITING: usize = 1000;

/// While there is one, a thread of its own writes the messages.
static QUEUE: Mutex<Option<(SyncSender<String>, JoinHandle<()>)>> = Mutex::new(None);

/// Until [`stop_queueing`], a standard error that nobody reads holds nobody up. Without a thread, it does as before.
pub fn queue_messages() {
    let (sender, waiting) = mpsc::sync_channel::<String>(MOST_WAITING);
    if let Ok(thread) = std::thread::Builder::new().spawn(|| waiting.into_iter().for_each(|lines| write_now(&lines))) {
        *QUEUE.lock().unwrap_or_else(PoisonError::into_inner) = Some((sender, thread));
    }
}

/// Writes the messages that wait, and every later one at once.
pub fn stop_queueing() {
    let queue = QUEUE.lock().unwrap_or_else(PoisonError::into_inner).take();
    if let Some((sender, thread)) = queue {
        drop(sender);
        _ = thread.join();
    }
}

pub(super) fn set_bar(bar: Option<ProgressBar>) {
    *BAR.lock().unwrap_or_else(PoisonError::into_inner) = bar;
}

/// Writes a line to standard error, as plain text whatever is in it.
pub fn say(message: impl Display) {
    write(&format!("fastcobs: {}\n", printable(&message.to_string())));
}

/// Writes lines that hold no outside text. If that fails, there is nowhere left to say so.
pub(super) fn write(lines: &str) {
    if let Some((sender, _)) = &*QUEUE.lock().unwrap_or_else(PoisonError::into_inner) {
        _ = sender.try_send(lines.to_owned());
        return;
    }
    write_now(lines);
}

fn write_now(lines: &str) {
    let write = || _ = Blocking(std::io::stderr().lock()).write_all(lines.as_bytes());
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
