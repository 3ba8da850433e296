//! `encode` on a listener: every sender's packets go into one stream, whole.

use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;

use super::leftover::SplitterOutput;
use super::push_splitter::PushSplitter;
use crate::encoding::Encoder;
use crate::input::{Format, Packets, Pattern};
use crate::io::{Ending, Service};
use crate::status::{Loss, Status};

pub struct EncodingService<'a> {
    pub format: Format,
    pub limit: usize,
    pub split: Option<usize>,
    pub extract: Option<&'a Pattern>,
    pub encoder: &'a mut dyn Encoder,
}

pub struct SenderInput {
    peer: SocketAddr,
    /// There is none until a connection sends, so that a port scan makes no empty packet.
    push_splitter: Option<PushSplitter>,
}

impl EncodingService<'_> {
    /// A packet that the scheme cannot carry is left out, so that it costs no other.
    fn encode(&mut self, packets: &Packets<'_>, peer: SocketAddr, status: &mut Status) -> Result<()> {
        self.encoder.encode(packets, status, &|refusal, status| {
            status.lose_from_sender(Loss::RefusedPacket, 1, format_args!("{peer}: {refusal}"));
            Ok(())
        })
    }

    fn split_and_encode(
        &mut self,
        sender: &mut SenderInput,
        bytes: &[u8],
        at_end: bool,
        status: &mut Status,
    ) -> Result<ControlFlow<()>> {
        let push_splitter = sender.push_splitter.get_or_insert_with(|| {
            let mut splitter = self.format.splitter(self.limit, self.split);
            splitter.extract(self.extract);
            PushSplitter::new(splitter)
        });
        let fault = push_splitter.push(bytes, at_end, |packets| {
            packets.warnings.iter().for_each(|warning| status.note_sender(format_args!("{}: {warning}", sender.peer)));
            status.counts.add(packets.counts);
            self.encode(packets, sender.peer, status)
        })?;
        let Some(message) = fault else { return Ok(ControlFlow::Continue(())) };
        status.lose_from_sender(Loss::CutInput, 1, format_args!("{}: {message}", sender.peer));
        Ok(ControlFlow::Break(()))
    }
}

impl Service for EncodingService<'_> {
    type Sender = SenderInput;

    fn join(&mut self, peer: SocketAddr) -> Result<SenderInput> {
        Ok(SenderInput { peer, push_splitter: None })
    }

    fn piece(
        &mut self,
        sender: &mut SenderInput,
        bytes: &[u8],
        _: Duration,
        status: &mut Status,
    ) -> Result<ControlFlow<()>> {
        self.split_and_encode(sender, bytes, false, status)
    }

    fn datagram(&mut self, sender: &mut SenderInput, bytes: &[u8], _: Duration, status: &mut Status) -> Result<()> {
        self.encode(&Packets { data: vec![bytes], ..Packets::default() }, sender.peer, status)
    }

    /// Only the sender can say that its last packet is whole.
    fn leave(&mut self, mut sender: SenderInput, ending: Ending, _: Duration, status: &mut Status) -> Result<()> {
        if ending == Ending::Clean && sender.push_splitter.is_some() {
            _ = self.split_and_encode(&mut sender, &[], true, status)?;
        } else if let Some(message) =
            sender.push_splitter.and_then(|push_splitter| push_splitter.break_off(SplitterOutput::Packets))
        {
            status.lose_from_sender(Loss::UnfinishedPacket, 1, format_args!("{}: {message}", sender.peer));
        }
        Ok(())
    }

    fn flush(&mut self, paused: bool, status: &mut Status) -> Result<()> {
        self.encoder.flush(paused, status)
    }
}
