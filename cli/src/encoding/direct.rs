//! Encodes packets in their order, as fast as the output takes them.

use std::io::{self, Write};

use anyhow::Result;
use fastcobs::Error;
use fastcobs::realtime::{Lane, Schedule};
use fastcobs::stream::{self, Transmit};
use rayon::ThreadPool;

use super::encoder::{Encoder, OnRefusal};
use super::refusal::Refusal;
use crate::framing::Framing;
use crate::input::Packets;
use crate::io::Sink;
use crate::output::{Records, hex};
use crate::status::Status;

enum Sender {
    /// It alone can send many packets at once.
    Delimited(Box<stream::Sender>),
    Other(Box<dyn Schedule>),
}

impl Sender {
    fn new(framing: &Framing) -> Result<Self> {
        Ok(match framing {
            Framing::Delimited(codec) => Self::Delimited(Box::new(stream::Sender::new(*codec))),
            _ => Self::Other(framing.sender()?),
        })
    }

    fn send_in(&mut self, lane: Lane, packet: &[u8], wire: &mut Vec<u8>) -> Result<(), Error> {
        match self {
            Self::Delimited(sender) => sender.send(packet, wire),
            Self::Other(sender) => sender.send_in(lane, packet, wire),
        }
    }

    fn as_transmit(&mut self) -> &mut dyn Transmit {
        match self {
            Self::Delimited(sender) => sender,
            Self::Other(sender) => sender,
        }
    }
}

pub struct Direct<'a> {
    framing: &'a Framing,
    sender: Sender,
    pool: Option<ThreadPool>,
    sink: Sink,
    hex: bool,
    /// It is empty between two calls.
    wire: Vec<u8>,
}

impl<'a> Direct<'a> {
    pub fn new(framing: &'a Framing, pool: Option<ThreadPool>, sink: Sink, hex: bool) -> Result<Self> {
        Ok(Self { framing, sender: Sender::new(framing)?, pool, sink, hex, wire: Vec::new() })
    }

    /// Returns false, and writes nothing, if the packets have to go in turn or any of them is refused.
    fn encode_batch(&mut self, packets: &[&[u8]], status: &mut Status) -> Result<bool> {
        let Sender::Delimited(sender) = &mut self.sender else { return Ok(false) };
        let sent = match &self.pool {
            Some(pool) => pool.install(|| sender.par_send_batch(packets, &mut self.wire)),
            None => sender.send_batch(packets, &mut self.wire),
        };
        if sent.is_err() {
            return Ok(false);
        }
        status.tally.count(packets.len(), packets.iter().map(|packet| packet.len()).sum());
        let delimiter = self.framing.codec().delimiter();
        let wire = &self.wire;
        let written =
            self.sink.add(|out| if self.hex { hex_frames(wire, delimiter, out) } else { out.write_all(wire) });
        self.wire.clear();
        written.map(|()| true)
    }

    fn encode_in_turn(&mut self, packets: &Packets<'_>, status: &mut Status, on_refusal: OnRefusal<'_>) -> Result<()> {
        let makes_records = self.sink.takes_records();
        for (index, &packet) in packets.data.iter().enumerate() {
            // A record must be readable without those before it. A new sender opens it as it would a stream.
            if makes_records && !self.framing.spans_frames() {
                self.sender = Sender::new(self.framing)?;
            }
            if let Err(error) = self.sender.send_in(self.framing.lane(packets, index), packet, &mut self.wire) {
                self.write_wire()?;
                on_refusal(Refusal { error, number: status.tally.packets + 1, len: packet.len() }, status)?;
                continue;
            }
            status.tally.packet(packet.len());
            if makes_records {
                self.sender.as_transmit().flush(&mut self.wire);
                self.write_wire()?;
                self.sink.add(Records::end_record)?;
            } else if self.hex {
                self.write_wire()?;
            }
        }
        self.write_wire()
    }

    fn write_wire(&mut self) -> Result<()> {
        let is_line = self.hex && !self.wire.is_empty();
        let written = self.sink.add(|out| if is_line { hex::line(&self.wire, out) } else { out.write_all(&self.wire) });
        self.wire.clear();
        written
    }
}

impl Encoder for Direct<'_> {
    fn encode(&mut self, packets: &Packets<'_>, status: &mut Status, on_refusal: OnRefusal<'_>) -> Result<()> {
        if !self.sink.takes_records() && self.encode_batch(&packets.data, status)? {
            return Ok(());
        }
        self.encode_in_turn(packets, status, on_refusal)
    }

    /// In a pause, idle fill pushes out the last bits of a frame. Without one it would only make the stream longer.
    fn flush(&mut self, paused: bool, _status: &mut Status) -> Result<()> {
        if paused {
            self.sender.as_transmit().pause(&mut self.wire);
            self.write_wire()?;
        }
        self.sink.flush()
    }

    fn finish(mut self: Box<Self>, _status: &mut Status) -> Result<Sink> {
        self.sender.as_transmit().flush(&mut self.wire);
        self.write_wire()?;
        self.sink.flush().map(|()| self.sink)
    }
}

/// One line for each frame, with the delimiters before and after it.
fn hex_frames(wire: &[u8], delimiter: u8, out: &mut impl Write) -> io::Result<()> {
    wire.split_inclusive(|&byte| byte == delimiter)
        .try_for_each(|part| if part.len() > 1 { hex::line(part, out) } else { hex::digits(part, out) })
}
