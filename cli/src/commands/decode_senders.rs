//! `decode` on a listener: a receiver for each sender.

use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;
use fastcobs::Batch;

use super::cutter::Cutter;
use super::leftover::{Pieces, finish_decoder};
use crate::decoding::{Decoder, Delivery, Options};
use crate::io::{self, Ending, Service, Sink};
use crate::output::Formatter;
use crate::status::{Loss, Status};

pub struct Senders<'a> {
    pub options: &'a Options,
    pub formatter: Formatter,
    pub sink: &'a mut Sink,
    pub batch: Batch,
}

pub struct Sender<'a> {
    peer: SocketAddr,
    /// There is none between two datagrams, or after bad text.
    cutter: Option<Cutter>,
    decoder: Decoder<'a>,
    last_arrival: Duration,
}

impl<'a> Senders<'a> {
    /// Returns whether the bytes were good in the input's format. Damage to frames does not count.
    fn decode(&mut self, sender: &mut Sender<'a>, bytes: &[u8], at_end: bool, status: &mut Status) -> Result<bool> {
        let cutter = sender.cutter.get_or_insert_with(|| Cutter::new(self.options.splitter()));
        let fault = cutter.cut(bytes, at_end, |pieces| {
            pieces.warnings.iter().for_each(|warning| status.note_sender(format_args!("{}: {warning}", sender.peer)));
            status.counts.add(pieces.counts);
            self.sink.add(|out| {
                let mut delivery =
                    Delivery { formatter: &self.formatter, tally: &mut status.tally, out, batch: &mut self.batch };
                pieces.data.iter().try_for_each(|piece| sender.decoder.decode(piece, &mut delivery))
            })
        })?;
        if let Some(message) = &fault {
            status.lose_from_sender(Loss::CutInput, 1, format_args!("{}: {message}", sender.peer));
        }
        if at_end || fault.is_some() {
            sender.cutter = None;
        }
        Ok(fault.is_none())
    }

    /// Notes that bytes have arrived, and the silence before them.
    fn arrive(&mut self, sender: &mut Sender<'a>, arrival: Duration, status: &mut Status) -> Result<()> {
        self.formatter.set_origin(Some(arrival), Some(sender.peer));
        let silence = arrival.saturating_sub(std::mem::replace(&mut sender.last_arrival, arrival));
        if silence < io::IDLE {
            return Ok(());
        }
        let (formatter, tally, batch) = (&self.formatter, &mut status.tally, &mut self.batch);
        self.sink.add(|out| sender.decoder.silence(silence, &mut Delivery { formatter, tally, out, batch }))
    }

    fn finish(&mut self, sender: &mut Sender<'a>, ending: Ending, status: &mut Status) -> Result<()> {
        let (formatter, tally, batch) = (&self.formatter, &mut status.tally, &mut self.batch);
        let dropped = self.sink.add(|out| {
            finish_decoder(&mut sender.decoder, self.options, ending, &mut Delivery { formatter, tally, out, batch })
        })?;
        if let Some(message) = dropped {
            status.lose_from_sender(Loss::UnfinishedPacket, 1, format_args!("{}: {message}", sender.peer));
        }
        Ok(())
    }
}

impl<'a> Service for Senders<'a> {
    type Sender = Sender<'a>;

    fn join(&mut self, peer: SocketAddr) -> Result<Sender<'a>> {
        Ok(Sender { peer, cutter: None, decoder: Decoder::new(self.options)?, last_arrival: io::now() })
    }

    fn piece(
        &mut self,
        sender: &mut Sender<'a>,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<ControlFlow<()>> {
        self.arrive(sender, arrival, status)?;
        if self.decode(sender, bytes, false, status)? {
            return Ok(ControlFlow::Continue(()));
        }
        self.finish(sender, Ending::Cut, status).map(ControlFlow::Break)
    }

    fn datagram(
        &mut self,
        sender: &mut Sender<'a>,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<()> {
        self.arrive(sender, arrival, status)?;
        self.decode(sender, bytes, true, status)?;
        if sender.decoder.must_finish_datagram() {
            self.finish(sender, Ending::Clean, status)?;
            sender.decoder.restart()?;
        }
        Ok(())
    }

    fn leave(&mut self, mut sender: Sender<'a>, ending: Ending, status: &mut Status) -> Result<()> {
        self.formatter.set_origin(Some(io::now()), Some(sender.peer));
        if sender.cutter.is_some() {
            self.decode(&mut sender, &[], ending == Ending::Clean, status)?;
        }
        if let Some(message) = sender.cutter.take().and_then(|cutter| cutter.break_off(Pieces::Stream)) {
            status.lose_from_sender(Loss::UnfinishedPacket, 1, format_args!("{}: {message}", sender.peer));
        }
        self.finish(&mut sender, ending, status)
    }

    fn flush(&mut self, _paused: bool, _status: &mut Status) -> Result<()> {
        self.sink.flush()
    }
}
