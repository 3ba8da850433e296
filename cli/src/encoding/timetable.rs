//! `--speed`: when to send what has a recorded time.

use std::time::{Duration, Instant};

use crate::io;

/// Times that go back further than this start a new timetable, as when files are joined or a clock was set. A smaller
/// step is only a packet that is out of order.
const LONGEST_STEP_BACK: Duration = Duration::from_secs(1);

/// Every time is counted from the first, so a late packet delays no other and nothing drifts.
pub struct Timetable {
    speed: f64,
    /// When the first packet was due, and its recorded time.
    origin: Option<(Instant, Duration)>,
    latest: Duration,
}

impl Timetable {
    pub fn new(speed: f64) -> Self {
        Self { speed, origin: None, latest: Duration::ZERO }
    }

    /// How long it is until the packet with this recorded time is due.
    pub fn time_until(&mut self, time: Duration) -> Duration {
        self.time_between(Instant::now(), time)
    }

    /// Waits until that packet is due, or the run is to end.
    pub fn wait_for(&mut self, time: Duration) {
        loop {
            let left = self.time_until(time);
            if left.is_zero() || io::is_ending() {
                return;
            }
            std::thread::sleep(left.min(io::IDLE));
        }
    }

    fn time_between(&mut self, now: Instant, time: Duration) -> Duration {
        if self.latest.saturating_sub(time) > LONGEST_STEP_BACK {
            *self = Self::new(self.speed);
        }
        self.latest = self.latest.max(time);
        let (start, first) = *self.origin.get_or_insert((now, time));
        let due = Duration::try_from_secs_f64(time.saturating_sub(first).as_secs_f64() / self.speed);
        due.unwrap_or(Duration::MAX).saturating_sub(now - start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For each pair of the clock and a recorded time, how long the wait is. All are in eighths of a second.
    fn waits(speed: f64, steps: &[(u32, u32)]) -> Vec<u128> {
        let (mut timetable, start, eighth) = (Timetable::new(speed), Instant::now(), Duration::from_millis(125));
        let wait = |&(now, time): &(u32, u32)| timetable.time_between(start + now * eighth, time * eighth);
        steps.iter().map(wait).map(|wait| wait.as_millis() / 125).collect()
    }

    #[test]
    fn a_late_packet_does_not_move_the_later_ones() {
        assert_eq!(waits(2.0, &[(0, 800), (0, 808), (11, 816), (11, 824)]), [0, 4, 0, 1]);
        assert_eq!(waits(f64::INFINITY, &[(0, 800), (0, 9000)]), [0, 0]);
    }

    #[test]
    fn only_a_long_step_back_starts_the_timetable_again() {
        assert_eq!(waits(1.0, &[(0, 800), (0, 816), (16, 812), (16, 820)]), [0, 16, 0, 4]);
        assert_eq!(waits(1.0, &[(0, 800), (5, 8), (5, 11)]), [0, 0, 3]);
    }
}
