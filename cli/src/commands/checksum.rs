//! `fastcobs checksum`.

use std::io::Write;
use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use fastcobs::{Checksum, Codec};

use super::leftover::SplitterOutput;
use super::{lifecycle, splitting};
use crate::args::ChecksumArgs;
use crate::io::{Sink, Source, named};
use crate::status::{Outcome, Status};

pub fn run(args: &ChecksumArgs, quiet: bool) -> Result<Outcome> {
    ensure!(args.checksum.size() > 0, "none has no value; name a checksum, such as crc32");
    let mut source = Source::open(named(args.packets.input.as_deref()))?;
    let mut sink = Sink::create(None, false, &source)?;
    let mut status = Status::new(quiet, source.is_keyboard() || sink.is_terminal, source.total());
    let mut splitter = splitting::splitter(&args.packets, Codec::default().max_frame(), &mut source)?;
    let work =
        splitting::for_each(&mut source, &mut *splitter, SplitterOutput::Packets, &mut status, |packets, _, status| {
            packets.data.iter().for_each(|packet| status.tally.packet(packet.len()));
            sink.write(|out| write_values(args.checksum, &packets.data, out)).map(ControlFlow::Continue)
        });
    let work = work.and_then(|_| splitting::check_picked(args.packets.extract.as_ref(), &status));
    lifecycle::conclude(work.map(|()| sink), status)
}

fn write_values(checksum: Checksum, packets: &[&[u8]], out: &mut impl Write) -> std::io::Result<()> {
    let digits = 2 * checksum.size();
    packets.iter().try_for_each(|packet| writeln!(out, "{:0digits$x}", checksum.compute(packet)))
}
