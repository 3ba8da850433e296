//! `encode` on a listener: every sender's packets go into one stream, whole.

use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;

use super::cutter::Cutter;
use super::leftover::Pieces;
use crate::encoding::Encoder;
use crate::input::{Format, Packets, Pattern};
use crate::io::{Ending, Service};
use crate::status::{Loss, Status};

pub struct Senders<'a> {
    pub format: Format,
    pub limit: usize,
    pub split: Option<usize>,
    pub extract: Option<&'a Pattern>,
    pub encoder: &'a mut dyn Encoder,
}

pub struct Sender {
    peer: SocketAddr,
    /// There is none until a connection sends, so that a port scan makes no empty packet.
    cutter: Option<Cutter>,
}

impl Senders<'_> {
    /// A packet that the scheme cannot carry is left out, so that it costs no other.
    fn encode(&mut self, packets: &Packets<'_>, peer: SocketAddr, status: &mut Status) -> Result<()> {
        self.encoder.encode(packets, status, &|refusal, status| {
            status.lose_from_sender(Loss::RefusedPacket, 1, format_args!("{peer}: {refusal}"));
            Ok(())
        })
    }

    fn cut(&mut self, sender: &mut Sender, bytes: &[u8], at_end: bool, status: &mut Status) -> Result<ControlFlow<()>> {
        let cutter = sender.cutter.get_or_insert_with(|| {
            let mut splitter = self.format.splitter(self.limit, self.split);
            splitter.extract(self.extract);
            Cutter::new(splitter)
        });
        let fault = cutter.cut(bytes, at_end, |packets| {
            packets.warnings.iter().for_each(|warning| status.note_sender(format_args!("{}: {warning}", sender.peer)));
            status.counts.add(packets.counts);
            self.encode(packets, sender.peer, status)
        })?;
        let Some(message) = fault else { return Ok(ControlFlow::Continue(())) };
        status.lose_from_sender(Loss::CutInput, 1, format_args!("{}: {message}", sender.peer));
        Ok(ControlFlow::Break(()))
    }
}

impl Service for Senders<'_> {
    type Sender = Sender;

    fn join(&mut self, peer: SocketAddr) -> Result<Sender> {
        Ok(Sender { peer, cutter: None })
    }

    fn piece(
        &mut self,
        sender: &mut Sender,
        bytes: &[u8],
        _: Duration,
        status: &mut Status,
    ) -> Result<ControlFlow<()>> {
        self.cut(sender, bytes, false, status)
    }

    fn datagram(&mut self, sender: &mut Sender, bytes: &[u8], _: Duration, status: &mut Status) -> Result<()> {
        self.encode(&Packets { data: vec![bytes], ..Packets::default() }, sender.peer, status)
    }

    /// Only the sender can say that its last packet is whole.
    fn leave(&mut self, mut sender: Sender, ending: Ending, _: Duration, status: &mut Status) -> Result<()> {
        if ending == Ending::Clean && sender.cutter.is_some() {
            _ = self.cut(&mut sender, &[], true, status)?;
        } else if let Some(message) = sender.cutter.and_then(|cutter| cutter.break_off(Pieces::Packets)) {
            status.lose_from_sender(Loss::UnfinishedPacket, 1, format_args!("{}: {message}", sender.peer));
        }
        Ok(())
    }

    fn flush(&mut self, paused: bool, status: &mut Status) -> Result<()> {
        self.encoder.flush(paused, status)
    }
}
