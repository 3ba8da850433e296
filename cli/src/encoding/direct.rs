//! Encodes packets in their order, as fast as the output takes them.

use std::io::{self, Write};
use std::ops::Range;

use anyhow::Result;
use fastcobs::Codec;
use fastcobs::realtime::Schedule;
use rayon::ThreadPool;

use super::encoder::{Encoder, OnRefusal};
use super::refusal::Refusal;
use crate::framing::Framing;
use crate::input::Packets;
use crate::io::Sink;
use crate::output::{Records, hex};
use crate::status::Status;

pub struct Direct<'a> {
    framing: &'a Framing,
    sender: Box<dyn Schedule>,
    pool: Option<ThreadPool>,
    sink: Sink,
    hex: bool,
    /// It is empty between two calls.
    wire: Vec<u8>,
}

impl<'a> Direct<'a> {
    pub fn new(framing: &'a Framing, pool: Option<ThreadPool>, sink: Sink, hex: bool) -> Result<Self> {
        Ok(Self { framing, sender: framing.sender()?, pool, sink, hex, wire: Vec::new() })
    }

    /// Goes on with a stream that is open. If any packet is refused, it writes none and returns false.
    fn encode_batch(&mut self, codec: Codec, packets: &[&[u8]], status: &mut Status) -> Result<bool> {
        // A batch opens a stream if it finds none, so the last delimiter is put back.
        self.wire.push(codec.delimiter());
        let encoded = match &self.pool {
            Some(pool) => pool.install(|| codec.par_encode_batch(packets, &mut self.wire)),
            None => codec.encode_batch(packets, &mut self.wire),
        };
        if encoded.is_ok() {
            status.tally.count(packets.len(), packets.iter().map(|packet| packet.len()).sum());
            let wire = &self.wire[1..];
            self.sink
                .add(|out| if self.hex { hex_frames(wire, codec.delimiter(), out) } else { out.write_all(wire) })?;
        }
        self.wire.clear();
        Ok(encoded.is_ok())
    }

    fn encode_in_turn(
        &mut self,
        packets: &Packets<'_>,
        indices: Range<usize>,
        status: &mut Status,
        on_refusal: OnRefusal<'_>,
    ) -> Result<()> {
        let makes_records = self.sink.takes_records();
        for index in indices {
            // A record must be readable without those before it. A new sender opens it as it would a stream.
            if makes_records && !self.framing.spans_frames() {
                self.sender = self.framing.sender()?;
            }
            let packet = packets.data[index];
            if let Err(error) = self.sender.send_in(self.framing.lane(packets, index), packet, &mut self.wire) {
                self.write_wire()?;
                on_refusal(Refusal { error, number: status.tally.packets + 1, len: packet.len() }, status)?;
                continue;
            }
            status.tally.packet(packet.len());
            if makes_records {
                self.sender.flush(&mut self.wire);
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
        let mut left = 0..packets.data.len();
        if let Framing::Delimited(codec) = *self.framing
            && left.len() > 1
            && !self.sink.takes_records()
        {
            // The sender takes the first packet, since it knows whether a flag must go before it.
            let before = status.tally.packets;
            self.encode_in_turn(packets, 0..1, status, on_refusal)?;
            if status.tally.packets > before && self.encode_batch(codec, &packets.data[1..], status)? {
                return Ok(());
            }
            left.start = 1;
        }
        self.encode_in_turn(packets, left, status, on_refusal)
    }

    /// In a pause, idle fill pushes out the last bits of a frame. Without one it would only make the stream longer.
    fn flush(&mut self, paused: bool, _status: &mut Status) -> Result<()> {
        if paused {
            self.sender.pause(&mut self.wire);
            self.write_wire()?;
        }
        self.sink.flush(paused)
    }

    fn finish(mut self: Box<Self>, _status: &mut Status) -> Result<Sink> {
        self.sender.flush(&mut self.wire);
        self.write_wire()?;
        self.sink.flush(false).map(|()| self.sink)
    }
}

/// One line for each frame, with the delimiters before and after it.
fn hex_frames(wire: &[u8], delimiter: u8, out: &mut impl Write) -> io::Result<()> {
    wire.split_inclusive(|&byte| byte == delimiter)
        .try_for_each(|part| if part.len() > 1 { hex::line(part, out) } else { hex::digits(part, out) })
}
