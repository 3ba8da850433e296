//! From one link's bytes to its fragments.

use alloc::boxed::Box;
use core::fmt;

use super::config::Config;
use super::header::Header;
use crate::bits::{self, Line};
use crate::error::{Error, ErrorKind};
use crate::realtime::lane::PPP_ADDRESS;
use crate::stream::{self, Receive};

/// Something that a link has brought.
pub(super) enum Piece<'a, 'b> {
    Plain(&'a [u8]),
    /// A header, and all of the frame after it. Whoever gets this takes the fragment's data from its front.
    Fragment(Header, &'b mut &'a [u8]),
    /// A frame, or the rest of one, that may have held fragments of any class.
    Damage(ErrorKind),
}

/// The RFC 1662 layer, for frames that are stuffed by octets or by bits.
trait FrameReceiver: Receive + Send + Sync {
    fn shrink_buffer_to(&mut self, bytes: usize);
}

impl FrameReceiver for stream::Receiver<'static> {
    fn shrink_buffer_to(&mut self, bytes: usize) {
        self.shrink_to(bytes);
    }
}

impl FrameReceiver for bits::Receiver<'static> {
    fn shrink_buffer_to(&mut self, bytes: usize) {
        self.shrink_to(bytes);
    }
}

/// Gives a frame's fragments one at a time, so that a frame of very many never piles up their reports.
pub(super) struct Splitter {
    frames: Box<dyn FrameReceiver>,
    extended: bool,
    /// The bytes at the end of the last frame that have yet to be given.
    left_in_frame: usize,
}

impl Splitter {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let codec = config.frame_codec()?;
        let frames: Box<dyn FrameReceiver> = match config.bit_stuffed {
            true => Box::new(bits::Receiver::new(codec, Line::Hdlc)?),
            false => Box::new(stream::Receiver::new(codec)),
        };
        Ok(Self { frames, extended: config.options.extended, left_in_frame: 0 })
    }

    /// Cuts its buffer to `bytes`, or to the open frame. A frame that has fragments left to give stays as it is.
    pub(super) fn shrink_to(&mut self, bytes: usize) {
        if self.left_in_frame == 0 {
            self.frames.shrink_buffer_to(bytes);
        }
    }

    /// Gives `take` the next piece and the offset of its frame. Returns false if there is none. No `input` stands
    /// for its end.
    pub(super) fn step(&mut self, input: Option<&mut &[u8]>, take: impl FnOnce(Piece<'_, '_>, u64)) -> bool {
        if self.left_in_frame == 0 {
            let item = match input {
                Some(input) => self.frames.advance(input),
                None => self.frames.advance_at_end(),
            };
            match item.map(|item| item.map(|()| self.frames.packet())) {
                None => return false,
                Some(Err(error)) => take(Piece::Damage(error.kind()), error.offset()),
                Some(Ok(frame)) if frame.data.first() == Some(&PPP_ADDRESS) => {
                    take(Piece::Plain(frame.data), frame.offset)
                }
                Some(Ok(frame)) => self.left_in_frame = frame.data.len(),
            }
            return true;
        }
        let frame = self.frames.packet();
        let mut rest = &frame.data[frame.data.len() - self.left_in_frame..];
        match Header::take(&mut rest).filter(|header| self.extended || !header.extended) {
            Some(header) => take(Piece::Fragment(header, &mut rest), frame.offset),
            None => {
                take(Piece::Damage(ErrorKind::BadHeader), frame.offset);
                rest = &[];
            }
        }
        self.left_in_frame = rest.len();
        true
    }
}

impl fmt::Debug for Splitter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Splitter").field("left_in_frame", &self.left_in_frame).finish_non_exhaustive()
    }
}
