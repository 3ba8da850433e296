//! The settings of an RFC 2687 link, and which packets they allow.

use super::fse;
use super::header::{Header, SUSPENDABLE_CLASSES, modulus};
use super::options::Options;
use crate::codec::Codec;
use crate::error::{Error, ErrorKind};
use crate::realtime::lane::{Lane, check_plain};
use crate::scheme::Scheme;

/// The settings of one direction of a link. Give both ends the same.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// A codec for [`Scheme::Ppp`], which gives the FCS, the control-character maps and each packet's size limit.
    pub codec: Codec,
    /// Whether frames are stuffed by bits, as on [`Line::Hdlc`](crate::bits::Line::Hdlc). The default is octets.
    pub bit_stuffed: bool,
    /// The most bytes that a frame has before its FCS and stuffing. It is at least 16, and by default 1500. In a plain
    /// PPP frame the address, control and protocol fields do not count.
    pub mru: usize,
    /// The most packets that wait in each class. It is at least 1, and by default 64.
    pub queue_len: usize,
    /// What LCP negotiated.
    pub options: Options,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            codec: Codec::new(Scheme::Ppp),
            bit_stuffed: false,
            mru: 1500,
            queue_len: 64,
            options: Options::default(),
        }
    }
}

impl Config {
    /// Checks the settings, and returns the codec for whole frames.
    pub(super) fn frame_codec(&self) -> Result<Codec, Error> {
        if self.codec.scheme() != Scheme::Ppp || self.codec.checksum_inside().is_some() || self.mru < 16 {
            return Err(Error::setting(ErrorKind::Unsupported));
        }
        self.options.check()?;
        // A peer with a larger MRU may put a whole packet into one frame, with its header and FSE stuffing.
        let limit = self.codec.max_frame();
        let longest = limit.saturating_add(limit / 4).max(self.mru).saturating_add(4);
        let mut codec = self.codec.with_max_frame(longest);
        // A fragment with only a header makes a frame below RFC 1662's minimum.
        codec.waive_minimum = true;
        Ok(codec)
    }

    /// Refuses a packet that the lane cannot carry.
    pub(super) fn check_packet(&self, lane: Lane, packet: &[u8]) -> Result<(), Error> {
        let Lane::Class(class) = lane else {
            check_plain(&self.codec, packet)?;
            // The protocol field ends with its first odd byte (RFC 1661, 2).
            let fields = if packet.get(2).is_some_and(|byte| byte & 1 == 1) { 3 } else { 4 };
            return fits(packet.len(), self.mru.saturating_add(fields));
        };
        if !self.options.has_class(class) {
            return Err(Error::setting(ErrorKind::BadClass));
        }
        fits(packet.len(), self.codec.max_frame())?;
        let prefix = self.options.prefix(class);
        let same = packet.iter().zip(prefix).take_while(|(byte, wanted)| byte == wanted).count();
        let data = packet.strip_prefix(prefix).ok_or(Error::at(ErrorKind::WrongPrefix, same))?;
        match class {
            ..SUSPENDABLE_CLASSES => Ok(()),
            _ if data.is_empty() && !self.options.extended => Err(Error::at(ErrorKind::TooShort, packet.len())),
            _ => fits(self.header(class, false, 0, data).len() + fse::stuffed_len(data), self.mru),
        }
    }

    /// The header for a fragment, in a packet that has `data` left.
    pub(super) fn header(&self, class: u16, resumes: bool, sequence: u16, data: &[u8]) -> Header {
        let compact_will_do =
            (SUSPENDABLE_CLASSES..SUSPENDABLE_CLASSES + modulus(false)).contains(&class) && !data.is_empty();
        Header { class, resumes, sequence, extended: self.options.extended && !compact_will_do }
    }
}

fn fits(len: usize, limit: usize) -> Result<(), Error> {
    if len <= limit { Ok(()) } else { Err(Error::at(ErrorKind::TooLong, limit)) }
}
