//! From the arguments of `decode` to what its decoders need. Options that make no sense together are refused here.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::splitting::EXTRACT_NEEDS_TEXT;
use crate::args::DecodeArgs;
use crate::decoding::{Options, Silence};
use crate::framing::Framing;
use crate::input::{Form, Format};
use crate::io::{Endpoint, named};
use crate::output::PacketFormat;

/// On a port, a silence this long is an outage. The help and the manual state it.
const PORT_SILENCE: Duration = Duration::from_millis(100);

/// The options for one thread.
pub fn options(args: &DecodeArgs, on_port: bool) -> Result<Options> {
    let framing = Framing::for_decode(args)?;
    Ok(Options {
        form: form(args),
        extract: args.extract.clone(),
        line_end: framing.delimiter().filter(|_| args.frame_per_line),
        silence: silence(args, &framing, on_port),
        framing,
        range: args.range.clone().unwrap_or(0..u64::MAX),
        keep_tail: args.keep_tail,
        show_damage: args.details.show_damage,
        pool: None,
    })
}

/// Refuses what can be refused before anything is opened, and returns the output's format.
pub fn check(args: &DecodeArgs) -> Result<PacketFormat> {
    let (from, to) = (Endpoint::parse(args.input.as_deref())?, Endpoint::parse(args.io.output.as_deref())?);
    let format = args.to.unwrap_or(if to.is_datagrams() { PacketFormat::Raw } else { PacketFormat::Hex });
    let framing = Framing::for_decode(args)?;
    check_options(args, format, from, to)?;
    framing.receiver()?;
    Ok(format)
}

fn check_options(args: &DecodeArgs, format: PacketFormat, from: Endpoint<'_>, to: Endpoint<'_>) -> Result<()> {
    let has_lengths = matches!(format, PacketFormat::Len32 | PacketFormat::Pcap);
    let max_frame = args.framing.max_frame(args.input.as_deref());
    ensure!(!args.frame_per_line || form(args) != Form::Raw, "--frame-per-line goes only with --from hex or decimal");
    ensure!(args.extract.is_none() || form(args) != Form::Raw, EXTRACT_NEEDS_TEXT);
    ensure!(args.details.link_type.is_none() || format == PacketFormat::Pcap, "--link-type goes only with --to pcap");
    ensure!(format != PacketFormat::None || args.io.output.is_none(), "-o does not go with --to none");
    ensure!(!has_lengths || u32::try_from(max_frame).is_ok(), "this --to needs a --max-frame below 4G");
    ensure!(
        !args.details.timestamps || matches!(format, PacketFormat::Jsonl | PacketFormat::Text),
        "--timestamps goes only with --to jsonl or --to text"
    );
    ensure!(format != PacketFormat::Pcap || !to.is_datagrams(), "--to pcap does not go with -o udp://");
    ensure!(
        format != PacketFormat::Pcap || !args.io.append,
        "--append does not go with --to pcap, which is no valid file without its one header; --record can rotate"
    );
    ensure!(args.range.is_none() || !args.io.reconnect, "--range does not go with --reconnect");
    ensure!(args.range.is_none() || args.record.record.is_none(), "--range does not go with --record");
    ensure!(args.range.is_none() || !from.has_senders(), "--range does not go with a listener or udp://");
    ensure!(args.framing.threads == 1 || !from.has_senders(), "--threads does not go with a listener or udp://");
    let wants_recording = args.from == Some(Form::Recording) || !args.pick.words().is_empty();
    ensure!(
        !wants_recording || !(from.has_senders() || args.io.reconnect),
        "--from recording, --sender and --direction do not go with a listener, udp:// or --reconnect"
    );
    Ok(())
}

/// The form of the stream itself, also if a recording holds it.
pub fn form(args: &DecodeArgs) -> Form {
    let is_hex = args.frame_per_line
        || args.extract.is_some()
        || Format::by_extension(named(args.input.as_deref())) == Format::Hex;
    let stated = args.from.filter(|&form| form != Form::Recording);
    stated.unwrap_or(if is_hex { Form::Hex } else { Form::Raw })
}

fn silence(args: &DecodeArgs, framing: &Framing, on_port: bool) -> Silence {
    match args.silence {
        _ if !framing.spans_frames() => Silence::Never,
        Some(0) => Silence::Never,
        Some(millis) => Silence::From(Duration::from_millis(millis.into())),
        None if on_port => Silence::From(PORT_SILENCE),
        None => Silence::WithDamage,
    }
}
