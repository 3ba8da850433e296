//! The sender for a line of bits.

use super::line::Line;
use super::markers::MARKER;
use super::packer::{Packer, take_word};
use crate::codec::Codec;
use crate::error::Error;
use crate::stream::FrameWriter;

/// Sends frames as a stream of bits. It never allocates. The [module](super) has an example.
///
/// The stream opens with a marker or flag, and one follows each frame. Up to seven bits are held back until more
/// follow, or until [`pad`](Self::pad) completes their byte.
#[derive(Clone, Debug)]
pub struct Sender {
    frame: FrameWriter,
    wire: Wire,
}

/// The line, below the frames.
#[derive(Clone, Debug)]
struct Wire {
    line: Line,
    packer: Packer,
    /// Whether a frame can start without a marker or flag before it.
    opened: bool,
    /// The ones that end the HDLC frame so far.
    #[cfg(feature = "checksum")]
    ones: u32,
    /// The ones of HDLC idle fill since the last flag.
    #[cfg(feature = "checksum")]
    idle_ones: u32,
}

/// The fewest ones that may stand between two flags (RFC 1662, 5.4).
#[cfg(feature = "checksum")]
const MARK_IDLE: u32 = 15;

impl Sender {
    /// A sender at the start of its stream. A codec that does not suit the line is
    /// [`Unsupported`](crate::ErrorKind::Unsupported).
    pub fn new(codec: Codec, line: Line) -> Result<Self, Error> {
        let wire = Wire {
            line,
            packer: Packer::new(),
            opened: false,
            #[cfg(feature = "checksum")]
            ones: 0,
            #[cfg(feature = "checksum")]
            idle_ones: 0,
        };
        Ok(Self { frame: FrameWriter::new(line.frame_codec(codec)?), wire })
    }

    /// Takes the next piece of a packet, as [`stream::Sender::write`](crate::stream::Sender::write) does.
    pub fn write(&mut self, piece: &[u8], mut sink: impl FnMut(&[u8])) -> Result<(), Error> {
        self.frame.admit(piece.len(), false)?;
        if !piece.is_empty() {
            self.start(&mut sink);
        }
        self.frame.write(piece, &mut |bytes| self.wire.data(bytes, &mut sink))?;
        self.wire.packer.drain(&mut sink);
        Ok(())
    }

    /// Ends the packet, as [`stream::Sender::end`](crate::stream::Sender::end) does.
    pub fn end(&mut self, mut sink: impl FnMut(&[u8])) -> Result<(), Error> {
        self.frame.admit(0, true)?;
        self.start(&mut sink);
        self.frame.end(&mut |bytes| self.wire.data(bytes, &mut sink))?;
        self.wire.boundary(&mut sink);
        Ok(())
    }

    /// Gives up the open packet, as [`stream::Sender::abort`](crate::stream::Sender::abort) does.
    pub fn abort(&mut self, mut sink: impl FnMut(&[u8])) -> Result<(), Error> {
        if self.frame.is_open() {
            self.frame.spoil(&mut |bytes| self.wire.data(bytes, &mut sink))?;
            if !self.wire.line.has_markers() {
                // The zero keeps the frame's last ones apart from the abort, so that the frame is seen to have begun.
                self.wire.packer.put::<false>(0xFE, 8, &mut sink);
            }
            self.wire.boundary(&mut sink);
        }
        Ok(())
    }

    /// Sends at least `bits` of idle fill, unless a packet is open: markers, zeros or ones, as the line has it.
    ///
    /// HDLC allows no fewer than 15 ones between two flags. Any that are lacking go before the next frame's flag.
    pub fn idle(&mut self, mut bits: u32, mut sink: impl FnMut(&[u8])) {
        while bits > 0 && !self.frame.is_open() {
            let count = bits.min(16);
            match self.wire.line {
                Line::Async if self.wire.opened => self.wire.packer.put::<true>(0, count, &mut sink),
                Line::Sync | Line::Async => self.wire.boundary(&mut sink),
                #[cfg(feature = "checksum")]
                Line::Hdlc => {
                    self.wire.packer.put::<false>(super::packer::low_bits(count), count, &mut sink);
                    self.wire.idle_ones = self.wire.idle_ones.saturating_add(count);
                    self.wire.opened = false;
                }
            }
            bits -= count;
        }
        self.wire.packer.drain(&mut sink);
    }

    /// Completes the last byte with idle fill, unless a packet is open.
    pub fn pad(&mut self, sink: impl FnMut(&[u8])) {
        self.idle((8 - self.wire.packer.held) % 8, sink);
    }

    fn start(&mut self, sink: &mut impl FnMut(&[u8])) {
        if self.frame.is_open() {
            return;
        }
        if !self.wire.opened || self.frame.codec.leads(false) {
            if self.wire.opened && self.wire.line == Line::Async {
                self.wire.packer.put::<true>(1, 1, sink);
            }
            self.wire.boundary(sink);
        }
        if self.wire.line == Line::Async {
            self.wire.packer.put::<true>(1, 1, sink);
        }
    }
}

impl Wire {
    fn data(&mut self, mut bytes: &[u8], sink: &mut impl FnMut(&[u8])) {
        #[cfg(feature = "checksum")]
        if self.line == Line::Hdlc {
            let packer = &mut self.packer;
            return super::bit_stuffing::stuff(bytes, &mut self.ones, |bits, count| {
                packer.put::<false>(bits, count, sink)
            });
        }
        while !bytes.is_empty() {
            let (bits, count) = take_word::<true, 7>(&mut bytes);
            self.packer.put::<true>(bits, count, sink);
        }
    }

    fn boundary(&mut self, sink: &mut impl FnMut(&[u8])) {
        match self.line {
            Line::Sync | Line::Async => self.packer.put::<true>(MARKER, 16, sink),
            #[cfg(feature = "checksum")]
            Line::Hdlc => {
                if self.idle_ones > 0 {
                    self.complete_idle(sink);
                }
                self.packer.put::<false>(super::hdlc::FLAG, 8, sink);
                self.ones = 0;
            }
        }
        self.opened = true;
        self.packer.drain(sink);
    }

    #[cfg(feature = "checksum")]
    #[cold]
    fn complete_idle(&mut self, sink: &mut impl FnMut(&[u8])) {
        let lacking = MARK_IDLE.saturating_sub(self.idle_ones);
        self.packer.put::<false>(super::packer::low_bits(lacking), lacking, sink);
        self.idle_ones = 0;
    }
}

/// If a packet is open, `send` takes its last piece.
#[cfg(feature = "alloc")]
impl crate::stream::Transmit for Sender {
    fn send(&mut self, packet: &[u8], wire: &mut alloc::vec::Vec<u8>) -> Result<(), Error> {
        self.frame.admit(packet.len(), true)?;
        let mut sink = |bytes: &[u8]| wire.extend_from_slice(bytes);
        self.start(&mut sink);
        self.frame.end_with(packet, &mut |bytes| self.wire.data(bytes, &mut sink))?;
        self.wire.boundary(&mut sink);
        Ok(())
    }

    fn flush(&mut self, wire: &mut alloc::vec::Vec<u8>) {
        self.pad(|bytes| wire.extend_from_slice(bytes));
    }

    fn pause(&mut self, wire: &mut alloc::vec::Vec<u8>) {
        self.flush(wire);
        if !self.wire.line.has_markers() && !self.frame.is_open() {
            self.wire.opened = false;
        }
    }
}
