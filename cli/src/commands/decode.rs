//! `fastcobs decode`.

use std::io::Write;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::{Result, ensure};
use fastcobs::{Batch, Scheme};

use super::advice::Opening;
use super::decode_senders::Senders;
use super::leftover::{Pieces, finish_decoder};
use super::unpacking::{Plain, unpack_stream};
use super::{ends, extension, link_types, reading};
use crate::args::DecodeArgs;
use crate::decoding::{Decoder, Delivery, Options, Silence};
use crate::framing::{self, Framing};
use crate::input::{Form, Format, starts_like_capture};
use crate::io::{self, Ending, Endpoint, Input, Sink, Source, named};
use crate::output::{Formatter, PacketFormat, Records, pcap};
use crate::screen;
use crate::status::{Loss, Outcome, Status};

/// On a port, a silence this long is an outage. The help and the manual state it.
const PORT_SILENCE: Duration = Duration::from_millis(100);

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
    ends::warn_of_flow_control(&args.ends, &args.framing, &framing, form(args) == Form::Raw);
    extension::check_for_decode(to, format);

    let options = Options {
        form: form(args),
        extract: args.extract.clone(),
        line_end: framing.delimiter().filter(|_| args.frame_per_line),
        silence: silence(args, &framing, &input),
        framing,
        range: args.range.clone().unwrap_or(0..u64::MAX),
        keep_tail: args.keep_tail,
        show_damage: args.show_damage,
        pool: pool.filter(|_| !args.show_damage && !sink.takes_records()),
    };
    let formatter = Formatter::new(format, args.timestamps, screen::look(sink.is_terminal));
    let mut status = status(args, format, &input, &sink, quiet);
    let mut opening = Opening::default();
    let work = write_header(args, format, &mut sink).and_then(|()| match input {
        Input::Stream(source) => {
            decode_stream(args, &options, *source, formatter, &mut opening, &mut sink, &mut status)
        }
        Input::Senders(listener) => {
            ends::announce(&listener, from, quiet);
            listener
                .serve(&mut Senders { options: &options, formatter, sink: &mut sink, batch: Batch::new() }, &mut status)
        }
    });
    opening.advise(args, &options, &mut status);
    if format == PacketFormat::Pcap && status.tally.longest > pcap::LONGEST && work.is_ok() {
        let longest = status.tally.longest;
        status.note(format_args!(
            "a packet of {longest} bytes was written whole, but Wireshark stops at one of more than {}",
            pcap::LONGEST
        ));
    }
    let work = work.and_then(|()| reading::check_picked(args.extract.as_ref(), &status));
    ends::conclude(work.map(|()| sink), status)
}

fn check_options(args: &DecodeArgs, format: PacketFormat, from: Endpoint<'_>, to: Endpoint<'_>) -> Result<()> {
    let has_lengths = matches!(format, PacketFormat::Len32 | PacketFormat::Pcap);
    let max_frame = args.framing.max_frame(args.input.as_deref());
    ensure!(!args.frame_per_line || form(args) != Form::Raw, "--frame-per-line goes only with --from hex or decimal");
    ensure!(args.extract.is_none() || matches!(form(args), Form::Hex | Form::Decimal), reading::EXTRACT_NEEDS_TEXT);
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

fn form(args: &DecodeArgs) -> Form {
    let is_hex = args.frame_per_line
        || args.extract.is_some()
        || Format::by_extension(named(args.input.as_deref())) == Format::Hex;
    args.from.unwrap_or(if is_hex { Form::Hex } else { Form::Raw })
}

fn silence(args: &DecodeArgs, framing: &Framing, input: &Input) -> Silence {
    match args.silence {
        _ if !framing.spans_frames() => Silence::Never,
        Some(0) => Silence::Never,
        Some(millis) => Silence::From(Duration::from_millis(millis.into())),
        None if matches!(input, Input::Stream(source) if source.is_port()) => Silence::From(PORT_SILENCE),
        None => Silence::WithDamage,
    }
}

fn status(args: &DecodeArgs, format: PacketFormat, input: &Input, sink: &Sink, quiet: bool) -> Status {
    let source = match input {
        Input::Stream(source) => Some(&**source),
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
        pcap::header(args.link_type.unwrap_or(link_types::implied_by(args.framing.scheme)), &mut header)?;
        sink.write(|out| out.write_all(&header).and_then(|()| out.end_record()))?;
        sink.set_greeting(header);
    }
    Ok(())
}

/// Unpacks the input if it is compressed, and goes as near to the range as it can. Returns the offset that it is at.
fn prepare(args: &DecodeArgs, options: &Options, source: &mut Source, status: &Status) -> Result<u64> {
    options.pool.iter().for_each(|pool| source.widen(pool.current_num_threads(), usize::MAX));
    if options.form != Form::Raw {
        return source.unpack().map(|()| 0);
    }
    if args.from.is_none() {
        let codec = options.framing.codec();
        let shows_packets = matches!(codec.scheme(), Scheme::Slip | Scheme::Rcobs | Scheme::Rzcobs);
        unpack_stream(source, named(args.input.as_deref()), Plain { delimiter: codec.delimiter(), shows_packets })?;
        if starts_like_capture(source.window()) {
            let name = &source.name;
            status.note(format_args!(
                "{name} starts like a pcap or pcapng capture, and decode expects what encode writes"
            ));
        }
    }
    let position = source.skip(options.first_byte());
    source.read_ahead();
    Ok(position)
}

/// Decodes a file or a pipe, or a link for as long as it comes back.
fn decode_stream(
    args: &DecodeArgs,
    options: &Options,
    mut source: Source,
    mut formatter: Formatter,
    opening: &mut Opening,
    sink: &mut Sink,
    status: &mut Status,
) -> Result<()> {
    let mut decoder = Decoder::new(options)?;
    decoder.position = prepare(args, options, &mut source, status)?;
    let batch = &mut Batch::new();
    let progress = source.progress();
    // A file's bytes arrive when they are read.
    let arrival = || progress.as_ref().map(|progress| progress.arrival()).or_else(|| args.timestamps.then(io::now));
    // Pauses are counted, not timed, so that a stall of this process is no silence of the line.
    let mut silence = Duration::ZERO;
    loop {
        let ending = reading::for_each(
            &mut source,
            &mut *options.splitter(),
            Pieces::Stream,
            status,
            |pieces, paused, status| {
                formatter.set_origin(arrival(), None);
                pieces.data.iter().for_each(|piece| opening.add(piece));
                silence = if paused { silence + io::IDLE } else { Duration::ZERO };
                sink.add(|out| {
                    let mut delivery = Delivery { formatter: &formatter, tally: &mut status.tally, out, batch };
                    pieces.data.iter().try_for_each(|piece| decoder.decode(piece, &mut delivery))?;
                    if paused { decoder.silence(silence, &mut delivery) } else { Ok(()) }
                })?;
                sink.flush()?;
                Ok(if decoder.is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
            },
        )?;
        // Only a link has outages. To a receiver, a file that is cut short just stops.
        let ending = if ending == Ending::Cut && !source.is_link() { Ending::Stopped } else { ending };
        let dropped = sink.write(|out| {
            let mut delivery = Delivery { formatter: &formatter, tally: &mut status.tally, out, batch };
            finish_decoder(&mut decoder, options, ending, &mut delivery)
        })?;
        if let Some(message) = dropped {
            status.lose(Loss::UnfinishedPacket, format_args!("{}: {message}", source.name));
        }
        status.update(source.position());
        if !source.reconnect()? {
            return Ok(());
        }
        decoder.restart()?;
    }
}
