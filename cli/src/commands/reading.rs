//! Reads a source through an input format.

use std::ops::ControlFlow;

use anyhow::{Result, bail, ensure};

use crate::args::{PacketArgs, StreamFormat};
use crate::input::{Fault, Format, Hex, Packets, Splitter, starts_like_capture};
use crate::io::{Event, Source, named};
use crate::status::Status;

/// The format that `args` name or imply.
pub fn format(args: &PacketArgs) -> Result<Format> {
    let format = args.from.unwrap_or_else(|| Format::by_extension(named(args.input.as_deref())));
    ensure!(args.split.is_none() || format == Format::Raw, "--split goes only with raw input");
    Ok(format)
}

/// The splitter for `args`, with `source` made ready for it.
pub fn splitter(args: &PacketArgs, limit: usize, source: &mut Source, status: &Status) -> Result<Box<dyn Splitter>> {
    let format = format(args)?;
    if matches!(format, Format::Pcap | Format::PcapRecords) {
        source.gunzip()?;
    } else if format == Format::Raw && args.from.is_none() {
        mention_capture(source, status, "is being read as raw bytes; --from pcap takes its packets")?;
    }
    Ok(format.splitter(limit, args.split))
}

/// Says so if the first bytes to arrive look like a capture.
pub fn mention_capture(source: &mut Source, status: &Status, advice: &str) -> Result<()> {
    while matches!(source.fill()?, Event::Idle) {}
    let gzipped = source.window().starts_with(&[0x1F, 0x8B, 0x08]);
    if gzipped || starts_like_capture(source.window()) {
        let what = if gzipped { "gzip data, perhaps a capture," } else { "a pcap or pcapng capture," };
        status.note(format_args!("{} starts like {what} and {advice}", source.name));
    }
    Ok(())
}

/// Gives `each` the packets that each read completes, and whether a live input has paused, until it breaks off or
/// the input ends. The packets before a fault are given too.
pub fn for_each(
    source: &mut Source,
    splitter: &mut dyn Splitter,
    status: &mut Status,
    mut each: impl FnMut(&Packets<'_>, bool, &mut Status) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let mut event = Event::Data;
    loop {
        let (at_end, mut packets) = (matches!(event, Event::End | Event::CutShort(_)), Packets::default());
        let result = splitter.split(source.window(), at_end, &mut packets);
        packets.warnings.iter().for_each(|warning| status.note(format_args!("{}: {warning}", source.name)));
        let flow = each(&packets, matches!(event, Event::Idle), status)?;
        status.update(source.position());
        match (result, event) {
            _ if flow.is_break() => return Ok(()),
            (_, Event::CutShort(message)) => status.cut_short(message),
            (Ok(used), _) => source.consume(used),
            (Err(Fault::CutShort(message)), _) => status.cut_short(format_args!("{}: {message}", source.name)),
            (Err(Fault::Bad(message)), _) => bail!("{}: {message}", source.name),
        }
        if at_end {
            return Ok(());
        }
        event = source.fill()?;
    }
}

/// The splitter for a stream, which passes on its bytes and not packets.
pub fn stream_splitter(format: StreamFormat) -> Box<dyn Splitter> {
    match format {
        StreamFormat::Raw => Box::new(Verbatim),
        StreamFormat::Hex => Box::new(Hex::stream()),
    }
}

/// Passes the bytes on as they are.
struct Verbatim;

impl Splitter for Verbatim {
    fn split<'a>(&'a mut self, bytes: &'a [u8], _at_end: bool, out: &mut Packets<'a>) -> Result<usize, Fault> {
        out.data.push(bytes);
        Ok(bytes.len())
    }
}
