//! From the options to a sender or a receiver. Options that make no sense together are refused here.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use fastcobs::bits::{self, Line};
use fastcobs::realtime::{Lane, Schedule, Whole, ppp_cobs, rfc2687};
use fastcobs::stream::{self, Receive};
use fastcobs::{Checksum, Codec, Setting};

use crate::args::{Bits, DecodeArgs, FramingArgs, SchemeName};
use crate::input::{Class, Packets};

pub enum Framing {
    /// A stream with a delimiter byte, which alone can be shared between threads or cut into ranges.
    Delimited(Codec),
    Bits(Codec, Line),
    /// With the class of the packets that state none.
    Rfc2687(rfc2687::Config, Option<Class>),
    PppCobs(ppp_cobs::Config),
}

/// PPP's address and control bytes, with which every frame of LCP starts.
const PLAIN_START: [u8; 2] = [0xFF, 0x03];

/// Whoever queues packets bounds their memory, so the queues need not bound their number.
const QUEUE_LEN: usize = usize::MAX;

impl Framing {
    pub fn for_sending(args: &FramingArgs, input: Option<&Path>) -> Result<Self> {
        Self::new(args, args.max_frame(input), (args.accm.unwrap_or(u32::MAX), 0))
    }

    pub fn for_decode(args: &DecodeArgs) -> Result<Self> {
        let max_frame = args.framing.max_frame(args.input.as_deref());
        let mut framing = Self::new(&args.framing, max_frame, (0, args.framing.accm.unwrap_or(0)))?;
        if let Self::Rfc2687(config, _) = &mut framing {
            // Take whatever a sender may have negotiated.
            (config.options.extended, config.mru) = (true, u16::MAX.into());
        }
        let is_delimited = matches!(framing, Self::Delimited(_));
        refuse(
            &args.framing,
            &[
                ("--range", args.range.is_some() && !is_delimited),
                ("--keep-tail", args.keep_tail && !is_delimited),
                ("--frame-per-line", args.frame_per_line && framing.delimiter().is_none()),
                ("--silence", args.silence.is_some() && !framing.spans_frames()),
            ],
        )?;
        Ok(framing)
    }

    fn new(args: &FramingArgs, max_frame: usize, (send_map, receive_map): (u32, u32)) -> Result<Self> {
        use SchemeName::*;
        let codec = Codec::new(args.scheme.base());
        let codec = codec
            .with_checksum(args.checksum.unwrap_or(codec.checksum()))
            .with_delimiter(args.delimiter.unwrap_or(0))
            .with_max_frame(max_frame)
            .with_control_maps(send_map, receive_map)
            .with_checksum_skip(args.checksum_skip.unwrap_or(0))
            .with_checksum_zeroed(args.checksum_zeroed)
            .with_short_frames(args.short_frames)
            .with_leading_delimiter(args.leading_delimiter);
        let codec = args.checksum_at.map_or(codec, |at| codec.with_checksum_at(at));
        check_options(args, &codec)?;
        Ok(match (args.scheme, args.bits) {
            (_, Some(Bits::Sync)) => Self::Bits(codec, Line::Sync),
            (_, Some(Bits::Async)) => Self::Bits(codec, Line::Async),
            (Hdlc, _) => Self::Bits(codec, Line::Hdlc),
            (PppRealtime, _) => {
                let mut config = rfc2687::Config::default();
                (config.codec, config.bit_stuffed) = (codec, args.bit_stuffed);
                config.queue_len = QUEUE_LEN;
                config.mru = args.mru.map_or(config.mru, usize::from);
                config.options.extended = args.extended || matches!(args.class, Some(Class::Number(15..)));
                config.options.prefixes.extend(args.prefix.iter().cloned());
                ensure!(config.options.prefixes.len() == args.prefix.len(), "--prefix names a class twice");
                Self::Rfc2687(config, args.class)
            }
            (PppCobs | PppCobsZxe, _) => {
                let mut config = ppp_cobs::Config::default();
                (config.codec, config.options.zxe) = (codec, args.scheme == PppCobsZxe);
                config.queue_len = QUEUE_LEN;
                Self::PppCobs(config)
            }
            _ => Self::Delimited(codec),
        })
    }

    pub fn codec(&self) -> Codec {
        match self {
            Self::Delimited(codec) | Self::Bits(codec, _) => *codec,
            Self::Rfc2687(config, _) => config.codec,
            Self::PppCobs(config) => config.codec,
        }
    }

    /// How the packet at `index` is sent. `decode --to jsonl` gives a plain frame no class, so that comes back as one.
    pub fn lane(&self, packets: &Packets<'_>, index: usize) -> Lane {
        let class = match (packets.classes.get(index), self) {
            (Some(&Some(class)), _) | (_, &Self::Rfc2687(_, Some(class))) => class,
            (Some(None), Self::Rfc2687(..)) if packets.data[index].starts_with(&PLAIN_START) => Class::Plain,
            _ => Class::Number(0),
        };
        match class {
            Class::Number(class) => Lane::Class(class),
            Class::Plain => Lane::Plain,
        }
    }

    /// Whether the two ends keep something from one frame to the next: sequence numbers, or a suspended packet.
    pub fn spans_frames(&self) -> bool {
        matches!(self, Self::Rfc2687(..) | Self::PppCobs(_))
    }

    /// The byte that ends every frame, unless frames end within bytes.
    pub fn delimiter(&self) -> Option<u8> {
        match self {
            Self::Delimited(codec) => Some(codec.delimiter()),
            Self::Rfc2687(config, _) => (!config.bit_stuffed).then(|| config.codec.delimiter()),
            Self::PppCobs(config) => Some(config.codec.delimiter()),
            Self::Bits(..) => None,
        }
    }

    /// Whether a receiver must be finished after a datagram with this last byte, so that a frame that is cut off
    /// cannot spoil the next datagram's first. Finishing also ends suspended packets, so it is not done on suspicion.
    pub fn must_finish_after(&self, last_byte: u8) -> bool {
        self.delimiter().map_or(!self.spans_frames(), |delimiter| last_byte != delimiter)
    }

    /// Whether the scheme can keep XON and XOFF out of the stream.
    pub fn can_escape_flow_control(&self) -> bool {
        match self {
            Self::Delimited(codec) => codec.allows(Setting::ControlMaps),
            Self::Rfc2687(config, _) => !config.bit_stuffed,
            Self::Bits(..) | Self::PppCobs(_) => false,
        }
    }

    pub fn sender(&self) -> Result<Box<dyn Schedule + Send>> {
        Ok(match self {
            Self::Delimited(codec) => Box::new(Whole::new(stream::Sender::new(*codec), QUEUE_LEN)?),
            Self::Bits(codec, line) => Box::new(Whole::new(bits::Sender::new(*codec, *line)?, QUEUE_LEN)?),
            Self::Rfc2687(config, _) => Box::new(rfc2687::Sender::new(config).context(BAD_PREFIX)?),
            Self::PppCobs(config) => Box::new(ppp_cobs::Sender::new(config)?),
        })
    }

    pub fn receiver(&self) -> Result<Box<dyn Receive>> {
        Ok(match self {
            Self::Delimited(codec) => Box::new(stream::Receiver::new(*codec)),
            Self::Bits(codec, line) => Box::new(bits::Receiver::new(*codec, *line)?),
            Self::Rfc2687(config, _) => Box::new(rfc2687::Receiver::new(config).context(BAD_PREFIX)?),
            Self::PppCobs(config) => Box::new(ppp_cobs::Receiver::new(config)?),
        })
    }
}

const BAD_PREFIX: &str = "--prefix needs --extended for a class above 14, and all prefixes must fit 255 bytes";

/// The library knows what goes with `codec`. The rest is about the framings that are built on a codec.
fn check_options(args: &FramingArgs, codec: &Codec) -> Result<()> {
    use SchemeName::*;
    let is_ppp_cobs = matches!(args.scheme, PppCobs | PppCobsZxe);
    let is_realtime = args.scheme == PppRealtime;
    let is_hdlc = args.scheme == Hdlc;
    let spans_frames = is_ppp_cobs || is_realtime;
    let is_delimited = !spans_frames && !is_hdlc && args.bits.is_none();
    let refuses_bits = |codec: Codec| args.bits.is_some() && bits::Sender::new(codec, Line::Sync).is_err();
    let plain = Codec::new(codec.scheme());
    let refuses_delimiter = |byte: u8| !codec.allows(Setting::Delimiter) || refuses_bits(plain.with_delimiter(byte));
    ensure!(!(args.bit_stuffed && args.accm.is_some()), "--accm does not go with --bit-stuffed");
    refuse(
        args,
        &[
            ("--bits", refuses_bits(plain)),
            ("--delimiter", args.delimiter.is_some_and(refuses_delimiter)),
            ("--threads", args.threads != 1 && !is_delimited),
            ("--accm", args.accm.is_some() && (!codec.allows(Setting::ControlMaps) || is_hdlc || is_ppp_cobs)),
            ("--short-frames", args.short_frames && (!codec.allows(Setting::ShortFrames) || spans_frames)),
            ("--checksum-skip", codec.checksum_skip() > 0 && spans_frames),
            ("--checksum-at", args.checksum_at.is_some() && spans_frames),
            ("--bit-stuffed", args.bit_stuffed && !is_realtime),
            ("--prefix", !args.prefix.is_empty() && !is_realtime),
            ("--class", args.class.is_some() && !is_realtime),
            ("--extended", args.extended && !is_realtime),
            ("--mru", args.mru.is_some() && !is_realtime),
        ],
    )?;
    ensure!(codec.checksum_skip() == 0 || codec.allows(Setting::ChecksumSkip), "--checksum-skip needs a --checksum");
    ensure!(args.checksum_at.is_none() || codec.allows(Setting::ChecksumAt), "--checksum-at needs a --checksum");
    ensure!(
        !args.checksum_zeroed || codec.allows(Setting::ChecksumZeroed),
        "--checksum-zeroed needs a --checksum-at that is not below --checksum-skip"
    );
    ensure!(
        codec.checksum() == Checksum::NONE || codec.allows(Setting::Checksum),
        "--checksum does not go with --scheme {}, whose padding hides where a packet ends",
        codec.scheme()
    );
    Ok(())
}

/// Fails on the first of `options` that was given.
fn refuse(args: &FramingArgs, options: &[(&str, bool)]) -> Result<()> {
    if let Some((option, _)) = options.iter().find(|(_, given)| *given) {
        let bits = if args.bits.is_some() && *option != "--bits" { " and --bits" } else { "" };
        bail!("{option} does not go with --scheme {}{bits}", args.scheme.name());
    }
    Ok(())
}

/// The pool for `--threads`, unless that is one thread.
pub fn pool(args: &FramingArgs) -> Result<Option<rayon::ThreadPool>> {
    let build = || rayon::ThreadPoolBuilder::new().num_threads(args.threads.into()).build();
    (args.threads != 1).then(build).transpose().context("cannot start the threads")
}
