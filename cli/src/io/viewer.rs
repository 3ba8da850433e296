//! The output of a run that records. It may miss packets, so that it never holds the recording up.

use std::sync::Arc;
use std::time::Duration;

use super::spool::Spool;
use crate::status::say;

/// How far the output may be behind.
const MOST_UNSHOWN: usize = 8 << 20;

/// Input that can be made to wait does so for an output that takes half the backlog in this time. Such an output is
/// not slow; it has only not had its turn on the CPU.
const CATCH_UP_TIME: Duration = Duration::from_millis(100);

pub struct Viewer {
    spool: Arc<Spool>,
    may_wait: bool,
    has_missed: bool,
    has_failed: bool,
}

impl Viewer {
    pub fn new(spool: Arc<Spool>, input_can_wait: bool) -> Self {
        Self { spool, may_wait: input_can_wait, has_missed: false, has_failed: false }
    }

    /// Whether the next packets are to be left out. The first time, it says why.
    pub fn is_behind(&mut self, name: &str) -> bool {
        if let Err(error) = self.spool.check() {
            if !std::mem::replace(&mut self.has_failed, true) {
                say(format_args!("cannot write to {name}: {error}; the recording goes on"));
            }
            return true;
        }
        let waits = self.may_wait && !self.has_missed;
        if self.spool.wait_until_below(MOST_UNSHOWN, Duration::ZERO)
            || (waits && self.spool.wait_until_below(MOST_UNSHOWN / 2, CATCH_UP_TIME))
        {
            return false;
        }
        if !std::mem::replace(&mut self.has_missed, true) {
            say(format_args!("{name} is too slow, and misses packets; the recording has them all"));
        }
        true
    }
}
