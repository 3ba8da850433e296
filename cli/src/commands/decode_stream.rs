//! `decode` on one stream: a file, a pipe, or a link for as long as it comes back.

use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;

use super::advice::StreamStart;
use super::leftover::{SplitterOutput, finish_decoder};
use super::outlet::Outlet;
use super::unpacking::{Plain, unpack_stream};
use super::{decode_recording, recordings, splitting};
use crate::args::DecodeArgs;
use crate::decoding::{Decoder, Options};
use crate::input::{Form, starts_like_capture};
use crate::io::{self, Ending, Source, named};
use crate::status::{Loss, Status, say};

pub fn decode(
    args: &DecodeArgs,
    options: &Options,
    mut source: Source,
    stream_start: &mut StreamStart,
    outlet: &mut Outlet,
    status: &mut Status,
) -> Result<()> {
    status.sender_came();
    options.pool.iter().for_each(|pool| source.widen(pool.current_num_threads(), usize::MAX));
    unpack(args, options, &mut source)?;
    if recordings::is_recording(&mut source, args.from, &args.pick)? {
        status.sender_left();
        return decode_recording::decode(args, source, stream_start, outlet, status);
    }
    let mut decoder = Decoder::new(options)?;
    if options.form == Form::Raw {
        if args.from.is_none() && starts_like_capture(source.window()) {
            let name = &source.name;
            say(format_args!(
                "{name} starts like a pcap or pcapng capture, and decode expects what encode or --record writes"
            ));
        }
        decoder.position = source.skip(options.first_byte());
        source.read_ahead();
    }
    loop {
        let ending = decode_until_end(args, options, &mut source, &mut decoder, stream_start, outlet, status)?;
        // Only a link has outages. To a receiver, a file that is cut short just stops.
        let ending = if ending == Ending::Cut && !source.is_link() { Ending::Stopped } else { ending };
        let dropped = outlet.deliver(status, |delivery| finish_decoder(&mut decoder, options, ending, delivery))?;
        outlet.sink.flush()?;
        if let Some(message) = dropped {
            status.lose(Loss::UnfinishedPacket, format_args!("{}: {message}", source.name));
        }
        status.update(source.position());
        status.sender_left();
        if !source.reconnect()? {
            return Ok(());
        }
        status.sender_came();
        decoder.restart()?;
    }
}

/// Makes the input its own content, if it is compressed.
fn unpack(args: &DecodeArgs, options: &Options, source: &mut Source) -> Result<()> {
    if options.form != Form::Raw || args.from == Some(Form::Recording) {
        return source.unpack();
    }
    if args.from.is_some() {
        return Ok(());
    }
    unpack_stream(source, named(args.input.as_deref()), Plain::of(&options.framing.codec()))
}

fn decode_until_end(
    args: &DecodeArgs,
    options: &Options,
    source: &mut Source,
    decoder: &mut Decoder<'_>,
    stream_start: &mut StreamStart,
    outlet: &mut Outlet,
    status: &mut Status,
) -> Result<Ending> {
    let read_state = source.read_state();
    // A file's bytes arrive when they are read.
    let arrival =
        || read_state.as_ref().map(|read_state| read_state.arrival()).or_else(|| args.details.timestamps.then(io::now));
    // Pauses are counted, not timed, so that a stall of this process is no silence of the line.
    let mut silence = Duration::ZERO;
    splitting::for_each(source, &mut *options.splitter(), SplitterOutput::Stream, status, |pieces, paused, status| {
        outlet.formatter.set_arrival(arrival(), None);
        pieces.data.iter().for_each(|piece| stream_start.add(piece));
        silence = if paused { silence + io::IDLE } else { Duration::ZERO };
        outlet.deliver(status, |delivery| {
            pieces.data.iter().try_for_each(|piece| decoder.decode(piece, delivery))?;
            if paused { decoder.silence(silence, delivery) } else { Ok(()) }
        })?;
        outlet.sink.flush()?;
        Ok(if decoder.is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })
}
