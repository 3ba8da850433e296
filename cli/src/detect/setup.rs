//! One framing that a stream may have: its options for `decode`, and its receiver.

use fastcobs::bits::{self, Line};
use fastcobs::realtime::{ppp_cobs, rfc2687};
use fastcobs::stream::{self, Receive, Transmit};
use fastcobs::{Checksum, Codec, Error, Setting};

use super::checksum::Place;
use crate::args::SchemeName;

/// The schemes that take `--delimiter` and `--bits`.
pub const COBS_FAMILY: [SchemeName; 5] =
    [SchemeName::Cobs, SchemeName::Zpe, SchemeName::CobsR, SchemeName::Rcobs, SchemeName::Rzcobs];

/// Each field stands for options of `decode`, most for the one that has its name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Setup {
    pub scheme: SchemeName,
    pub delimiter: u8,
    pub bits: Option<Line>,
    pub bit_stuffed: bool,
    pub checksum: Checksum,
    pub place: Place,
    pub short_frames: bool,
    pub keep_tail: bool,
}

impl Setup {
    /// The scheme without a checksum.
    pub fn new(scheme: SchemeName) -> Self {
        Self {
            scheme,
            delimiter: 0,
            bits: None,
            bit_stuffed: false,
            checksum: Checksum::NONE,
            place: Place::default(),
            short_frames: false,
            keep_tail: false,
        }
    }

    pub fn is_ppp_cobs(&self) -> bool {
        matches!(self.scheme, SchemeName::PppCobs | SchemeName::PppCobsZxe)
    }

    /// Whether its scheme can have a checksum.
    pub fn can_check(&self) -> bool {
        self.codec().allows(Setting::Checksum)
    }

    pub fn is_checked(&self) -> bool {
        self.checksum.size() > 0
    }

    /// The byte that ends a frame, unless frames are marked by bits.
    pub fn end_byte(&self) -> Option<u8> {
        let by_bits = self.bits.is_some() || self.bit_stuffed || self.scheme == SchemeName::Hdlc;
        (!by_bits).then(|| self.codec().delimiter())
    }

    /// Whether `--keep-tail` goes with it.
    pub fn has_tail(&self) -> bool {
        self.end_byte().is_some() && !self.is_ppp_cobs() && self.scheme != SchemeName::PppRealtime
    }

    pub fn codec(&self) -> Codec {
        self.place
            .apply_to(Codec::new(self.scheme.base()))
            .with_delimiter(self.delimiter)
            .with_checksum(self.checksum)
            .with_short_frames(self.short_frames)
    }

    /// The arguments that make `decode` use it.
    pub fn options(&self) -> Vec<String> {
        let mut text = format!("--scheme {}", self.scheme.name());
        if self.delimiter != 0 {
            text += &format!(" --delimiter {:#04x}", self.delimiter);
        }
        if let Some(line) = self.bits {
            text += if line == Line::Sync { " --bits sync" } else { " --bits async" };
        }
        if self.checksum != Codec::new(self.scheme.base()).checksum() {
            text += &format!(" --checksum {}", self.checksum);
        }
        text += &self.place.options();
        let flags = [
            (" --bit-stuffed", self.bit_stuffed),
            (" --short-frames", self.short_frames),
            (" --keep-tail", self.keep_tail),
        ];
        text.extend(flags.into_iter().filter(|(_, given)| *given).map(|(flag, _)| flag));
        text.split(' ').map(str::to_owned).collect()
    }

    pub fn receiver(&self) -> Result<Box<dyn Receive>, Error> {
        let codec = self.codec();
        Ok(match (self.scheme, self.bits) {
            (_, Some(line)) => Box::new(bits::Receiver::new(codec, line)?),
            (SchemeName::Hdlc, _) => Box::new(bits::Receiver::new(codec, Line::Hdlc)?),
            (SchemeName::PppCobs | SchemeName::PppCobsZxe, _) => Box::new(ppp_cobs::Receiver::new(&self.ppp_cobs())?),
            (SchemeName::PppRealtime, _) => {
                let mut config = rfc2687::Config::default();
                config.codec = codec;
                config.bit_stuffed = self.bit_stuffed;
                // Take whatever a sender may have negotiated, as `decode` does.
                config.options.extended = true;
                config.mru = u16::MAX.into();
                Box::new(rfc2687::Receiver::new(&config)?)
            }
            _ => Box::new(stream::Receiver::new(codec).with_keep_tail(self.keep_tail)),
        })
    }

    /// The bytes that its byte stuffing makes of `packet`.
    pub fn stuffed(&self, packet: &[u8]) -> Result<Vec<u8>, Error> {
        if !self.is_ppp_cobs() {
            return self.codec().encode_to_vec(packet);
        }
        let mut sender = ppp_cobs::Sender::new(&self.ppp_cobs())?;
        let mut wire = Vec::new();
        sender.send(packet, &mut wire)?;
        sender.flush(&mut wire);
        Ok(wire)
    }

    fn ppp_cobs(&self) -> ppp_cobs::Config {
        let mut config = ppp_cobs::Config::default();
        config.codec = self.codec();
        config.options.zxe = self.scheme == SchemeName::PppCobsZxe;
        config
    }
}
