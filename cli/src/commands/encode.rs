//! `fastcobs encode`.

use anyhow::{Result, ensure};
use fastcobs::realtime::Pace;
use rayon::ThreadPool;

use super::encode_senders::EncodingService;
use super::encode_stream::StreamEncoding;
use super::{extension, lifecycle, splitting};
use crate::args::{EncodeArgs, StreamFormat};
use crate::encoding;
use crate::framing::{self, Framing};
use crate::input::Format;
use crate::io::{self, Append, Endpoint, Input, Request};
use crate::status::{Outcome, Status, say};

/// The most packets that threads are given at once. Each takes memory, however short it is.
const MOST_PACKETS: usize = 1 << 20;

pub fn run(args: &EncodeArgs, quiet: bool) -> Result<Outcome> {
    let path = args.packets.input.as_deref();
    let (from, to) = (Endpoint::parse(path)?, Endpoint::parse(args.io.output.as_deref())?);
    let framing = Framing::for_sending(&args.framing, path)?;
    let (format, limit) = (splitting::format(&args.packets)?, args.framing.max_frame(path));
    check_options(args, format, limit, from)?;
    lifecycle::check_pace(args.pace, to, &framing)?;
    ensure!(
        !args.io.append || !framing.spans_frames(),
        "--append does not go with the real-time schemes, whose streams are valid only from their start"
    );
    // Settings that a sender refuses must fail before anything is opened.
    framing.sender()?;
    let pool = framing::pool(&args.framing)?;
    lifecycle::with_stats(&args.io, || encode(args, &framing, pool, quiet))
}

fn encode(args: &EncodeArgs, framing: &Framing, pool: Option<ThreadPool>, quiet: bool) -> Result<Outcome> {
    let path = args.packets.input.as_deref();
    let (from, to) = (Endpoint::parse(path)?, Endpoint::parse(args.io.output.as_deref())?);
    let (format, limit) = (splitting::format(&args.packets)?, args.framing.max_frame(path));
    let last_byte = if args.to == Some(StreamFormat::Hex) { Some(b'\n') } else { framing.delimiter() };
    let append = args.io.append.then_some(Append { last_byte });
    let (mut input, sink) = io::open(&Request { append, ..args.io.request(path) })?;
    let hex = args.to.map_or(sink.is_terminal, |format| format == StreamFormat::Hex);
    sink.allow_binary(!hex, args.io.force)?;
    lifecycle::warn_of_flow_control(&args.io, &args.framing, framing, !hex);
    extension::check_for_encode(to, hex);

    let pace = args.pace.map(Pace::new);
    // A bar shows what has been read, and a paced run reads far ahead.
    let has_no_bar = sink.is_terminal || encoding::pace(pace, framing, &sink, hex).is_some() || args.speed.is_some();
    let mut status = match &input {
        Input::Stream(source) => Status::new(quiet, has_no_bar || source.is_keyboard(), source.total()),
        Input::Senders(_) => Status::new(quiet, has_no_bar, None),
    };
    if let (Input::Stream(source), Some(pool)) = (&mut input, &pool) {
        source.widen(pool.current_num_threads(), MOST_PACKETS.saturating_mul(shortest_packet(args, format)));
    }
    let mut encoder = encoding::encoder(framing, pace, pool, sink, hex)?;
    let work = match input {
        Input::Stream(source) => {
            let stream =
                StreamEncoding { packets: &args.packets, scheme: args.framing.scheme, limit, speed: args.speed };
            stream.encode(*source, &mut *encoder, &mut status)
        }
        Input::Senders(listener) => {
            lifecycle::announce(&listener, from, quiet);
            let (split, extract) = (args.packets.split, args.packets.extract.as_ref());
            let mut senders = EncodingService { format, limit, split, extract, encoder: &mut *encoder };
            listener.serve(&mut senders, &mut status)
        }
    };
    let work = work.and_then(|()| splitting::check_picked(args.packets.extract.as_ref(), &status));
    mention_snapped(&status);
    // The packets before a fault are written too.
    let sink = encoder.finish(&mut status);
    lifecycle::conclude(work.and(sink), status)
}

fn mention_snapped(status: &Status) {
    let packets = match status.counts.snapped {
        0 => return,
        1 => "1 packet was".to_owned(),
        count => format!("{count} packets were"),
    };
    say(format_args!("{packets} cut by the capture's snap length; only the captured bytes were encoded"));
}

fn check_options(args: &EncodeArgs, format: Format, limit: usize, from: Endpoint<'_>) -> Result<()> {
    ensure!(args.packets.split.unwrap_or(0) <= limit, "--split is larger than --max-frame");
    ensure!(args.framing.threads == 1 || !from.has_senders(), "--threads does not go with a listener or udp://");
    ensure!(args.framing.threads == 1 || args.pace.is_none(), "--threads does not go with --pace");
    if args.speed.is_some() {
        let has_times = matches!(format, Format::Pcap | Format::PcapRecords | Format::Jsonl);
        ensure!(has_times, "--speed needs input that has times: --from pcap, pcap-records or jsonl");
        ensure!(!from.has_senders(), "--speed does not go with a listener or udp://");
    }
    if from.is_datagrams() {
        ensure!(args.packets.extract.is_none(), "--extract does not go with datagrams: each is one packet");
        ensure!(format == Format::Raw, "--from does not go with datagrams: each is one packet");
        ensure!(args.packets.split.is_none(), "--split does not go with datagrams: each is one packet");
    }
    Ok(())
}

/// The fewest bytes of input that make a packet.
fn shortest_packet(args: &EncodeArgs, format: Format) -> usize {
    match format {
        Format::Raw => args.packets.split.unwrap_or(usize::MAX),
        Format::Pcap | Format::PcapRecords => 16,
        Format::Len32 => 4,
        _ => 2,
    }
}
