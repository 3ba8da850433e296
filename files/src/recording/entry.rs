//! What a recording holds.

use std::sync::Arc;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    Received,
    Sent,
}

/// How a sender's bytes came.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Medium {
    /// A pipe, a file, or a connection that the tool made.
    Stream,
    Port,
    /// One of a listener's connections.
    Connection,
    /// Each read is a datagram.
    Datagrams,
}

impl Medium {
    pub(super) const ALL: [Self; 4] = [Self::Stream, Self::Port, Self::Connection, Self::Datagrams];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Stream => "stream",
            Self::Port => "port",
            Self::Connection => "connection",
            Self::Datagrams => "datagrams",
        }
    }

    /// Whether the sender's name is a `peer`, and not the name of the whole input.
    pub fn has_peer(self) -> bool {
        matches!(self, Self::Connection | Self::Datagrams)
    }
}

#[derive(Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Sender {
    pub name: String,
    pub medium: Medium,
}

/// How a sender's bytes ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    /// The sender said that this was all.
    Closed,
    /// The run ended first, or the recording does.
    Stopped,
    /// The link broke off, or the run was killed.
    Cut,
}

impl End {
    pub(super) const ALL: [Self; 3] = [Self::Closed, Self::Stopped, Self::Cut];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Closed => "closed",
            Self::Stopped => "stopped",
            Self::Cut => "cut",
        }
    }
}

/// What the run could not read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lost {
    /// The system dropped them.
    Datagrams,
    /// They were turned away.
    Senders,
    /// They were cut short.
    Inputs,
}

impl Lost {
    pub const ALL: [Self; 3] = [Self::Datagrams, Self::Senders, Self::Inputs];

    pub fn name(self) -> &'static str {
        match self {
            Self::Datagrams => "datagrams",
            Self::Senders => "senders",
            Self::Inputs => "inputs",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event<'a> {
    Bytes(&'a [u8]),
    /// Some of this sender's blocks are not in the recording, so no frame may go on past here.
    Gap,
    End(End),
    /// The sender is the input as a whole.
    Lost(Lost, u64),
}

pub struct Entry<'a> {
    pub sender: Arc<Sender>,
    pub direction: Direction,
    /// Counted from 1970.
    pub time: Duration,
    pub event: Event<'a>,
}
