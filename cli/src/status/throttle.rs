//! Messages that someone else can cause at any rate.

use std::fmt::Display;
use std::time::{Duration, Instant};

use super::message::say;

/// How many messages are written before they are rationed, and how often one is written then.
const UNRATIONED: u64 = 20;
const INTERVAL: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Throttle {
    written: u64,
    left_out: u64,
    last: Option<Instant>,
}

impl Throttle {
    pub fn say(&mut self, message: impl Display) {
        if self.written >= UNRATIONED && self.last.is_some_and(|last| last.elapsed() < INTERVAL) {
            self.left_out += 1;
            return;
        }
        self.sum_up();
        say(message);
        self.written += 1;
        self.last = Some(Instant::now());
    }

    /// Says how many messages were left out since the last one.
    pub fn sum_up(&mut self) {
        if self.left_out > 0 {
            say(format_args!("{} more such messages were left out", self.left_out));
            self.left_out = 0;
        }
    }
}
