//! A receiver's counters.

use core::borrow::Borrow;
use core::iter::Sum;
use core::ops::AddAssign;

use crate::error::{Error, ErrorKind};

/// The packets, bytes and damage that a receiver has given. Those of several receivers add up.
///
/// ```
/// use fastcobs::stream::{Receive, Receiver, Stats};
///
/// let mut links = [Receiver::new(fastcobs::Codec::default()), Receiver::new(fastcobs::Codec::default())];
/// for link in &mut links {
///     link.receive(&mut &b"\x04one\0"[..]);
/// }
/// let mut total: Stats = links.iter().map(Receiver::stats).sum();
/// total += links[0].stats();
/// assert_eq!((total.packets(), total.bytes()), (3, 9));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    packets: u64,
    bytes: u64,
    damage: [u64; ErrorKind::ALL.len()],
}

impl Stats {
    /// The good packets.
    pub fn packets(&self) -> u64 {
        self.packets
    }

    /// The bytes of the good packets, without checksums.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The damage of all kinds.
    pub fn damaged(&self) -> u64 {
        self.damage.iter().sum()
    }

    /// Each kind of damage that has occurred, and how often.
    pub fn damage(&self) -> impl Iterator<Item = (ErrorKind, u64)> {
        ErrorKind::ALL.into_iter().zip(self.damage).filter(|&(_, count)| count > 0)
    }

    /// Counts some packets and their bytes.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(super) fn count_packets(&mut self, packets: usize, bytes: usize) {
        self.packets += packets as u64;
        self.bytes += bytes as u64;
    }

    /// Counts a packet of some length, or damage, for a frame that starts at `offset`. Returns what
    /// [`Receive::advance`](super::Receive::advance) announces for it.
    #[inline]
    pub fn count(&mut self, outcome: Result<usize, ErrorKind>, offset: u64) -> Result<(), Error> {
        match outcome {
            Ok(len) => {
                self.packets += 1;
                self.bytes += len as u64;
                Ok(())
            }
            Err(kind) => {
                self.damage[kind as usize] += 1;
                Err(Error::damage(kind, offset))
            }
        }
    }
}

impl<S: Borrow<Stats>> AddAssign<S> for Stats {
    fn add_assign(&mut self, other: S) {
        let other = other.borrow();
        self.packets += other.packets;
        self.bytes += other.bytes;
        for (count, more) in self.damage.iter_mut().zip(other.damage) {
            *count += more;
        }
    }
}

impl<S: Borrow<Stats>> Sum<S> for Stats {
    fn sum<I: Iterator<Item = S>>(all: I) -> Self {
        let mut total = Self::default();
        all.for_each(|one| total += one);
        total
    }
}
