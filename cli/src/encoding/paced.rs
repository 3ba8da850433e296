//! Encodes at the pace of a line. Packets wait in queues while the input is read on, so an urgent one overtakes.

use std::io::{self, ErrorKind, Write};

use anyhow::{Context, Result};
use fastcobs::realtime::{Pace, PacedWriter, Refused, Schedule};

use super::encoder::{Encoder, OnRefusal};
use super::refusal::Refusal;
use crate::framing::Framing;
use crate::input::Packets;
use crate::io::{ClosedPipe, Sink};
use crate::output::{Records, hex};
use crate::status::{Loss, Status};

/// The memory of waiting packets at which the reading stops.
const MOST_QUEUED: usize = 4 << 20;

pub struct Paced<'a> {
    framing: &'a Framing,
    writer: PacedWriter<PacedOutput, Box<dyn Schedule + Send>>,
}

impl<'a> Paced<'a> {
    pub fn new(framing: &'a Framing, pace: Pace, sink: Sink, hex: bool) -> Result<Self> {
        let output = PacedOutput { sink, hex, delimiter: framing.delimiter(), in_frame: false };
        Ok(Self { framing, writer: PacedWriter::new(output, framing.sender()?, pace).context("cannot start pacing")? })
    }
}

impl Encoder for Paced<'_> {
    fn encode(&mut self, packets: &Packets<'_>, status: &mut Status, on_refusal: OnRefusal<'_>) -> Result<()> {
        for (index, packet) in packets.data.iter().enumerate() {
            self.writer.wait_for_backlog(MOST_QUEUED).map_err(from_writer)?;
            let Err(error) = self.writer.send(self.framing.lane(packets, index), packet.to_vec()) else {
                status.tally.packet(packet.len());
                continue;
            };
            let error = error.downcast::<Refused>().map_err(from_writer)?.error;
            on_refusal(Refusal { error, number: status.tally.packets + 1, len: packet.len() }, status)?;
        }
        status.update_ledger();
        Ok(())
    }

    /// The writer needs no telling. This only hears how it has fared.
    fn flush(&mut self, _paused: bool, status: &mut Status) -> Result<()> {
        report(self.writer.with_sender(Schedule::take_unsent), status);
        self.writer.wait_for_backlog(usize::MAX).map_err(from_writer)
    }

    fn finish(self: Box<Self>, status: &mut Status) -> Result<Sink> {
        let (output, mut sender) = self.writer.finish().map_err(from_writer)?;
        report(sender.take_unsent(), status);
        Ok(output.sink)
    }
}

fn report(unsent: Vec<Refused>, status: &mut Status) {
    for refused in unsent {
        let len = refused.packet.len();
        status.tally.packets -= 1;
        status.lose(
            Loss::RefusedPacket,
            format_args!("a packet of {len} bytes was given up at the fall-back to plain PPP"),
        );
    }
}

/// The output, as the writer's thread sees it. It gets a few bytes at a time, and finds the frames' ends itself.
struct PacedOutput {
    sink: Sink,
    hex: bool,
    delimiter: Option<u8>,
    in_frame: bool,
}

impl PacedOutput {
    /// Takes bytes that have no delimiter but perhaps the last. Without a delimiter byte, each write is a record.
    fn write_part(&mut self, part: &[u8]) -> Result<()> {
        let has_delimiter = part.last().copied() == self.delimiter;
        let ends_record = self.delimiter.is_none() || (has_delimiter && (self.in_frame || part.len() > 1));
        self.in_frame = !has_delimiter;
        self.sink.add(|out| {
            match (self.hex, ends_record) {
                (true, true) => hex::line(part, out)?,
                (true, false) => hex::digits(part, out)?,
                (false, _) => out.write_all(part)?,
            }
            if ends_record { out.end_record() } else { Ok(()) }
        })
    }
}

impl Write for PacedOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let delimiter = self.delimiter;
        let mut parts = bytes.split_inclusive(|&byte| Some(byte) == delimiter);
        parts.try_for_each(|part| self.write_part(part)).map_err(to_writer)?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush().map_err(to_writer)
    }
}

/// The writer passes on only an error's kind and its words.
fn to_writer(error: anyhow::Error) -> io::Error {
    let kind = if error.is::<ClosedPipe>() { ErrorKind::BrokenPipe } else { ErrorKind::Other };
    io::Error::new(kind, format!("{error:#}"))
}

fn from_writer(error: io::Error) -> anyhow::Error {
    if error.kind() == ErrorKind::BrokenPipe { ClosedPipe.into() } else { error.into() }
}
