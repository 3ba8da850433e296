//! From packets to the bytes of a stream.

use std::fmt;
use std::io::{self, Write};

use anyhow::Result;
use fastcobs::stream::Transmit;
use fastcobs::{Codec, Error, ErrorKind};
use rayon::ThreadPool;

use crate::framing::Framing;
use crate::io::Sink;
use crate::output::{Records, hex};
use crate::status::Tally;

pub struct Encoder<'a> {
    framing: &'a Framing,
    sender: Box<dyn Transmit>,
    batches: Option<(Codec, ThreadPool)>,
    sink: &'a mut Sink,
    hex: bool,
    wire: Vec<u8>,
}

impl<'a> Encoder<'a> {
    pub fn new(framing: &'a Framing, pool: Option<ThreadPool>, sink: &'a mut Sink, hex: bool) -> Result<Self> {
        let batches = match (framing, pool) {
            (Framing::Delimited(codec), Some(pool)) if !sink.takes_records() => Some((*codec, pool)),
            _ => None,
        };
        // On a link that has come back, a delimiter ends the frame that the other end may hold a part of.
        if !hex {
            sink.set_greeting(framing.delimiter().into_iter().collect());
        }
        Ok(Self { framing, sender: framing.sender()?, batches, sink, hex, wire: Vec::new() })
    }

    /// Adds the frames of `packets` to the output, up to the first that is refused. The error is then a [`Refusal`].
    pub fn encode(&mut self, mut packets: &[&[u8]], tally: &mut Tally) -> Result<()> {
        if self.sink.takes_records() {
            return packets.iter().try_for_each(|packet| self.encode_record(packet, tally));
        }
        // The sender opens the stream. It also takes over a batch that has a refused packet, to write those before.
        if self.batches.is_some() && tally.packets == 0 && packets.len() > 1 {
            self.encode_in_turn(&packets[..1], tally)?;
            packets = &packets[1..];
        }
        if let Some((codec, pool)) = self.batches.as_ref().filter(|_| tally.packets > 0) {
            // A batch goes on with a stream that is not empty, so the last delimiter is put back.
            self.wire.clear();
            self.wire.push(codec.delimiter());
            if pool.install(|| codec.par_encode_batch(packets, &mut self.wire)).is_ok() {
                packets.iter().for_each(|packet| tally.packet(packet.len()));
                let (wire, delimiter) = (&self.wire[1..], codec.delimiter());
                return self
                    .sink
                    .add(|out| if self.hex { hex_frames(wire, delimiter, out) } else { out.write_all(wire) });
            }
        }
        self.encode_in_turn(packets, tally)
    }

    fn encode_in_turn(&mut self, packets: &[&[u8]], tally: &mut Tally) -> Result<()> {
        self.wire.clear();
        self.sink.add(|out| {
            let mut result = Ok(());
            for packet in packets {
                if let Err(error) = self.sender.send(packet, &mut self.wire) {
                    result = Err(Refusal { error, number: tally.packets + 1, len: packet.len() }.into());
                    break;
                }
                tally.packet(packet.len());
                if self.hex {
                    hex::line(&self.wire, out)?;
                    self.wire.clear();
                }
            }
            out.write_all(&self.wire).map(|()| result)
        })?
    }

    /// Makes a record that can be read without those before it. A new sender opens it as it would a stream.
    fn encode_record(&mut self, packet: &[u8], tally: &mut Tally) -> Result<()> {
        if !self.framing.spans_frames() {
            self.sender = self.framing.sender()?;
        }
        self.encode_in_turn(&[packet], tally)?;
        self.complete_last_byte()?;
        self.sink.add(Records::end_record)
    }

    /// Passes the output on. With `paused`, idle fill pushes out the last bits of a frame; without a pause it would
    /// only make the stream longer.
    pub fn flush(&mut self, paused: bool) -> Result<()> {
        if paused {
            self.complete_last_byte()?;
        }
        self.sink.flush(paused)
    }

    /// Passes on the last of the output.
    pub fn finish(&mut self) -> Result<()> {
        self.complete_last_byte()?;
        self.sink.flush(false)
    }

    fn complete_last_byte(&mut self) -> Result<()> {
        self.wire.clear();
        self.sender.flush(&mut self.wire);
        self.sink.add(|out| {
            if self.hex && !self.wire.is_empty() { hex::line(&self.wire, out) } else { out.write_all(&self.wire) }
        })
    }
}

/// One line for each frame, with the delimiters before and after it.
fn hex_frames(wire: &[u8], delimiter: u8, out: &mut impl Write) -> io::Result<()> {
    wire.split_inclusive(|&byte| byte == delimiter)
        .try_for_each(|part| if part.len() > 1 { hex::line(part, out) } else { hex::digits(part, out) })
}

/// A packet that the scheme cannot carry.
#[derive(Debug)]
pub struct Refusal {
    error: Error,
    number: u64,
    len: usize,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "cannot encode packet {}, of length {}: ", self.number, self.len)?;
        match self.error.kind() {
            ErrorKind::TooShort => f.write_str("it is too short for this scheme to carry"),
            ErrorKind::TooLong => {
                write!(f, "it does not fit {} bytes (--max-frame, or --mru for a class above 6)", self.error.offset())
            }
            kind => kind.fmt(f),
        }
    }
}

impl std::error::Error for Refusal {}
