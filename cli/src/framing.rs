//! From the options to a sender or a receiver. Options that make no sense together are refused here.

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use fastcobs::bits::{self, Line};
use fastcobs::realtime::{ppp_cobs, rfc2687};
use fastcobs::stream::{self, Receive, Transmit};
use fastcobs::{Codec, Scheme};

use crate::args::{Bits, DecodeArgs, EncodeArgs, FramingArgs, SchemeName};

pub enum Framing {
    /// A stream with a delimiter byte, which alone can be shared between threads or cut into ranges.
    Delimited(Codec),
    Bits(Codec, Line),
    Rfc2687(rfc2687::Config, u16),
    PppCobs(ppp_cobs::Config),
}

impl Framing {
    pub fn for_encode(args: &EncodeArgs) -> Result<Self> {
        let maps = (args.framing.accm.unwrap_or(u32::MAX), 0);
        let max_frame = args.framing.max_frame(args.packets.input.as_deref());
        let mut framing = Self::new(&args.framing, max_frame, maps, args.leading_delimiter)?;
        if let Self::Rfc2687(config, class) = &mut framing {
            *class = args.class.unwrap_or(0);
            config.options.extended = args.extended || *class > 14;
            config.mru = args.mru.map_or(config.mru, usize::from);
        } else {
            let given =
                [("--class", args.class.is_some()), ("--extended", args.extended), ("--mru", args.mru.is_some())];
            refuse(&args.framing, &given)?;
        }
        Ok(framing)
    }

    pub fn for_decode(args: &DecodeArgs) -> Result<Self> {
        let max_frame = args.framing.max_frame(args.input.as_deref());
        let mut framing = Self::new(&args.framing, max_frame, (0, args.framing.accm.unwrap_or(0)), false)?;
        if let Self::Rfc2687(config, _) = &mut framing {
            // Take whatever a sender may have negotiated.
            (config.options.extended, config.mru) = (true, u16::MAX.into());
        }
        if !matches!(framing, Self::Delimited(_)) {
            refuse(&args.framing, &[("--range", args.range.is_some()), ("--keep-tail", args.keep_tail)])?;
        }
        Ok(framing)
    }

    fn new(args: &FramingArgs, max_frame: usize, (send_map, receive_map): (u32, u32), leading: bool) -> Result<Self> {
        use SchemeName::*;
        let (is_cobs, is_realtime) = (matches!(args.scheme, Cobs | CobsR | Zpe), args.scheme == PppRealtime);
        let has_delimiter = matches!(args.scheme, Ppp | Slip) || (is_cobs && args.bits.is_none());
        ensure!(!(args.bit_stuffed && args.accm.is_some()), "--accm does not go with --bit-stuffed");
        refuse(
            args,
            &[
                ("--bits", args.bits.is_some() && !is_cobs),
                ("--delimiter", args.delimiter.is_some_and(|byte| !is_cobs || (byte != 0 && args.bits.is_some()))),
                ("--threads", args.threads != 1 && !has_delimiter),
                ("--accm", args.accm.is_some() && args.scheme != Ppp && !is_realtime),
                ("--bit-stuffed", args.bit_stuffed && !is_realtime),
                ("--prefix", !args.prefix.is_empty() && !is_realtime),
            ],
        )?;
        let codec = Codec::new(match args.scheme {
            Cobs => Scheme::Cobs,
            CobsR => Scheme::CobsR,
            Zpe => Scheme::Zpe,
            Slip => Scheme::Slip,
            Ppp | Hdlc | PppCobs | PppCobsZxe | PppRealtime => Scheme::Ppp,
        });
        let codec = codec
            .with_checksum(args.checksum.unwrap_or(codec.checksum()))
            .with_delimiter(args.delimiter.unwrap_or(0))
            .with_max_frame(max_frame)
            .with_control_maps(send_map, receive_map)
            .with_leading_delimiter(leading);
        Ok(match (args.scheme, args.bits) {
            (_, Some(Bits::Sync)) => Self::Bits(codec, Line::Sync),
            (_, Some(Bits::Async)) => Self::Bits(codec, Line::Async),
            (Hdlc, _) => Self::Bits(codec, Line::Hdlc),
            (PppRealtime, _) => {
                let mut config = rfc2687::Config::default();
                (config.codec, config.bit_stuffed) = (codec, args.bit_stuffed);
                config.options.prefixes.extend(args.prefix.iter().cloned());
                ensure!(config.options.prefixes.len() == args.prefix.len(), "--prefix names a class twice");
                Self::Rfc2687(config, 0)
            }
            (PppCobs | PppCobsZxe, _) => {
                let mut config = ppp_cobs::Config::default();
                (config.codec, config.options.zxe) = (codec, args.scheme == PppCobsZxe);
                Self::PppCobs(config)
            }
            _ => Self::Delimited(codec),
        })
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
            Self::Delimited(codec) => codec.scheme() == Scheme::Ppp,
            Self::Rfc2687(config, _) => !config.bit_stuffed,
            Self::Bits(..) | Self::PppCobs(_) => false,
        }
    }

    pub fn sender(&self) -> Result<Box<dyn Transmit>> {
        Ok(match self {
            Self::Delimited(codec) => Box::new(stream::Sender::new(*codec)),
            Self::Bits(codec, line) => Box::new(bits::Sender::new(*codec, *line)?),
            Self::Rfc2687(config, class) => {
                Box::new(rfc2687::Sender::new(config).context(BAD_PREFIX)?.with_class(*class)?)
            }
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

/// Fails on the first of `options` that was given.
fn refuse(args: &FramingArgs, options: &[(&str, bool)]) -> Result<()> {
    if let Some((option, _)) = options.iter().find(|(_, given)| *given) {
        let scheme = args.scheme.to_possible_value().unwrap_or_default();
        let bits = if args.bits.is_some() && *option != "--bits" { " and --bits" } else { "" };
        bail!("{option} does not go with --scheme {}{bits}", scheme.get_name());
    }
    Ok(())
}

/// The pool for `--threads`, unless that is one thread.
pub fn pool(args: &FramingArgs) -> Result<Option<rayon::ThreadPool>> {
    let build = || rayon::ThreadPoolBuilder::new().num_threads(args.threads.into()).build();
    (args.threads != 1).then(build).transpose().context("cannot start the threads")
}
