//! The PPP/COBS receiver.

use super::config::{Config, FLAG, Options, RESUME};
use super::suspended::Suspended;
use crate::checksum::Checksum;
use crate::codec::Codec;
use crate::error::{Error, ErrorKind};
use crate::realtime::lane::PPP_ADDRESS;
use crate::realtime::reports::Reports;
use crate::scheme::Rules;
use crate::stream::{Assembler, Interruption, Packet, Receive, Stats};

/// Receives PPP/COBS frames, and plain PPP frames among them. The [module](super) has an example.
///
/// With preemption, a cut frame looks like a preempted packet. So it is reported only when a resumed packet ends,
/// when too many others follow it, or when the input ends or is [interrupted](Receive::interrupt). Only the FCS shows
/// that the rest of a packet was joined to the wrong start.
#[derive(Debug)]
pub struct Receiver {
    /// Checks a whole packet's FCS.
    codec: Codec,
    preemption: bool,
    blocks: Assembler<'static>,
    plain: Assembler<'static>,
    /// What LCP has agreed on since the open frame began.
    next_options: Option<Options>,
    frame: Option<FrameKind>,
    /// Whether the open frame is tried as plain PPP, whatever its first byte.
    also_try_plain: bool,
    position: u64,
    frame_start: u64,
    suspended: Suspended,
    fell_back: bool,
    reports: Reports,
}

/// What a frame's first byte made it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum FrameKind {
    Start,
    Rest,
    Plain,
}

/// Decodes the blocks of one frame, and leaves the FCS on.
fn block_assembler(codec: &Codec, options: Options) -> Assembler<'static> {
    let mut blocks = Codec::default().with_max_frame(codec.capacity()).with_checksum(Checksum::NONE);
    blocks.stuffing.rules = Rules::Blocks(options.table());
    Assembler::growing(blocks)
}

impl Receiver {
    /// A receiver at the start of its stream. A codec that is not for PPP is [`ErrorKind::Unsupported`].
    pub fn new(config: &Config) -> Result<Self, Error> {
        config.check()?;
        let codec = Codec::default().with_max_frame(config.codec.max_frame()).with_checksum(config.codec.checksum());
        Ok(Self {
            codec,
            preemption: config.options.preemption,
            blocks: block_assembler(&codec, config.options),
            plain: Assembler::growing(config.codec),
            next_options: None,
            frame: None,
            also_try_plain: false,
            position: 0,
            frame_start: 0,
            suspended: Suspended::new(codec),
            fell_back: false,
            reports: Reports::default(),
        })
    }

    /// Whether a good plain PPP frame has come. The peer has then fallen back, and LCP has to start anew. It stays
    /// so until [`renegotiated`](Self::renegotiated).
    ///
    /// A plain frame drops the suspended packet. From then on the FCS tells whether a frame is plain PPP or COBS, and
    /// both are delivered. Without an FCS, only a frame that starts with `FF` is plain.
    pub fn peer_fell_back(&self) -> bool {
        self.fell_back
    }

    /// Says that LCP has agreed on COBS again, with these options. They hold from the next frame.
    pub fn renegotiated(&mut self, options: Options) {
        self.fell_back = false;
        self.next_options = Some(options);
    }

    /// Gives memory back, as [the receiver for RFC 2687](crate::realtime::rfc2687::Receiver::shrink_to) does. It also
    /// keeps the cut frames of which one may be the suspended packet.
    pub fn shrink_to(&mut self, bytes: usize) {
        let share = bytes / 4;
        self.blocks.shrink_to(share);
        self.plain.shrink_to(share);
        self.suspended.shrink_to(share);
        self.reports.shrink_to(share);
    }

    /// Takes a frame's first byte, which tells its kind.
    fn begin_frame(&mut self, first: u8) -> FrameKind {
        if let Some(options) = self.next_options.take() {
            self.preemption = options.preemption;
            self.blocks = block_assembler(&self.codec, options);
        }
        self.also_try_plain = self.fell_back && self.codec.checksum().size() > 0;
        match first {
            PPP_ADDRESS => FrameKind::Plain,
            RESUME if self.preemption => FrameKind::Rest,
            _ => FrameKind::Start,
        }
    }

    /// Takes the next part of a frame, which holds no flag.
    fn push(&mut self, part: &[u8]) {
        let Some(&first) = part.first() else { return };
        let begins = self.frame.is_none();
        if begins {
            self.frame = Some(self.begin_frame(first));
        }
        if self.frame == Some(FrameKind::Plain) || self.also_try_plain {
            self.plain.push(part);
        }
        match self.frame {
            Some(FrameKind::Plain) => {}
            Some(FrameKind::Rest) if begins => self.push_blocks(&part[1..]),
            _ => self.push_blocks(part),
        }
    }

    fn push_blocks(&mut self, part: &[u8]) {
        let mut restored = [0; 256];
        for chunk in part.chunks(restored.len()) {
            restored.iter_mut().zip(chunk).for_each(|(to, &byte)| *to = if byte == 0 { FLAG } else { byte });
            self.blocks.push(&restored[..chunk.len()]);
        }
    }

    fn end_frame(&mut self) {
        let offset = core::mem::replace(&mut self.frame_start, self.position);
        let Some(frame) = self.frame.take() else { return };
        let decoded_len = self.blocks.decoded_len();
        let blocks = self.blocks.end().unwrap_or(Err(ErrorKind::CutBlock));
        let plain = self.plain.end().unwrap_or(Err(ErrorKind::TooShort));
        let packet = blocks.and_then(|len| self.codec.verify_trailer(self.blocks.bytes(len)));
        let reports = &mut self.reports;
        match (frame, packet, plain) {
            (FrameKind::Start, Ok(len), _) => reports.deliver(self.blocks.bytes(len), offset, None),
            (_, _, Ok(len)) => {
                self.fell_back = true;
                self.suspended.give_up(ErrorKind::Interrupted, reports);
                reports.deliver(self.plain.bytes(len), offset, None);
            }
            (FrameKind::Plain, _, Err(kind)) => reports.damage(kind, offset),
            (FrameKind::Start, Err(ErrorKind::CutBlock), _) if self.preemption => {
                self.suspended.start(self.blocks.bytes(decoded_len), offset, reports);
            }
            (FrameKind::Start, Err(kind), _) => reports.damage(kind, offset),
            (FrameKind::Rest, ..) => match blocks {
                Ok(len) => self.suspended.complete(self.blocks.bytes(len), offset, reports),
                Err(ErrorKind::CutBlock) => self.suspended.extend(self.blocks.bytes(decoded_len), offset, reports),
                Err(kind) if self.suspended.expects_rest() => self.suspended.give_up(kind, reports),
                Err(kind) => reports.damage(kind, offset),
            },
        }
    }

    /// Drops the suspended packet as `kind`, and the open frame as unfinished.
    fn end_input(&mut self, kind: ErrorKind) {
        self.suspended.give_up(kind, &mut self.reports);
        let offset = core::mem::replace(&mut self.frame_start, self.position);
        let Some(frame) = self.frame.take() else { return };
        self.blocks.fail(ErrorKind::Unfinished);
        self.plain.fail(ErrorKind::Unfinished);
        let (blocks, plain) = (self.blocks.end(), self.plain.end());
        // The rest of a suspended packet is the same damage as its start.
        let reported = frame == FrameKind::Rest && self.suspended.expects_rest();
        if !reported && let Some(Err(kind)) = if frame == FrameKind::Plain { plain } else { blocks } {
            self.reports.damage(kind, offset);
        }
    }
}

impl Receive for Receiver {
    fn advance(&mut self, input: &mut &[u8]) -> Option<Result<(), Error>> {
        loop {
            let item = self.reports.announce();
            if item.is_some() || input.is_empty() {
                return item;
            }
            let flag = memchr::memchr(FLAG, input);
            let taken = flag.map_or(input.len(), |flag| flag + 1);
            self.push(&input[..flag.unwrap_or(taken)]);
            *input = &input[taken..];
            self.position += taken as u64;
            if flag.is_some() {
                self.end_frame();
            }
        }
    }

    fn advance_at_end(&mut self) -> Option<Result<(), Error>> {
        self.end_input(ErrorKind::Unfinished);
        self.reports.announce()
    }

    fn interrupt(&mut self, cause: Interruption) -> Option<Result<Packet<&[u8]>, Error>> {
        match cause {
            Interruption::Silence => self.suspended.give_up(ErrorKind::Interrupted, &mut self.reports),
            Interruption::Outage => self.end_input(ErrorKind::Interrupted),
        }
        Some(self.reports.announce()?.map(|()| self.packet()))
    }

    fn packet(&self) -> Packet<&[u8]> {
        self.reports.packet()
    }

    fn stats(&self) -> &Stats {
        &self.reports.stats
    }
}
