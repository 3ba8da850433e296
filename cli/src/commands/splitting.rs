//! Reads a source through an input format.

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::leftover::{SplitterOutput, drop_open_packet};
use crate::args::PacketArgs;
use crate::input::{Compression, Fault, Format, Packets, Pattern, Splitter, starts_like_capture};
use crate::io::{Ending, ReadOutcome, Source, named};
use crate::status::{Loss, Status, say};

pub const EXTRACT_NEEDS_TEXT: &str = "--extract goes only with --from hex or decimal";

/// The format that `args` name or imply.
pub fn format(args: &PacketArgs) -> Result<Format> {
    let given = args.from.or(args.extract.as_ref().map(|_| Format::Hex));
    let format = given.unwrap_or_else(|| Format::by_extension(named(args.input.as_deref())));
    ensure!(args.extract.is_none() || matches!(format, Format::Hex | Format::Decimal), EXTRACT_NEEDS_TEXT);
    ensure!(args.split.is_none() || format == Format::Raw, "--split goes only with raw input");
    Ok(format)
}

/// The splitter for `args`, with `source` made ready for it.
pub fn splitter(args: &PacketArgs, limit: usize, source: &mut Source) -> Result<Box<dyn Splitter>> {
    let format = format(args)?;
    if format != Format::Raw {
        source.compression()?;
        // A compression's first bytes are far too long a length, unless the limit has been raised.
        let is_length = |&len: &[u8; 4]| format == Format::Len32 && u32::from_be_bytes(len) as usize <= limit;
        if !source.window().first_chunk().is_some_and(is_length) {
            source.unpack()?;
        }
    } else if args.from.is_none() {
        source.wait_and_fill()?;
        mention_content(args, source);
    }
    let mut splitter = format.splitter(limit, args.split);
    splitter.extract(args.extract.as_ref());
    Ok(splitter)
}

/// Refuses a run whose pattern has picked no line.
pub fn check_picked(pattern: Option<&Pattern>, status: &Status) -> Result<()> {
    ensure!(pattern.is_none() || status.counts.picked > 0, status.counts.no_match());
    Ok(())
}

/// Says so if input that is taken as raw, for want of a `--from`, looks like something else.
fn mention_content(args: &PacketArgs, source: &Source) {
    let is_named_jsonl = args.input.as_deref().and_then(Path::extension).is_some_and(|extension| extension == "jsonl");
    let (what, format) = match Compression::of(source.window()) {
        Some(compression) => (format!("{} data, perhaps a capture,", compression.name()), "pcap"),
        None if starts_like_capture(source.window()) => ("a pcap or pcapng capture,".to_owned(), "pcap"),
        None if is_named_jsonl => ("JSON lines,".to_owned(), "jsonl"),
        None => return,
    };
    let name = &source.name;
    say(format_args!("{name} starts like {what} and is being read as raw bytes; --from {format} takes its packets"));
}

/// Gives `each` the packets that each read completes, and whether a live input has paused, until it breaks off or
/// the input ends. The packets before a fault are given too. Returns how the input ended; breaking off is clean.
pub fn for_each(
    source: &mut Source,
    splitter: &mut dyn Splitter,
    pieces: SplitterOutput,
    status: &mut Status,
    mut each: impl FnMut(&Packets<'_>, bool, &mut Status) -> Result<ControlFlow<()>>,
) -> Result<Ending> {
    let (mut outcome, mut has_begun) = (ReadOutcome::Data, false);
    loop {
        has_begun |= !source.window().is_empty();
        let mut packets = Packets::default();
        let result = splitter.split(source.window(), matches!(outcome, ReadOutcome::End(Ending::Clean)), &mut packets);
        packets.warnings.iter().for_each(|warning| say(format_args!("{}: {warning}", source.name)));
        status.counts.add(packets.counts);
        let flow = each(&packets, matches!(outcome, ReadOutcome::Idle), status)?;
        status.update(source.position());
        match result {
            _ if flow.is_break() => return Ok(Ending::Clean),
            Ok(used) => source.consume(used),
            Err(Fault::CutShort(message)) => {
                status.lose(Loss::UnfinishedPacket, format_args!("{}: {message}", source.name));
            }
            Err(Fault::Bad(message)) => bail!("{}: {message}", source.name),
        }
        if let ReadOutcome::End(ending) = outcome {
            if ending != Ending::Clean
                && has_begun
                && let Some(message) = drop_open_packet(splitter, pieces, source.window())
            {
                status.lose(Loss::UnfinishedPacket, format_args!("{}: {message}", source.name));
            }
            return Ok(ending);
        }
        outcome = source.fill()?;
    }
}
