//! The RFC 1662 layer of a sender.

use super::config::Config;
use crate::bits::{self, Line};
use crate::error::Error;
use crate::realtime::line_buffer::LineBuffer;
use crate::stream::{self, Transmit};

#[derive(Clone, Debug)]
pub(super) struct FrameSender {
    link: Link,
    pub line: LineBuffer,
    /// The bytes in the open frame.
    pub open_len: usize,
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "a sender has one, and both are large")]
enum Link {
    Octets(stream::Sender),
    Bits(bits::Sender),
}

impl Link {
    fn sender(&mut self) -> &mut dyn Transmit {
        match self {
            Self::Octets(sender) => sender,
            Self::Bits(sender) => sender,
        }
    }
}

impl FrameSender {
    pub(super) fn new(config: &Config) -> Result<Self, Error> {
        let codec = config.frame_codec()?;
        let link = match config.bit_stuffed {
            true => Link::Bits(bits::Sender::new(codec, Line::Hdlc)?),
            false => Link::Octets(stream::Sender::new(codec)),
        };
        Ok(Self { link, line: LineBuffer::default(), open_len: 0 })
    }

    pub(super) fn flush(&mut self) {
        self.link.sender().flush(&mut self.line.bytes);
    }

    pub(super) fn pause(&mut self) {
        self.link.sender().pause(&mut self.line.bytes);
    }

    pub(super) fn write(&mut self, bytes: &[u8]) {
        self.open_len += bytes.len();
        let sink = |bytes: &[u8]| self.line.bytes.extend_from_slice(bytes);
        let result = match &mut self.link {
            Link::Octets(sender) => sender.write(bytes, sink),
            Link::Bits(sender) => sender.write(bytes, sink),
        };
        debug_assert!(result.is_ok(), "frames stay within the MRU, which their codec admits");
    }

    /// Ends the open frame, if there is one.
    pub(super) fn end(&mut self) {
        if core::mem::take(&mut self.open_len) > 0 {
            let sink = |bytes: &[u8]| self.line.bytes.extend_from_slice(bytes);
            let result = match &mut self.link {
                Link::Octets(sender) => sender.end(sink),
                Link::Bits(sender) => sender.end(sink),
            };
            debug_assert!(result.is_ok(), "the frames' codec admits any frame that is not empty");
        }
    }
}
