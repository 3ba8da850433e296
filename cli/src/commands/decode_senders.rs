//! `decode` on a listener: a receiver for each sender.

use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;

use super::cutter::Cutter;
use super::reading::stream_splitter;
use crate::args::StreamFormat;
use crate::decoding::{Decoder, Delivery, Options};
use crate::io::{self, Leaving, Service, Sink};
use crate::output::Formatter;
use crate::status::Status;

pub struct Senders<'a> {
    pub options: &'a Options,
    pub from: StreamFormat,
    pub formatter: Formatter,
    pub sink: &'a mut Sink,
}

pub struct Sender<'a> {
    peer: SocketAddr,
    /// There is none between two datagrams, or after bad text.
    cutter: Option<Cutter>,
    decoder: Decoder<'a>,
}

impl<'a> Senders<'a> {
    /// Returns whether the bytes were good in the input's format. Damage to frames does not count.
    fn decode(&mut self, sender: &mut Sender<'a>, bytes: &[u8], at_end: bool, status: &mut Status) -> Result<bool> {
        let cutter = sender.cutter.get_or_insert_with(|| Cutter::new(stream_splitter(self.from)));
        let fault = cutter.cut(bytes, at_end, |pieces| {
            pieces.warnings.iter().for_each(|warning| status.note_sender(format_args!("{}: {warning}", sender.peer)));
            self.sink.add(|out| {
                let mut delivery = Delivery { formatter: &self.formatter, tally: &mut status.tally, out };
                pieces.data.iter().try_for_each(|piece| sender.decoder.decode(piece, &mut delivery))
            })
        })?;
        if let Some(message) = &fault {
            status.cut_sender_short(format_args!("{}: {message}", sender.peer));
        }
        if at_end || fault.is_some() {
            sender.cutter = None;
        }
        Ok(fault.is_none())
    }

    fn finish(&mut self, sender: &mut Sender<'a>, status: &mut Status) -> Result<()> {
        let (formatter, tally) = (&self.formatter, &mut status.tally);
        self.sink.add(|out| sender.decoder.finish(&mut Delivery { formatter, tally, out }))
    }
}

impl<'a> Service for Senders<'a> {
    type Sender = Sender<'a>;

    fn join(&mut self, peer: SocketAddr) -> Result<Sender<'a>> {
        Ok(Sender { peer, cutter: None, decoder: Decoder::new(self.options)? })
    }

    fn piece(
        &mut self,
        sender: &mut Sender<'a>,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<ControlFlow<()>> {
        self.formatter.set_origin(Some(arrival), Some(sender.peer));
        if self.decode(sender, bytes, false, status)? {
            return Ok(ControlFlow::Continue(()));
        }
        self.finish(sender, status).map(ControlFlow::Break)
    }

    fn datagram(
        &mut self,
        sender: &mut Sender<'a>,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<()> {
        self.formatter.set_origin(Some(arrival), Some(sender.peer));
        self.decode(sender, bytes, true, status)?;
        if sender.decoder.must_finish_datagram() {
            self.finish(sender, status)?;
            sender.decoder.restart()?;
        }
        Ok(())
    }

    fn leave(&mut self, mut sender: Sender<'a>, _how: Leaving, status: &mut Status) -> Result<()> {
        self.formatter.set_origin(Some(io::now()), Some(sender.peer));
        if sender.cutter.is_some() {
            self.decode(&mut sender, &[], true, status)?;
        }
        self.finish(&mut sender, status)
    }

    fn flush(&mut self, paused: bool) -> Result<()> {
        self.sink.flush(paused)
    }
}
