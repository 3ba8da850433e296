//! Keeps the start of a stream, so that `decode` can name the likely mistake if it finds mostly damage.

use fastcobs::bits::Line;

use crate::args::{Bits, DecodeArgs, SchemeName};
use crate::detect::{Kind, Sample, Setup, likely_mistake};
use crate::framing::Framing;
use crate::input::Form;

const LONGEST: usize = 256 << 10;

#[derive(Default)]
pub struct Opening {
    bytes: Vec<u8>,
    has_more: bool,
}

impl Opening {
    pub fn add(&mut self, piece: &[u8]) {
        let room = LONGEST - self.bytes.len();
        self.bytes.extend_from_slice(&piece[..piece.len().min(room)]);
        self.has_more |= piece.len() > room;
    }

    pub fn likely_mistake(&self, args: &DecodeArgs, framing: &Framing, form: Form) -> Option<String> {
        likely_mistake(Sample::new(&self.bytes, !self.has_more), form, &setup(args, framing))
    }
}

fn setup(args: &DecodeArgs, framing: &Framing) -> Setup {
    let kind = match args.framing.scheme {
        SchemeName::Cobs => Kind::Cobs,
        SchemeName::CobsR => Kind::CobsR,
        SchemeName::Zpe => Kind::Zpe,
        SchemeName::Rcobs => Kind::Rcobs,
        SchemeName::Rzcobs => Kind::Rzcobs,
        SchemeName::Ppp => Kind::Ppp,
        SchemeName::Slip => Kind::Slip,
        SchemeName::Hdlc => Kind::Hdlc,
        SchemeName::PppCobs => Kind::PppCobs,
        SchemeName::PppCobsZxe => Kind::PppCobsZxe,
        SchemeName::PppRealtime => Kind::PppRealtime,
    };
    Setup {
        kind,
        delimiter: args.framing.delimiter.unwrap_or(0),
        bits: args.framing.bits.map(|bits| if bits == Bits::Sync { Line::Sync } else { Line::Async }),
        bit_stuffed: args.framing.bit_stuffed,
        checksum: framing.codec().checksum(),
        checksum_skip: framing.codec().checksum_skip(),
        short_frames: args.framing.short_frames,
        keep_tail: args.keep_tail,
    }
}
