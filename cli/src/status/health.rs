//! What a run on a live stream says while it lasts, since its end may be days away.

use std::time::{Duration, Instant};

use super::message::say;
use super::tally::{LISTED, Tally};

pub(super) const DETECT_HINT: &str = "`fastcobs detect` finds the framing of a recording";

/// How long bytes may arrive without a good packet before the settings are doubted.
const WARN_AFTER: Duration = Duration::from_secs(2);

/// The time between two counts of damage. It starts at the first and doubles up to the second.
const FIRST_INTERVAL: Duration = Duration::from_secs(2);
const LONGEST_INTERVAL: Duration = Duration::from_secs(60);

pub(super) struct Health {
    first_byte: Option<Instant>,
    has_warned: bool,
    /// The damage that the user knows of, and since when there has been more.
    reported_damage: u64,
    unreported_since: Option<Instant>,
    interval: Duration,
}

impl Health {
    pub fn new() -> Self {
        Self {
            first_byte: None,
            has_warned: false,
            reported_damage: LISTED as u64,
            unreported_since: None,
            interval: FIRST_INTERVAL,
        }
    }

    /// Says so, once, if `arrived` bytes have brought no good packet, or only the few that noise makes by chance.
    pub fn warn_of_wrong_settings(&mut self, arrived: u64, tally: &Tally) {
        if self.has_warned || arrived == 0 || self.first_byte.get_or_insert_with(Instant::now).elapsed() < WARN_AFTER {
            return;
        }
        let result = match tally.packets {
            0 => "no good packet",
            _ if tally.is_nearly_all_damage() && tally.damaged() > LISTED as u64 => "hardly a good packet",
            _ => return,
        };
        say(format_args!(
            "{arrived} bytes have arrived, but {result}; check that the baud rate, the parity, --scheme, --delimiter \
             and --checksum match the sender's; {DETECT_HINT}"
        ));
        self.has_warned = true;
    }

    /// Gives the counts from time to time, while there is damage that is not listed.
    pub fn count_damage(&mut self, tally: &Tally) {
        let damaged = tally.damaged();
        if damaged <= self.reported_damage
            || self.unreported_since.get_or_insert_with(Instant::now).elapsed() < self.interval
        {
            return;
        }
        say(format_args!("so far {} good and {damaged} damaged frames: {}", tally.packets, tally.kinds()));
        self.reported_damage = damaged;
        self.unreported_since = None;
        self.interval = LONGEST_INTERVAL.min(2 * self.interval);
    }
}
