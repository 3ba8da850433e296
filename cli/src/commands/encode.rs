//! `fastcobs encode`.

use std::ops::ControlFlow;

use anyhow::{Result, ensure};

use super::encode_senders::Senders;
use super::{ends, reading};
use crate::args::{EncodeArgs, StreamFormat};
use crate::encoding::Encoder;
use crate::framing::{self, Framing};
use crate::input::Format;
use crate::io::{self, Endpoint, Input, Source};
use crate::status::{Outcome, Status};

/// The most packets that threads are given at once. Each takes memory, however short it is.
const MOST_PACKETS: usize = 1 << 20;

pub fn run(args: &EncodeArgs, quiet: bool) -> Result<Outcome> {
    let path = args.packets.input.as_deref();
    let (from, framing) = (Endpoint::parse(path)?, Framing::for_encode(args)?);
    let (format, limit) = (reading::format(&args.packets)?, args.framing.max_frame(path));
    check_options(args, format, limit, from)?;
    // Settings that a sender refuses must fail before anything is opened.
    framing.sender()?;
    let pool = framing::pool(&args.framing)?;
    let (mut input, mut sink) = io::open(&args.ends.request(path))?;
    let hex = args.to.map_or(sink.is_terminal, |format| format == StreamFormat::Hex);
    sink.allow_binary(!hex, args.ends.force)?;
    ends::warn_of_flow_control(&args.ends, &framing, !hex);

    let mut status = match &input {
        Input::Stream(source) => Status::new(quiet, sink.is_terminal || source.is_keyboard(), source.total()),
        Input::Senders(_) => Status::new(quiet, sink.is_terminal, None),
    };
    if let (Input::Stream(source), Some(pool)) = (&mut input, &pool) {
        source.widen(pool.current_num_threads(), MOST_PACKETS.saturating_mul(shortest_packet(args, format)));
    }
    let mut encoder = Encoder::new(&framing, pool, &mut sink, hex)?;
    let work = match input {
        Input::Stream(source) => encode_stream(args, limit, source, &mut encoder, &mut status),
        Input::Senders(listener) => {
            ends::announce(&listener, from, quiet);
            listener
                .serve(&mut Senders { format, limit, split: args.packets.split, encoder: &mut encoder }, &mut status)
        }
    };
    // The packets before a fault are written too.
    let work = work.and(encoder.finish());
    drop(encoder);
    ends::conclude(work, sink, status)
}

fn check_options(args: &EncodeArgs, format: Format, limit: usize, from: Endpoint<'_>) -> Result<()> {
    ensure!(args.packets.split.unwrap_or(0) <= limit, "--split is larger than --max-frame");
    ensure!(args.framing.threads == 1 || !from.has_senders(), "--threads does not go with a listener or udp://");
    if from.is_datagrams() {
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
    encoder: &mut Encoder<'_>,
    status: &mut Status,
) -> Result<()> {
    loop {
        let mut splitter = reading::splitter(&args.packets, limit, &mut source, status)?;
        reading::for_each(&mut source, &mut *splitter, status, |packets, paused, status| {
            encoder.encode(&packets.data, &mut status.tally)?;
            encoder.flush(paused).map(ControlFlow::Continue)
        })?;
        encoder.finish()?;
        if !source.reconnect()? {
            return Ok(());
        }
    }
}
