//! Keeps the start of a stream, so that `decode` can name the likely mistake if it finds mostly damage.

use fastcobs::bits::Line;

use crate::args::{Bits, DecodeArgs};
use crate::decoding::Options;
use crate::detect::{Place, Sample, Setup, likely_mistake, saved_as_text};
use crate::framing::Framing;
use crate::status::{Status, say};

const LONGEST: usize = 256 << 10;

#[derive(Default)]
pub struct StreamStart {
    bytes: Vec<u8>,
    has_more: bool,
}

impl StreamStart {
    pub fn add(&mut self, piece: &[u8]) {
        let room = LONGEST - self.bytes.len();
        self.bytes.extend_from_slice(&piece[..piece.len().min(room)]);
        self.has_more |= piece.len() > room;
    }

    /// Names the likely cause of the run's damage.
    pub fn advise(&self, args: &DecodeArgs, options: &Options, status: &mut Status) {
        let (sample, setup) = (Sample::new(&self.bytes, !self.has_more), setup(args, &options.framing));
        let is_replaced = saved_as_text::is_likely(sample, &setup, status.tally.damaged());
        if status.tally.is_mostly_damage() {
            let cause = is_replaced.then(|| saved_as_text::CAUSE.to_owned());
            status.mistake = cause.or_else(|| likely_mistake(sample, options.form, &setup));
        } else if is_replaced {
            say(saved_as_text::CAUSE);
        }
    }
}

fn setup(args: &DecodeArgs, framing: &Framing) -> Setup {
    Setup {
        scheme: args.framing.scheme,
        delimiter: args.framing.delimiter.unwrap_or(0),
        bits: args.framing.bits.map(|bits| if bits == Bits::Sync { Line::Sync } else { Line::Async }),
        bit_stuffed: args.framing.bit_stuffed,
        checksum: framing.codec().checksum(),
        place: Place::of(&framing.codec()),
        short_frames: args.framing.short_frames,
        keep_tail: args.keep_tail,
    }
}
