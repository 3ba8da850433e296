//! `fastcobs decode`, which is also the receiving side of `connect`.

use std::io::Write;

use anyhow::Result;

use super::advice::StreamStart;
use super::decode_senders::DecodingService;
use super::outlet::Outlet;
use super::{decode_options, decode_stream, extension, lifecycle, link_types, splitting};
use crate::args::DecodeArgs;
use crate::decoding::Options;
use crate::framing;
use crate::input::Form;
use crate::io::{self, Append, Endpoint, Input, Recorder, Request, Sink, Source};
use crate::output::{Formatter, PacketFormat, Records, pcap};
use crate::screen;
use crate::status::{Outcome, Status, queue_messages, say};

pub fn run(args: &DecodeArgs, quiet: bool) -> Result<Outcome> {
    let format = decode_options::check(args)?;
    lifecycle::with_stats(&args.io, || {
        let recorder = args.record.start()?;
        let (input, sink) = io::open(&request(args, format, recorder.as_ref()))?;
        let (work, status) = Decoding::new(args, format, input, sink, quiet)?.run();
        lifecycle::conclude(lifecycle::close_recording(work, recorder), status)
    })
}

pub(super) fn request<'a>(args: &'a DecodeArgs, format: PacketFormat, recorder: Option<&'a Recorder>) -> Request<'a> {
    let has_lines = matches!(format, PacketFormat::Hex | PacketFormat::Text | PacketFormat::Jsonl);
    let append = args.io.append.then_some(Append { last_byte: has_lines.then_some(b'\n') });
    Request { recorder, append, ..args.io.request(args.input.as_deref()) }
}

/// A run whose ends are open, and whose options have all been accepted.
pub(super) struct Decoding<'a> {
    args: &'a DecodeArgs,
    options: Options,
    input: Input,
    outlet: Outlet,
    status: Status,
}

impl<'a> Decoding<'a> {
    pub fn new(args: &'a DecodeArgs, format: PacketFormat, input: Input, mut sink: Sink, quiet: bool) -> Result<Self> {
        let is_binary = matches!(format, PacketFormat::Raw | PacketFormat::Len32 | PacketFormat::Pcap);
        sink.allow_binary(is_binary, args.io.force)?;
        let mut options = decode_options::options(args, input.source().is_some_and(Source::is_port))?;
        options.pool = framing::pool(&args.framing)?.filter(|_| !args.details.show_damage && !sink.takes_records());
        lifecycle::warn_of_flow_control(&args.io, &args.framing, &options.framing, options.form == Form::Raw);
        extension::check_for_decode(Endpoint::parse(args.io.output.as_deref())?, format);
        if let Input::Senders(listener) = &input {
            lifecycle::announce(listener, Endpoint::parse(args.input.as_deref())?, quiet);
        }

        let status = status(args, format, input.source(), &sink, quiet);
        write_header(args, format, &mut sink)?;
        if records_live(args, input.source()) {
            sink = sink.into_viewer(input.can_wait())?;
            queue_messages();
        }
        let formatter = Formatter::new(format, args.details.timestamps, screen::look(sink.is_terminal));
        Ok(Self { args, options, input, outlet: Outlet::new(formatter, sink), status })
    }

    /// Decodes until the input ends, and gives the output back unless the run has failed.
    pub fn run(self) -> (Result<Sink>, Status) {
        let Self { args, options, input, mut outlet, mut status } = self;
        let mut stream_start = StreamStart::default();
        let work = match input {
            Input::Stream(source) => {
                decode_stream::decode(args, &options, *source, &mut stream_start, &mut outlet, &mut status)
            }
            Input::Senders(listener) => {
                listener.serve(&mut DecodingService { options: &options, outlet: &mut outlet }, &mut status)
            }
        };
        stream_start.advise(args, &options, &mut status);
        if outlet.formatter.format == PacketFormat::Pcap && status.tally.longest > pcap::LONGEST && work.is_ok() {
            let longest = status.tally.longest;
            say(format_args!(
                "a packet of {longest} bytes was written whole, but Wireshark stops at one of more than {}",
                pcap::LONGEST
            ));
        }
        let work = work.and_then(|()| splitting::check_picked(args.extract.as_ref(), &status));
        (work.map(|()| outlet.sink), status)
    }
}

/// Whether nothing that is only shown may hold the reading up: no output, no message and no progress bar.
fn records_live(args: &DecodeArgs, source: Option<&Source>) -> bool {
    args.record.record.is_some() && source.is_none_or(Source::is_live)
}

fn status(args: &DecodeArgs, format: PacketFormat, source: Option<&Source>, sink: &Sink, quiet: bool) -> Status {
    let is_typed = source.is_some_and(Source::is_keyboard);
    let is_shown = sink.is_terminal && format != PacketFormat::None;
    let has_no_bar = is_typed || is_shown || records_live(args, source) || args.is_part_of_connect;
    let mut status = Status::new(quiet, has_no_bar, source.and_then(Source::total));
    if source.is_none_or(Source::is_live) && !is_typed && args.range.is_none() {
        status.watch_stream(source.is_some_and(Source::is_port));
    }
    if format == PacketFormat::Text && sink.is_terminal && std::io::IsTerminal::is_terminal(&std::io::stderr()) {
        status.list_no_damage();
    } else if args.details.show_damage && !format.shows_damage() {
        status.list_all_damage();
    }
    status
}

fn write_header(args: &DecodeArgs, format: PacketFormat, sink: &mut Sink) -> Result<()> {
    if format == PacketFormat::Pcap {
        let mut header = Vec::new();
        pcap::header(args.details.link_type.unwrap_or(link_types::implied_by(args.framing.scheme)), &mut header)?;
        sink.write(|out| out.write_all(&header).and_then(|()| out.end_record()))?;
        sink.set_reconnect_preamble(header);
    }
    Ok(())
}
