//! How many bytes a line can take by a given time.

use core::time::Duration;

use crate::error::{Error, ErrorKind};

const NANOS_PER_SECOND: u128 = 1_000_000_000;

/// A line's speed, and how far a writer may run ahead of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pace {
    /// The line's speed. If the line is in fact slower, the difference gathers in its buffer.
    pub bits_per_second: u64,
    /// The bits that a byte takes on the line. It is 8 by default, and 10 on a serial port set to 8N1.
    pub bits_per_byte: u8,
    /// How much line time is written ahead: by default 4 ms, and never less than two bytes. An urgent packet waits
    /// this long at most. A writer that wakes more than three quarters of it late leaves the line idle.
    pub lead: Duration,
}

impl Pace {
    /// This speed, and the defaults.
    pub const fn new(bits_per_second: u64) -> Self {
        Self { bits_per_second, bits_per_byte: 8, lead: Duration::from_millis(4) }
    }
}

/// Keeps a writer a few bytes ahead of its line. It has no clock: times are arguments, counted from any fixed moment.
///
/// Time in which the line was idle is not made up for, since a burst would sit in a buffer.
///
/// ```
/// use core::time::Duration;
/// use fastcobs::realtime::{Pace, Pacer, rfc2687};
///
/// let mut sender = rfc2687::Sender::new(&Default::default())?;
/// sender.push(0, vec![0x55; 1500])?;
///
/// let (mut pacer, mut line, now) = (Pacer::new(Pace::new(32_000))?, [0; 64], Duration::ZERO);
/// let len = sender.pull(&mut line[..pacer.room(now).min(64)]);
/// pacer.record(now, len);
/// assert_eq!((len, pacer.due()), (16, Duration::from_millis(1)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Pacer {
    /// The times below are in ticks, of which a bit lasts a billion. So no rounding adds up.
    ticks_per_nano: u128,
    byte_ticks: u128,
    lead_ticks: u128,
    /// When the line will have sent all that was written.
    busy_until: u128,
}

impl Pacer {
    /// A pacer for an idle line. A speed or a byte of zero bits is [`ErrorKind::Unsupported`].
    pub fn new(pace: Pace) -> Result<Self, Error> {
        if pace.bits_per_second == 0 || pace.bits_per_byte == 0 {
            return Err(Error::setting(ErrorKind::Unsupported));
        }
        let ticks_per_nano = u128::from(pace.bits_per_second);
        let byte_ticks = u128::from(pace.bits_per_byte) * NANOS_PER_SECOND;
        let lead_ticks = pace.lead.as_nanos().saturating_mul(ticks_per_nano).max(2 * byte_ticks);
        Ok(Self { ticks_per_nano, byte_ticks, lead_ticks, busy_until: 0 })
    }

    /// How many bytes may be written at `now`.
    pub fn room(&self, now: Duration) -> usize {
        let ahead = self.busy_until.saturating_sub(self.ticks(now));
        usize::try_from(self.lead_ticks.saturating_sub(ahead) / self.byte_ticks).unwrap_or(usize::MAX)
    }

    /// Notes that `bytes` were written at `now`.
    pub fn record(&mut self, now: Duration, bytes: usize) {
        let start = self.busy_until.max(self.ticks(now));
        self.busy_until = start.saturating_add(bytes as u128 * self.byte_ticks);
    }

    /// When to write again. From then on there is room for a quarter of the lead, and for at least one byte.
    pub fn due(&self) -> Duration {
        let refill = (self.lead_ticks / 4).max(self.byte_ticks);
        let nanos = self.busy_until.saturating_sub(self.lead_ticks - refill).div_ceil(self.ticks_per_nano);
        let seconds = u64::try_from(nanos / NANOS_PER_SECOND).unwrap_or(u64::MAX);
        Duration::new(seconds, (nanos % NANOS_PER_SECOND) as u32)
    }

    fn ticks(&self, time: Duration) -> u128 {
        time.as_nanos().saturating_mul(self.ticks_per_nano)
    }
}
