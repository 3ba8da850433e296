//! Suspending a long packet for an urgent one, on a slow link.
//!
//! This module needs the features `alloc` and `checksum`, which are on by default. `PacedWriter` also needs `std`.
//!
//! [`rfc2687`] and [`ppp_cobs`] each have a sender that is handed packets with a class at any time, and is asked
//! for the next few bytes of the line. A higher class is more urgent. Their receivers are ordinary
//! [`Receive`](crate::stream::Receive)s.
//!
//! Bytes that wait in the kernel or in a driver cannot be overtaken. A [`Pacer`] says how many may be written by now,
//! and a `PacedWriter` writes them from a thread. Both senders are a [`Schedule`], and [`Whole`] makes one
//! of any other.

mod lane;
mod line_buffer;
#[cfg(feature = "std")]
mod paced_writer;
mod pacer;
pub mod ppp_cobs;
mod queues;
mod reports;
pub mod rfc2687;
mod schedule;
mod whole;

pub use lane::Lane;
#[cfg(feature = "std")]
pub use paced_writer::PacedWriter;
pub use pacer::{Pace, Pacer};
pub use queues::Refused;
pub use schedule::Schedule;
pub use whole::Whole;
