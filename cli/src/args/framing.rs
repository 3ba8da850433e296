//! The options that `encode` and `decode` share, which both ends of a link must agree on.

use std::path::Path;

use clap::{Args, ValueEnum};
use fastcobs::{Checksum, Scheme};

use super::values;
use crate::input::Class;
use crate::io::Endpoint;

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum SchemeName {
    /// COBS, as the paper gives it
    Cobs,
    /// COBS/R; only a checksum detects a cut frame
    CobsR,
    /// COBS with zero-pair elimination
    Zpe,
    /// Reverse COBS
    Rcobs,
    /// Reverse COBS with zero compression, as defmt sends it; packets come back padded with zeros
    Rzcobs,
    /// RFC 1662 octet stuffing
    Ppp,
    /// RFC 1055
    Slip,
    /// RFC 1662 bit stuffing
    Hdlc,
    /// PPP/COBS
    PppCobs,
    /// PPP/COBS with zero elimination
    PppCobsZxe,
    /// RFC 2687 fragments
    PppRealtime,
}

impl SchemeName {
    /// The name as it is typed.
    pub fn name(self) -> String {
        self.to_possible_value().unwrap_or_default().get_name().to_owned()
    }

    /// The library's scheme of this name. The framings that it has no scheme for are all built on PPP.
    pub fn base(self) -> Scheme {
        self.name().parse().unwrap_or(Scheme::Ppp)
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Bits {
    /// An idle line repeats the marker
    Sync,
    /// An idle line stays at zero
    Async,
}

const BITS: &str = "Framing by bits";
const REALTIME: &str = "RFC 2687 (--scheme ppp-realtime)";

#[derive(Args, Clone)]
#[command(next_help_heading = "Framing")]
pub struct FramingArgs {
    /// How packets are stuffed
    #[arg(long, default_value = "cobs")]
    pub scheme: SchemeName,
    /// The COBS schemes: the byte that ends a frame [default: 0x00]
    #[arg(long, value_name = "0xNN", value_parser = values::byte)]
    pub delimiter: Option<u8>,
    /// none, crc32, crc32c, fcs16; a catalogued CRC such as crc-16/modbus; any CRC by its parameters, such as
    /// width=16,poly=0x1021,init=0xffff,refin=false,refout=false,xorout=0x0000; or xor8, sum8, sum16 (those two also
    /// -inverted or -negated), fletcher16, fletcher16-mod256, adler32, stm32. :le or :be after it sets the byte order
    /// [default: fcs16 for hdlc and the ppp schemes, else none]. The sums are weak, and so are many CRCs: xmodem, kermit,
    /// arc, crc-8/smbus and crc-8/maxim pass two frames that a lost delimiter has joined; those, modbus and ccitt-false
    /// pass a frame that gained a zero. crc32, crc32c and fcs16 do neither
    #[arg(long, value_name = "NAME", value_parser = values::checksum)]
    pub checksum: Option<Checksum>,
    /// Leave a packet's first bytes out of its checksum
    #[arg(long, value_name = "BYTES", value_parser = values::size)]
    pub checksum_skip: Option<usize>,
    /// Put the checksum after a packet's first bytes, not at its end
    #[arg(long, value_name = "BYTES", value_parser = values::size)]
    pub checksum_at: Option<usize>,
    /// With --checksum-at: the checksum also covers its own place, as zeros
    #[arg(long)]
    pub checksum_zeroed: bool,
    /// ppp, hdlc: carry packets below RFC 1662's minimum of two bytes
    #[arg(long)]
    pub short_frames: bool,
    /// Send a delimiter before each frame as well as after; decode takes such a stream in any case
    #[arg(long)]
    pub leading_delimiter: bool,
    /// The largest packet; K, M and G are powers of 1024 [default: 1M for a listener, else 64M]
    #[arg(long, value_name = "BYTES", value_parser = values::size)]
    max_frame: Option<usize>,
    /// The COBS schemes: frame by bits, with the paper's marker in place of a delimiter
    #[arg(long, help_heading = BITS, value_name = "IDLE")]
    pub bits: Option<Bits>,
    /// The COBS schemes, ppp, slip: the threads to use; 0 means one for each CPU
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(0..=1024))]
    pub threads: u16,
    /// ppp, ppp-realtime: the control characters to escape when encoding [default: ffffffff], or to drop when
    /// decoding [default: 0]
    #[arg(long, value_name = "HEX", value_parser = values::control_map)]
    pub accm: Option<u32>,
    /// ppp-realtime: stuff frames by bits, as hdlc does
    #[arg(long, help_heading = REALTIME)]
    pub bit_stuffed: bool,
    /// ppp-realtime: leave these first bytes of a class's packets off the line; it may be repeated
    #[arg(long, help_heading = REALTIME, value_name = "CLASS:HEX", value_parser = values::prefix)]
    pub prefix: Vec<(u8, Vec<u8>)>,
    /// ppp-realtime: the class to send in; 0 to 6 can be suspended, 7 to 1030 cannot, and plain is a plain PPP frame
    /// [default: 0]
    #[arg(long, help_heading = REALTIME, value_name = "N", value_parser = values::class)]
    pub class: Option<Class>,
    /// ppp-realtime: send the extended header, which has sequence numbers of 10 bits; a --class above 14 implies it
    #[arg(long, help_heading = REALTIME)]
    pub extended: bool,
    /// ppp-realtime: the most bytes to send in a frame, before its checksum and stuffing [default: 1500]
    #[arg(long, help_heading = REALTIME, value_name = "BYTES", value_parser = clap::value_parser!(u16).range(16..))]
    pub mru: Option<u16>,
}

/// A listener's largest packet by default. The help and the manual state it.
const LISTENER_MAX_FRAME: usize = 1 << 20;

impl FramingArgs {
    /// The same options, with a listener's defaults whatever the input is.
    pub fn for_listener(&self) -> Self {
        Self { max_frame: self.max_frame.or(Some(LISTENER_MAX_FRAME)), ..self.clone() }
    }

    /// The largest packet. A listener may hold one for each of its senders, so its default is smaller.
    pub fn max_frame(&self, input: Option<&Path>) -> usize {
        let listens = Endpoint::parse(input).is_ok_and(Endpoint::is_listener);
        self.max_frame.unwrap_or(if listens { LISTENER_MAX_FRAME } else { 64 << 20 })
    }
}
