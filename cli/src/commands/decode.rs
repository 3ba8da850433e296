//! `fastcobs decode`.

use std::io::Write;
use std::ops::ControlFlow;

use anyhow::{Result, ensure};

use super::decode_senders::Senders;
use super::{ends, reading};
use crate::args::{DecodeArgs, StreamFormat};
use crate::decoding::{Decoder, Delivery, Options};
use crate::framing::{self, Framing};
use crate::input::Format;
use crate::io::{self, Endpoint, Input, Sink, Source, named};
use crate::output::{Formatter, PacketFormat, pcap};
use crate::screen;
use crate::status::{Outcome, Status};

pub fn run(args: &DecodeArgs, quiet: bool) -> Result<Outcome> {
    let (from, to) = (Endpoint::parse(args.input.as_deref())?, Endpoint::parse(args.ends.output.as_deref())?);
    let format = args.to.unwrap_or(if to.is_datagrams() { PacketFormat::Raw } else { PacketFormat::Hex });
    let framing = Framing::for_decode(args)?;
    check_options(args, format, from, to)?;
    // Settings that a receiver refuses must fail before anything is opened.
    framing.receiver()?;
    let pool = framing::pool(&args.framing)?;
    let (input, mut sink) = io::open(&args.ends.request(args.input.as_deref()))?;
    let is_binary = matches!(format, PacketFormat::Raw | PacketFormat::Len32 | PacketFormat::Pcap);
    sink.allow_binary(is_binary, args.ends.force)?;
    ends::warn_of_flow_control(&args.ends, &framing, stream_format(args) == StreamFormat::Raw);

    let options = Options {
        framing,
        range: args.range.clone().unwrap_or(0..u64::MAX),
        keep_tail: args.keep_tail,
        show_damage: args.show_damage,
        pool: pool.filter(|_| !args.show_damage && !sink.takes_records()),
    };
    let formatter = Formatter::new(format, args.timestamps, screen::look(sink.is_terminal));
    let mut status = status(args, format, &input, &sink, quiet);
    let work = write_header(args, format, &mut sink).and_then(|()| match input {
        Input::Stream(source) => decode_stream(args, &options, source, formatter, &mut sink, &mut status),
        Input::Senders(listener) => {
            ends::announce(&listener, from, quiet);
            let mut senders = Senders { options: &options, from: stream_format(args), formatter, sink: &mut sink };
            listener.serve(&mut senders, &mut status)
        }
    });
    if format == PacketFormat::Pcap && status.tally.longest > pcap::LONGEST && work.is_ok() {
        let longest = status.tally.longest;
        status.note(format_args!(
            "a packet of {longest} bytes was written whole, but Wireshark stops at one of more than {}",
            pcap::LONGEST
        ));
    }
    ends::conclude(work, sink, status)
}

fn check_options(args: &DecodeArgs, format: PacketFormat, from: Endpoint<'_>, to: Endpoint<'_>) -> Result<()> {
    let has_lengths = matches!(format, PacketFormat::Len32 | PacketFormat::Pcap);
    let max_frame = args.framing.max_frame(args.input.as_deref());
    ensure!(args.link_type.is_none() || format == PacketFormat::Pcap, "--link-type goes only with --to pcap");
    ensure!(format != PacketFormat::None || args.ends.output.is_none(), "-o does not go with --to none");
    ensure!(!has_lengths || u32::try_from(max_frame).is_ok(), "this --to needs a --max-frame below 4G");
    ensure!(
        !args.timestamps || matches!(format, PacketFormat::Jsonl | PacketFormat::Text),
        "--timestamps goes only with --to jsonl or --to text"
    );
    ensure!(format != PacketFormat::Pcap || !to.is_datagrams(), "--to pcap does not go with -o udp://");
    ensure!(args.range.is_none() || !args.ends.reconnect, "--range does not go with --reconnect");
    ensure!(args.range.is_none() || !from.has_senders(), "--range does not go with a listener or udp://");
    ensure!(args.framing.threads == 1 || !from.has_senders(), "--threads does not go with a listener or udp://");
    Ok(())
}

fn stream_format(args: &DecodeArgs) -> StreamFormat {
    let is_hex = Format::by_extension(named(args.input.as_deref())) == Format::Hex;
    args.from.unwrap_or(if is_hex { StreamFormat::Hex } else { StreamFormat::Raw })
}

fn status(args: &DecodeArgs, format: PacketFormat, input: &Input, sink: &Sink, quiet: bool) -> Status {
    let source = match input {
        Input::Stream(source) => Some(source),
        Input::Senders(_) => None,
    };
    let is_typed = source.is_some_and(Source::is_keyboard);
    let is_shown = sink.is_terminal && format != PacketFormat::None;
    let mut status = Status::new(quiet, is_typed || is_shown, source.and_then(Source::total));
    if source.is_none_or(Source::is_live) && !is_typed && args.range.is_none() {
        status.watch_stream(source.is_some_and(Source::is_port));
    }
    if format == PacketFormat::Text && sink.is_terminal && std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        status.list_no_damage();
    } else if args.show_damage && !format.shows_damage() {
        status.list_all_damage();
    }
    status
}

fn write_header(args: &DecodeArgs, format: PacketFormat, sink: &mut Sink) -> Result<()> {
    if format == PacketFormat::Pcap {
        let mut header = Vec::new();
        pcap::header(args.link_type.unwrap_or(1), &mut header)?;
        sink.write(|out| out.write_all(&header))?;
        sink.set_greeting(header);
    }
    Ok(())
}

/// Decodes a file or a pipe, or a link for as long as it comes back.
fn decode_stream(
    args: &DecodeArgs,
    options: &Options,
    mut source: Source,
    mut formatter: Formatter,
    sink: &mut Sink,
    status: &mut Status,
) -> Result<()> {
    let mut decoder = Decoder::new(options)?;
    options.pool.iter().for_each(|pool| source.widen(pool.current_num_threads(), usize::MAX));
    if stream_format(args) == StreamFormat::Raw {
        decoder.position = source.skip(options.first_byte());
        source.read_ahead();
        if args.from.is_none() && decoder.position == 0 {
            reading::mention_capture(&mut source, status, "decode expects what encode writes")?;
        }
    }
    let clock = source.arrival();
    // A file's bytes arrive when they are read.
    let arrival = || clock.as_ref().map(|clock| clock.get()).or_else(|| args.timestamps.then(io::now));
    loop {
        let mut splitter = reading::stream_splitter(stream_format(args));
        reading::for_each(&mut source, &mut *splitter, status, |pieces, paused, status| {
            formatter.set_origin(arrival(), None);
            sink.add(|out| {
                let mut delivery = Delivery { formatter: &formatter, tally: &mut status.tally, out };
                pieces.data.iter().try_for_each(|piece| decoder.decode(piece, &mut delivery))
            })?;
            sink.flush(paused)?;
            Ok(if decoder.is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        sink.write(|out| decoder.finish(&mut Delivery { formatter: &formatter, tally: &mut status.tally, out }))?;
        status.update(source.position());
        if !source.reconnect()? {
            return Ok(());
        }
        decoder.restart()?;
    }
}
