//! `fastcobs connect`. The main thread decodes the answers and another one sends, so neither waits for the other.

use std::path::Path;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use fastcobs::realtime::Pace;

use super::decode::{self, Decoding};
use super::encode_senders::EncodingService;
use super::encode_stream::StreamEncoding;
use super::{decode_options, lifecycle, splitting, typing};
use crate::args::{ConnectArgs, DecodeArgs, PacketArgs, PickArgs, SchemeName};
use crate::encoding::{self, Encoder};
use crate::framing::Framing;
use crate::input::{Form, Format};
use crate::io::{self, Endpoint, Listener, Request, Sink, Source};
use crate::os;
use crate::output::PacketFormat;
use crate::status::{Outcome, Status, say};

/// When the link ends first, how long the input is given to end by itself.
const LAST_INPUT: Duration = Duration::from_millis(250);

pub fn run(args: &ConnectArgs, quiet: bool) -> Result<Outcome> {
    let answers = decode_args(args);
    check_options(args)?;
    let format = decode_options::check(&answers)?;
    let sending = Sending::new(args)?;
    lifecycle::with_stats(&args.io, || {
        let mut bridge = args.bridge.as_deref().map(Listener::bridge).transpose()?;
        let recorder = args.record.start()?;
        let request = Request { is_duplex: true, ..decode::request(&answers, format, recorder.as_ref()) };
        let (mut input, mut sink) = io::open(&request)?;
        let is_from_file = bridge.is_none() && os::stdin().and_then(|file| file.metadata()).is_ok_and(|m| m.is_file());
        let reply_sink = input.reply_sink(is_from_file)?;
        if let Some(bridge) = &mut bridge {
            sink = bridge.reply_sink()?;
            lifecycle::announce(bridge, Endpoint::parse(args.bridge.as_deref())?, quiet);
        }
        let decoding = Decoding::new(&answers, format, input, sink, quiet)?;
        let sender = sending.start(reply_sink, bridge)?;
        let (work, status) = decoding.run();

        // Nobody reads the link after a failure, so its other end may never take the rest.
        let has_failed = work.is_err();
        let sent = if has_failed { Ok(()) } else { wait_for(&sender, &args.endpoint) };
        let outcome = lifecycle::conclude(lifecycle::close_recording(work, recorder), status);
        if has_failed {
            io::abandon_all();
        }
        sent.and(outcome)
    })
}

fn check_options(args: &ConnectArgs) -> Result<()> {
    let is_link = match Endpoint::parse(Some(&args.endpoint))? {
        Endpoint::Tcp(_) | Endpoint::Udp(_) => true,
        Endpoint::Path(path) => os::may_be_port(path) || !path.exists(),
        _ => false,
    };
    ensure!(is_link, "{}: connect takes a serial port, tcp://HOST:PORT or udp://HOST:PORT", args.endpoint.display());
    ensure!(args.bridge.is_none() || args.to != Some(PacketFormat::Pcap), "--to pcap does not go with --bridge");
    ensure!(args.framing.threads == 1, "--threads does not go with connect");
    Ok(())
}

/// The `decode` that the answers go through.
fn decode_args(args: &ConnectArgs) -> DecodeArgs {
    DecodeArgs {
        input: Some(args.endpoint.clone()),
        from: Some(Form::Raw),
        extract: None,
        frame_per_line: false,
        to: args.to.or(args.bridge.as_ref().map(|_| PacketFormat::Raw)),
        details: args.details,
        range: None,
        keep_tail: args.keep_tail,
        silence: args.silence,
        is_part_of_connect: true,
        record: args.record.clone(),
        pick: PickArgs::default(),
        io: args.io.clone(),
        framing: args.framing.clone(),
    }
}

/// Once the link has ended, stops the input, and tells how the sending has gone.
fn wait_for(sender: &Receiver<Result<()>>, link: &Path) -> Result<()> {
    if let Ok(result) = sender.recv_timeout(LAST_INPUT) {
        return result;
    }
    if !io::is_ending() {
        say(format_args!("{}: the link has ended, so no more input is taken", link.display()));
    }
    io::end_input();
    sender.recv().unwrap_or_else(|_| Err(anyhow!("the sending broke off")))
}

/// All that the sending thread needs to know.
struct Sending {
    framing: Framing,
    scheme: SchemeName,
    packets: PacketArgs,
    limit: usize,
    pace: Option<Pace>,
    linger: Duration,
}

impl Sending {
    fn new(args: &ConnectArgs) -> Result<Self> {
        let framing = Framing::for_sending(&args.framing, None)?;
        let packets =
            PacketArgs { input: None, from: Some(args.from), extract: args.extract.clone(), split: args.split };
        let limit = args.framing.max_frame(None);
        framing.sender()?;
        splitting::format(&packets)?;
        ensure!(args.split.unwrap_or(0) <= limit, "--split is larger than --max-frame");
        lifecycle::check_pace(args.pace, Endpoint::parse(Some(&args.endpoint))?, &framing)?;
        let pace = args.pace.map(Pace::new);
        Ok(Self { framing, scheme: args.framing.scheme, packets, limit, pace, linger: args.linger })
    }

    /// The result comes when all has been sent. The thread then lingers, and ends the receiving.
    fn start(self, link: Sink, bridge: Option<Listener>) -> Result<Receiver<Result<()>>> {
        let (report, result) = mpsc::channel();
        let work = move || {
            _ = report.send(self.send(link, bridge));
            let ended = Instant::now();
            while ended.elapsed() < self.linger && !io::is_ending() {
                std::thread::sleep(io::IDLE.min(self.linger.saturating_sub(ended.elapsed())));
            }
            io::end_input();
        };
        std::thread::Builder::new().spawn(work).context("cannot start a thread")?;
        Ok(result)
    }

    fn send(&self, link: Sink, bridge: Option<Listener>) -> Result<()> {
        let mut status = Status::secondary();
        let mut encoder = encoding::encoder(&self.framing, self.pace, None, link, false)?;
        let work = match bridge {
            Some(bridge) => {
                let mut senders = EncodingService {
                    format: Format::Raw,
                    limit: self.limit,
                    split: None,
                    extract: None,
                    encoder: &mut *encoder,
                };
                bridge.serve(&mut senders, &mut status)
            }
            None => self.send_input(&mut *encoder, &mut status),
        };
        // The packets before a fault are sent too.
        let closed = encoder.finish(&mut status).and_then(Sink::commit);
        work.and(closed)
    }

    fn send_input(&self, encoder: &mut dyn Encoder, status: &mut Status) -> Result<()> {
        let (source, format) = (Source::console()?, splitting::format(&self.packets)?);
        if source.is_keyboard() && matches!(format, Format::Hex | Format::Decimal | Format::Jsonl) {
            let splitter = || {
                let mut splitter = format.splitter(self.limit, None);
                splitter.extract(self.packets.extract.as_ref());
                splitter
            };
            return typing::send_lines(source, splitter, encoder, status);
        }
        StreamEncoding { packets: &self.packets, scheme: self.scheme, limit: self.limit, speed: None }
            .encode(source, encoder, status)?;
        splitting::check_picked(self.packets.extract.as_ref(), status)
    }
}
