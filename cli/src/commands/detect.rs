//! `fastcobs detect`.

use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, ensure};

use super::splitting::EXTRACT_NEEDS_TEXT;
use super::unpacking::{Plain, unpack_stream};
use super::{detect_recording, recordings};
use crate::args::{DetectArgs, Directions};
use crate::detect::{Findings, Sample, report, saved_as_text, search};
use crate::input::{Form, Format, Pattern, StreamBytes};
use crate::io::{self, Ending, ReadOutcome, Source, named};
use crate::status::{Outcome, say};

/// The most input that is read. As text, it spells out about as much as a sample holds.
const LONGEST_INPUT: usize = 4 << 20;

/// How long a live input is listened to after its first byte, and how long if it has brought only a little.
const LISTEN: Duration = Duration::from_secs(1);
const LISTEN_LONGER: Duration = Duration::from_secs(5);
const LITTLE: usize = 2 << 10;

/// The input read in one form, and what was found in it.
struct Attempt<'a> {
    form: Form,
    stream: StreamBytes<'a>,
    findings: Findings,
}

pub fn run(args: &DetectArgs) -> Result<Outcome> {
    let pattern = args.extract.as_ref();
    ensure!(pattern.is_none() || args.from != Some(Form::Raw), EXTRACT_NEEDS_TEXT);
    let path = named(args.input.as_deref());
    ensure!(args.pick.direction != Some(Directions::Both), "detect takes one --direction: received or sent");
    let mut source = Source::open(path)?;
    if args.from != Some(Form::Raw) {
        unpack_stream(&mut source, path, Plain::default())?;
    }
    let name = source.name.clone();
    let (input, is_whole) = match recordings::is_recording(&mut source, args.from, &args.pick)? {
        true => {
            let streams = detect_recording::streams(source, &args.pick, LONGEST_INPUT, LISTEN_LONGER)?;
            (choose_stream(streams, pattern), false)
        }
        false => read_start(&mut source)?,
    };

    let implied = if Format::by_extension(path) == Format::Hex { Form::Hex } else { Form::Raw };
    let stated = args.from.filter(|&form| form != Form::Recording);
    let attempt = match stated.or((implied != Form::Raw).then_some(implied)) {
        Some(form) => attempt(form, &input, is_whole, pattern),
        None => attempt_any(&input, is_whole, pattern),
    };
    let Attempt { form, stream, mut findings } = attempt.map_err(|message| anyhow!("{name}: {message}"))?;
    stream.warnings.iter().for_each(|warning| say(format_args!("{name}: {warning}")));

    let sample = Sample::new(&stream.bytes, is_whole);
    let is_replaced = saved_as_text::explains(sample, &mut findings);
    let shown = if form == Form::Raw { args.from } else { Some(form) };
    let mut from: Vec<String> = shown.iter().flat_map(|form| ["--from", form.name()]).map(str::to_owned).collect();
    from.extend(args.pick.words());
    from.extend(pattern.into_iter().flat_map(|pattern| ["--extract", pattern.as_str()]).map(str::to_owned));
    io::print(if args.json { report::json(&findings, &from)? } else { report::text(&findings, sample, path, &from) })?;
    if is_replaced {
        say(saved_as_text::CAUSE);
    } else {
        report::notes(&findings, sample).iter().for_each(say);
    }
    Ok(if findings.candidates.is_empty() { Outcome::Damaged } else { Outcome::Good })
}

/// The bytes of a recording's busiest sender. If they are too few to show a framing, those of all, end to end.
fn choose_stream(mut streams: Vec<(String, Vec<u8>)>, pattern: Option<&Pattern>) -> Vec<u8> {
    let shows_framing = |bytes: &[u8]| {
        let found = attempt_any(bytes, false, pattern);
        found
            .is_ok_and(|found| !found.findings.candidates.is_empty() && found.findings.remarks.too_few_frames.is_none())
    };
    if let [(name, busiest), _, ..] = &streams[..]
        && shows_framing(busiest)
    {
        say(format_args!("of {} senders, this is about {name}, the busiest; --sender picks another", streams.len()));
        streams.truncate(1);
    }
    streams.into_iter().flat_map(|(_, bytes)| bytes).collect()
}

/// The start of the input, and whether that is all of it.
fn read_start(source: &mut Source) -> Result<(Vec<u8>, bool)> {
    let mut input = Vec::new();
    let mut first_byte: Option<Instant> = None;
    loop {
        input.extend_from_slice(source.window());
        source.consume(source.window().len());
        if !input.is_empty() {
            let patience = if input.len() < LITTLE { LISTEN_LONGER } else { LISTEN };
            let has_waited = source.is_live() && first_byte.get_or_insert_with(Instant::now).elapsed() >= patience;
            if has_waited || input.len() > LONGEST_INPUT {
                return Ok((input, false));
            }
        }
        if let ReadOutcome::End(ending) = source.fill()? {
            return Ok((input, ending == Ending::Clean));
        }
    }
}

fn attempt<'a>(form: Form, input: &'a [u8], is_whole: bool, pattern: Option<&Pattern>) -> Result<Attempt<'a>, String> {
    let stream = form.read(input, is_whole, pattern)?;
    let findings = search(Sample::new(&stream.bytes, is_whole));
    Ok(Attempt { form, stream, findings })
}

/// Tries every form that the input can be read in. A checksum decides among them, and then the number of packets.
fn attempt_any<'a>(input: &'a [u8], is_whole: bool, pattern: Option<&Pattern>) -> Result<Attempt<'a>, String> {
    let attempt = |form: Form| attempt(form, input, is_whole, pattern);
    let merit = |attempt: &Attempt<'_>| {
        attempt.findings.candidates.first().map(|best| (best.setup.is_checked(), best.count.packets))
    };
    let texts = [Form::Hex, Form::Decimal].into_iter().filter_map(|form| attempt(form).ok());
    let best_text = texts.filter(|text| !text.stream.bytes.is_empty()).rev().max_by_key(merit);
    match best_text {
        Some(text) if merit(&text).is_some() || pattern.is_some() => Ok(text),
        Some(text) => attempt(Form::Raw).map(|raw| if merit(&raw).is_some() { raw } else { text }),
        None if pattern.is_some() => attempt(Form::Hex),
        None => attempt(Form::Raw),
    }
}
