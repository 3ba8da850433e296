//! `fastcobs checksum`.

use std::fmt::Write;
use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use fastcobs::Codec;

use super::leftover::SplitterOutput;
use super::splitting;
use crate::args::ChecksumArgs;
use crate::io::{Source, named, print};
use crate::status::{Outcome, Status};

pub fn run(args: &ChecksumArgs, quiet: bool) -> Result<Outcome> {
    let digits = 2 * args.checksum.size();
    ensure!(digits > 0, "none has no value; name a checksum, such as crc32");
    let mut source = Source::open(named(args.packets.input.as_deref()))?;
    let mut status = Status::new(quiet, source.is_keyboard(), source.total());
    let mut splitter = splitting::splitter(&args.packets, Codec::default().max_frame(), &mut source)?;
    splitting::for_each(&mut source, &mut *splitter, SplitterOutput::Packets, &mut status, |packets, _, status| {
        let mut lines = String::new();
        for packet in &packets.data {
            status.tally.packet(packet.len());
            writeln!(lines, "{:0digits$x}", args.checksum.compute(packet))?;
        }
        print(lines)?;
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(status.finish())
}
