//! The queues of a socket or a port, where the system tells nothing about them.

use std::time::Duration;

use super::descriptors::Descriptor;

pub const END_MARK: u64 = 0;

pub fn unsent_bytes(_output: &impl Descriptor) -> Option<u64> {
    None
}

pub fn dropped_datagrams(_socket: &impl Descriptor) -> Option<u32> {
    None
}

pub fn unanswered_for(_connection: &impl Descriptor) -> Option<Duration> {
    None
}

pub fn retry_at_least_every(_connection: &impl Descriptor, _interval: Duration) {}
