//! `fastcobs encode`.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};
use fastcobs::realtime::Pace;

use super::encode_senders::Senders;
use super::leftover::Pieces;
use super::link_types::LinkTypes;
use super::{ends, extension, reading};
use crate::args::{EncodeArgs, StreamFormat};
use crate::encoding::{Direct, Encoder, Paced};
use crate::framing::{self, Framing};
use crate::input::Format;
use crate::io::{self, Endpoint, Input, Source};
use crate::status::{Outcome, Status};

/// The most packets that threads are given at once. Each takes memory, however short it is.
const MOST_PACKETS: usize = 1 << 20;

pub fn run(args: &EncodeArgs, quiet: bool) -> Result<Outcome> {
    let path = args.packets.input.as_deref();
    let (from, to) = (Endpoint::parse(path)?, Endpoint::parse(args.ends.output.as_deref())?);
    let framing = Framing::for_encode(args)?;
    let (format, limit) = (reading::format(&args.packets)?, args.framing.max_frame(path));
    check_options(args, format, limit, from)?;
    ensure!(
        args.pace.is_none() || !to.is_datagrams() || framing.delimiter().is_some(),
        "--pace with -o udp:// needs a delimiter byte, to end each datagram with"
    );
    // Settings that a sender refuses must fail before anything is opened.
    framing.sender()?;
    let pool = framing::pool(&args.framing)?;
    let (mut input, mut sink) = io::open(&args.ends.request(path))?;
    let hex = args.to.map_or(sink.is_terminal, |format| format == StreamFormat::Hex);
    sink.allow_binary(!hex, args.ends.force)?;
    ends::warn_of_flow_control(&args.ends, &args.framing, &framing, !hex);
    extension::check_for_encode(to, hex);
    // On a link that has come back, a delimiter ends the frame that the other end may hold a part of.
    if !hex {
        sink.set_greeting(framing.delimiter().into_iter().collect());
    }

    let pace = args.pace.map(Pace::new).or(sink.pace().filter(|_| framing.spans_frames() && !hex));
    // A bar shows what has been read, and a paced run reads far ahead.
    let has_no_bar = sink.is_terminal || pace.is_some();
    let mut status = match &input {
        Input::Stream(source) => Status::new(quiet, has_no_bar || source.is_keyboard(), source.total()),
        Input::Senders(_) => Status::new(quiet, has_no_bar, None),
    };
    if let (Input::Stream(source), Some(pool)) = (&mut input, &pool) {
        source.widen(pool.current_num_threads(), MOST_PACKETS.saturating_mul(shortest_packet(args, format)));
    }
    let mut encoder: Box<dyn Encoder> = match pace {
        Some(pace) => Box::new(Paced::new(&framing, pace, sink, hex)?),
        None => Box::new(Direct::new(&framing, pool, sink, hex)?),
    };
    let work = match input {
        Input::Stream(source) => encode_stream(args, limit, *source, &mut *encoder, &mut status),
        Input::Senders(listener) => {
            ends::announce(&listener, from, quiet);
            let (split, extract) = (args.packets.split, args.packets.extract.as_ref());
            let mut senders = Senders { format, limit, split, extract, encoder: &mut *encoder };
            listener.serve(&mut senders, &mut status)
        }
    };
    let work = work.and_then(|()| reading::check_picked(args.packets.extract.as_ref(), &status));
    mention_snapped(&status);
    // The packets before a fault are written too.
    let sink = encoder.finish(&mut status);
    ends::conclude(work.and(sink), status)
}

fn mention_snapped(status: &Status) {
    let packets = match status.counts.snapped {
        0 => return,
        1 => "1 packet was".to_owned(),
        count => format!("{count} packets were"),
    };
    status.note(format_args!("{packets} cut by the capture's snap length; only the captured bytes were encoded"));
}

fn check_options(args: &EncodeArgs, format: Format, limit: usize, from: Endpoint<'_>) -> Result<()> {
    ensure!(args.packets.split.unwrap_or(0) <= limit, "--split is larger than --max-frame");
    ensure!(args.framing.threads == 1 || !from.has_senders(), "--threads does not go with a listener or udp://");
    ensure!(args.framing.threads == 1 || args.pace.is_none(), "--threads does not go with --pace");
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

/// Encodes a file or a pipe, or a link for as long as it comes back.
fn encode_stream(
    args: &EncodeArgs,
    limit: usize,
    mut source: Source,
    encoder: &mut dyn Encoder,
    status: &mut Status,
) -> Result<()> {
    let mut link_types = LinkTypes::new(args.framing.scheme);
    loop {
        let mut splitter = reading::splitter(&args.packets, limit, &mut source, status)?;
        reading::for_each(&mut source, &mut *splitter, Pieces::Packets, status, |packets, paused, status| {
            link_types.mention_new(&packets.link_types);
            encoder.encode(packets, status, &|refusal, _| Err(refusal.into()))?;
            encoder.flush(paused, status).map(ControlFlow::Continue)
        })?;
        if source.may_reconnect() {
            encoder.flush(true, status)?;
        }
        if !source.reconnect()? {
            return Ok(());
        }
    }
}
