//! `decode` on a listener or a recording: a receiver for each sender.

use std::net::SocketAddr;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;

use super::leftover::{SplitterOutput, finish_decoder};
use super::outlet::Outlet;
use super::push_splitter::PushSplitter;
use crate::decoding::{Decoder, Options};
use crate::io::{self, Ending, Service};
use crate::status::{Loss, Status};

pub struct SenderDecoder<'a> {
    name: String,
    /// The output names only a sender that has one.
    peer: Option<SocketAddr>,
    options: &'a Options,
    /// There is none between two datagrams, or after bad text.
    push_splitter: Option<PushSplitter>,
    decoder: Decoder<'a>,
    last_arrival: Duration,
}

impl<'a> SenderDecoder<'a> {
    pub fn new(name: String, peer: Option<SocketAddr>, options: &'a Options, time: Duration) -> Result<Self> {
        Ok(Self { name, peer, options, push_splitter: None, decoder: Decoder::new(options)?, last_arrival: time })
    }

    /// Takes the next bytes of a stream. After bad text it has ended, and breaks off.
    pub fn piece(
        &mut self,
        bytes: &[u8],
        arrival: Duration,
        outlet: &mut Outlet,
        status: &mut Status,
    ) -> Result<ControlFlow<()>> {
        self.arrive(arrival, outlet, status)?;
        if self.decode(bytes, false, outlet, status)? {
            return Ok(ControlFlow::Continue(()));
        }
        self.finish(Ending::Cut, outlet, status).map(ControlFlow::Break)
    }

    pub fn datagram(
        &mut self,
        bytes: &[u8],
        arrival: Duration,
        outlet: &mut Outlet,
        status: &mut Status,
    ) -> Result<()> {
        self.arrive(arrival, outlet, status)?;
        self.decode(bytes, true, outlet, status)?;
        if self.decoder.must_finish_datagram() {
            self.finish(Ending::Clean, outlet, status)?;
        }
        Ok(())
    }

    /// Ends the stream. Any more bytes start a new one, whose offsets count on.
    pub fn end(&mut self, ending: Ending, time: Duration, outlet: &mut Outlet, status: &mut Status) -> Result<()> {
        self.set_arrival(time, outlet);
        if self.push_splitter.is_some() {
            self.decode(&[], ending == Ending::Clean, outlet, status)?;
        }
        if let Some(message) =
            self.push_splitter.take().and_then(|push_splitter| push_splitter.break_off(SplitterOutput::Stream))
        {
            status.lose_from_sender(Loss::UnfinishedPacket, 1, format_args!("{}: {message}", self.name));
        }
        self.finish(ending, outlet, status)
    }

    /// What a silence or an end brings has the `time` of that on a listener, and on a single link that of the last
    /// bytes.
    fn set_arrival(&self, time: Duration, outlet: &mut Outlet) {
        outlet.formatter.set_arrival(Some(if self.peer.is_some() { time } else { self.last_arrival }), self.peer);
    }

    /// Notes that bytes have arrived, and the silence before them.
    fn arrive(&mut self, arrival: Duration, outlet: &mut Outlet, status: &mut Status) -> Result<()> {
        let silence = arrival.saturating_sub(self.last_arrival);
        if silence >= io::IDLE {
            self.set_arrival(arrival, outlet);
            outlet.deliver(status, |delivery| self.decoder.silence(silence, delivery))?;
        }
        self.last_arrival = arrival;
        self.set_arrival(arrival, outlet);
        Ok(())
    }

    /// Returns whether the bytes were good in the input's format. Damage to frames does not count.
    fn decode(&mut self, bytes: &[u8], at_end: bool, outlet: &mut Outlet, status: &mut Status) -> Result<bool> {
        let push_splitter = self.push_splitter.get_or_insert_with(|| PushSplitter::new(self.options.splitter()));
        let fault = push_splitter.push(bytes, at_end, |pieces| {
            pieces.warnings.iter().for_each(|warning| status.note_sender(format_args!("{}: {warning}", self.name)));
            status.counts.add(pieces.counts);
            outlet.deliver(status, |delivery| {
                pieces.data.iter().try_for_each(|piece| self.decoder.decode(piece, delivery))
            })
        })?;
        if let Some(message) = &fault {
            status.lose_from_sender(Loss::CutInput, 1, format_args!("{}: {message}", self.name));
        }
        if at_end || fault.is_some() {
            self.push_splitter = None;
        }
        Ok(fault.is_none())
    }

    fn finish(&mut self, ending: Ending, outlet: &mut Outlet, status: &mut Status) -> Result<()> {
        let dropped =
            outlet.deliver(status, |delivery| finish_decoder(&mut self.decoder, self.options, ending, delivery))?;
        if let Some(message) = dropped {
            status.lose_from_sender(Loss::UnfinishedPacket, 1, format_args!("{}: {message}", self.name));
        }
        self.decoder.restart()
    }
}

pub struct DecodingService<'a> {
    pub options: &'a Options,
    pub outlet: &'a mut Outlet,
}

impl<'a> Service for DecodingService<'a> {
    type Sender = SenderDecoder<'a>;

    fn join(&mut self, peer: SocketAddr) -> Result<SenderDecoder<'a>> {
        SenderDecoder::new(peer.to_string(), Some(peer), self.options, io::now())
    }

    fn piece(
        &mut self,
        sender: &mut SenderDecoder<'a>,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<ControlFlow<()>> {
        sender.piece(bytes, arrival, self.outlet, status)
    }

    fn datagram(
        &mut self,
        sender: &mut SenderDecoder<'a>,
        bytes: &[u8],
        arrival: Duration,
        status: &mut Status,
    ) -> Result<()> {
        sender.datagram(bytes, arrival, self.outlet, status)
    }

    fn leave(
        &mut self,
        mut sender: SenderDecoder<'a>,
        ending: Ending,
        time: Duration,
        status: &mut Status,
    ) -> Result<()> {
        sender.end(ending, time, self.outlet, status)
    }

    fn flush(&mut self, _paused: bool, _status: &mut Status) -> Result<()> {
        self.outlet.sink.flush()
    }
}
