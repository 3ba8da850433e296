//! Records what a listener's senders do, before a command's service sees it.

use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;
use fastcobs_files::recording::{Direction, Medium};

use super::ending::Ending;
use super::recorder::{Tap, Taps};
use super::service::Service;
use crate::status::Status;

pub struct Recorded<'a, S> {
    service: &'a mut S,
    taps: Taps,
    medium: Medium,
    /// The listener's own, for the losses that are no sender's.
    own: Tap,
}

impl<'a, S> Recorded<'a, S> {
    pub fn new(service: &'a mut S, taps: Taps, name: String, medium: Medium) -> Self {
        Self { service, own: taps.tap(name, Medium::Stream, Direction::Received), taps, medium }
    }
}

impl<S: Service> Service for Recorded<'_, S> {
    type Sender = (Tap, S::Sender);

    fn join(&mut self, peer: SocketAddr) -> Result<Self::Sender> {
        Ok((self.taps.tap(peer.to_string(), self.medium, Direction::Received), self.service.join(peer)?))
    }

    fn piece(
        &mut self,
        (tap, sender): &mut Self::Sender,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<ControlFlow<()>> {
        tap.bytes(arrival, bytes);
        let flow = self.service.piece(sender, bytes, arrival, status)?;
        if flow.is_break() {
            tap.end(arrival, Ending::Cut);
        }
        Ok(flow)
    }

    fn datagram(
        &mut self,
        (tap, sender): &mut Self::Sender,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<()> {
        tap.bytes(arrival, bytes);
        self.service.datagram(sender, bytes, arrival, status)
    }

    fn leave(
        &mut self,
        (tap, sender): Self::Sender,
        ending: Ending,
        time: Duration,
        status: &mut Status,
    ) -> Result<()> {
        tap.end(time, ending);
        self.service.leave(sender, ending, time, status)
    }

    fn flush(&mut self, paused: bool, status: &mut Status) -> Result<()> {
        self.service.flush(paused, status)?;
        self.own.check()
    }
}
