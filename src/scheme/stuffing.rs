//! One interface to all the schemes: stuff a packet, and unstuff a frame that may come in parts.

use super::escape::{self, Escapes};
use super::kind::Scheme;
use super::progress::Progress;
use super::reverse::Reverse;
use super::{blocks, cobs, cobs_r, rcobs, rzcobs, zpe};
use crate::error::{Error, ErrorKind};
use crate::kernel::{Kernel, Output};
#[cfg(feature = "alloc")]
use crate::kernel::{STREAM_SLACK, SchemeLoops, Stops, StreamLoop, Wire};

impl Scheme {
    /// The longest frame for this many bytes, without checksum or delimiter. It saturates at `usize::MAX`.
    ///
    /// ```
    /// use fastcobs::Scheme;
    ///
    /// assert_eq!(Scheme::Zpe.max_encoded_len(1500), 1507);
    /// assert_eq!(Scheme::Slip.max_encoded_len(1500), 3000);
    /// ```
    pub const fn max_encoded_len(self, packet_len: usize) -> usize {
        Stuffing::new(self).rules.max_encoded_len(packet_len)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rules {
    Cobs,
    CobsR,
    /// Only the ZPE table is stuffed here. PPP/COBS has a sender of its own, which can stop within a block.
    Blocks(blocks::Table),
    Escape(Escapes),
    /// Unstuffing only gathers the frame, which [`Reverse`] decodes once it is whole.
    Reverse(Reverse),
    /// The bytes as they are, for a layer below that stuffs bits.
    #[cfg(feature = "checksum")]
    Verbatim,
}

impl Rules {
    pub(crate) const fn max_encoded_len(self, len: usize) -> usize {
        let block = match self {
            Self::Cobs | Self::CobsR => 254,
            Self::Blocks(table) => table.full as usize - 1,
            Self::Reverse(reverse) => return reverse.max_encoded_len(len),
            _ => return len.saturating_mul(2),
        };
        len.saturating_add(if len == 0 { 1 } else { len.div_ceil(block) })
    }

    /// The most that this many more bytes of a frame can add to the packet, its end included.
    #[inline]
    pub(crate) fn max_decoded_len(self, len: usize) -> usize {
        match self {
            Self::Blocks(table) => len.saturating_add(1).saturating_mul(if table == blocks::ZPE { 2 } else { 15 }),
            Self::Reverse(Reverse::Rzcobs) => len.saturating_mul(rzcobs::GROUP),
            _ => len.saturating_add(1),
        }
    }

    pub(crate) const fn is_cobs_family(self) -> bool {
        matches!(self, Self::Cobs | Self::CobsR | Self::Blocks(_) | Self::Reverse(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stuffing {
    pub rules: Rules,
    pub delimiter: u8,
    /// `None` stands for the active kernel.
    pub kernel: Option<Kernel>,
}

impl Stuffing {
    pub(crate) const fn new(scheme: Scheme) -> Self {
        let (rules, delimiter) = match scheme {
            Scheme::Cobs => (Rules::Cobs, 0),
            Scheme::CobsR => (Rules::CobsR, 0),
            Scheme::Zpe => (Rules::Blocks(blocks::ZPE), 0),
            Scheme::Slip => (Rules::Escape(escape::SLIP), escape::SLIP.flag),
            #[cfg(feature = "checksum")]
            Scheme::Ppp => (Rules::Escape(escape::PPP), escape::PPP.flag),
            Scheme::Rcobs => (Rules::Reverse(Reverse::Rcobs), 0),
            Scheme::Rzcobs => (Rules::Reverse(Reverse::Rzcobs), 0),
        };
        Self { rules, delimiter, kernel: None }
    }

    #[inline]
    pub(crate) fn kernel(&self) -> Kernel {
        self.kernel.unwrap_or_else(Kernel::active)
    }

    /// A copy for a caller who knows the `rules` as a constant. The compiler then drops the code for the others.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn fixed(&self, rules: Rules) -> Self {
        Self { rules, delimiter: self.delimiter, kernel: Some(self.kernel()) }
    }

    /// Appends a delimiter if `lead`, the frame of `packet` and `trailer`, and a delimiter. If they do not all fit,
    /// `wire` is left as it was.
    #[cfg(feature = "alloc")]
    #[inline(always)]
    pub(crate) fn append(&self, packet: &[u8], trailer: &[u8], wire: &mut impl Wire, lead: bool) -> Result<(), Error> {
        // A slice's length is at most `isize::MAX`, so the sums for COBS cannot wrap.
        let len = packet.len() + trailer.len();
        let room = match self.rules {
            // A shift is cheaper than the exact division by 254.
            Rules::Cobs | Rules::CobsR => len + len / 128 + 2 + usize::from(lead),
            // The slack holds the delimiters, and lets the last bytes move as vectors.
            rules => rules.max_encoded_len(len).saturating_add(STREAM_SLACK),
        };
        // The one error is a lack of room. It is made last, since carrying it along would cost every good packet.
        let written = wire.with_room(
            room,
            #[inline(always)]
            |out| {
                let start = out.len();
                let fits = (!lead || out.push(self.delimiter).is_ok())
                    && self.stuff(packet, trailer, out).is_ok()
                    && out.push(self.delimiter).is_ok();
                if fits {
                    return Ok(());
                }
                out.truncate(start);
                Err(out.capacity())
            },
        );
        written.map_err(|capacity| Error::at(ErrorKind::OutputTooSmall, capacity))
    }

    /// Appends the frame of `packet` and a `trailer` of at most 8 bytes. COBS/R needs room for the unreduced frame.
    #[inline(always)]
    pub(crate) fn stuff(&self, packet: &[u8], trailer: &[u8], out: &mut Output<'_>) -> Result<(), Error> {
        if !matches!(self.rules, Rules::Cobs | Rules::CobsR) {
            return out.locally(|out| self.stuff_other(packet, trailer, out));
        }
        let code_at = cobs::stuff(self.kernel(), packet, trailer, self.delimiter, out)?;
        if self.rules == Rules::CobsR {
            let last = trailer.last().or(packet.last()).copied().unwrap_or(0);
            let len = cobs_r::reduce(out.filled_mut(), code_at, last, self.delimiter);
            out.truncate(len);
        }
        Ok(())
    }

    fn stuff_other(&self, packet: &[u8], trailer: &[u8], out: &mut Output<'_>) -> Result<(), Error> {
        let (kernel, key) = (self.kernel(), self.delimiter);
        #[cfg(feature = "alloc")]
        let packet = &packet[self.sending_loops().map_or(0, |loops| loops.stuff(packet, out))..];
        match self.rules {
            Rules::Blocks(_) if trailer.is_empty() => zpe::stuff(kernel, packet, true, key, out).map(drop),
            Rules::Blocks(_) => {
                // What is left undecided is at most one block, of 223 bytes.
                let covered = self.stuff_start(packet, out)?;
                let mut joined = [0; 256];
                let mut joined = Output::new(&mut joined);
                joined.extend(&packet[covered..])?;
                joined.extend(trailer)?;
                zpe::stuff(kernel, joined.filled(), true, key, out).map(drop)
            }
            Rules::Reverse(Reverse::Rcobs) => rcobs::stuff(kernel, packet, trailer, key, out),
            // A codec refuses rzCOBS with a checksum, so there is no trailer.
            Rules::Reverse(Reverse::Rzcobs) => rzcobs::stuff(kernel, packet, true, key, out).map(drop),
            Rules::Escape(escapes) => {
                escapes.stuff(kernel, packet, out)?;
                escapes.stuff_few(trailer, out)
            }
            _ => out.extend(packet).and_then(|()| out.extend(trailer)),
        }
    }

    /// Appends as much of the frame as no later byte can change, and returns how many of `bytes` that covers.
    /// It leaves at most one block, but needs room for all.
    pub(super) fn stuff_start(&self, bytes: &[u8], out: &mut Output<'_>) -> Result<usize, Error> {
        let (kernel, key) = (self.kernel(), self.delimiter);
        match self.rules {
            Rules::Cobs | Rules::CobsR => {
                let code_at = cobs::stuff(kernel, bytes, &[], key, out)?;
                let held = out.len() - code_at - 1;
                out.truncate(code_at);
                Ok(bytes.len() - held)
            }
            Rules::Blocks(_) => zpe::stuff(kernel, bytes, false, key, out),
            Rules::Reverse(Reverse::Rcobs) => rcobs::stuff_start(kernel, bytes, key, out),
            Rules::Reverse(Reverse::Rzcobs) => rzcobs::stuff(kernel, bytes, false, key, out),
            Rules::Escape(escapes) => escapes.stuff(kernel, bytes, out).map(|()| bytes.len()),
            #[cfg(feature = "checksum")]
            Rules::Verbatim => out.extend(bytes).map(|()| bytes.len()),
        }
    }

    /// The kernel's loops that encode this scheme, if it has its own.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(crate) fn sending_loops(&self) -> Option<SchemeLoops> {
        match self.rules {
            Rules::Escape(escapes) => self.kernel().escape_loops(escapes.is_slip(), escapes.send_map),
            Rules::Reverse(Reverse::Rzcobs) => self.kernel().rzcobs_loops(self.delimiter),
            _ => None,
        }
    }

    /// The kernel's loop that decodes a stream of this scheme, if it has one.
    #[cfg(feature = "alloc")]
    #[inline]
    pub(crate) fn stream_loop(&self) -> Option<StreamLoop> {
        let (kernel, key) = (self.kernel(), self.delimiter);
        match self.rules {
            Rules::Cobs => kernel.cobs_loop(key),
            Rules::CobsR => kernel.cobs_r_loop(key),
            Rules::Escape(escapes) => {
                Some(kernel.escape_loops(escapes.is_slip(), escapes.receive_map)?.stream_loop(Stops::OutsidePairs, 1))
            }
            Rules::Reverse(Reverse::Rzcobs) => {
                Some(kernel.rzcobs_loops(key)?.stream_loop(Stops::BetweenFrames, rzcobs::GROUP as u8))
            }
            _ => None,
        }
    }

    /// Decodes the next part of a frame. The part holds no delimiter.
    #[inline(always)]
    pub(crate) fn unstuff(&self, progress: &mut Progress, part: &[u8], out: &mut Output<'_>) -> Result<(), Error> {
        match self.rules {
            Rules::Cobs | Rules::CobsR => cobs::unstuff(self.kernel(), progress, part, self.delimiter, out),
            _ => {
                // The calls below are not inlined. Copies keep the caller's state in registers on the path above.
                let mut state = *progress;
                let result = out.locally(|out| self.unstuff_other(&mut state, part, out));
                *progress = state;
                result
            }
        }
    }

    fn unstuff_other(&self, progress: &mut Progress, part: &[u8], out: &mut Output<'_>) -> Result<(), Error> {
        match self.rules {
            Rules::Blocks(blocks::ZPE) => zpe::unstuff(progress, part, self.delimiter, out),
            Rules::Blocks(table) => blocks::unstuff(table, progress, part, self.delimiter, out),
            Rules::Escape(escapes) => escapes.unstuff(self.kernel(), progress, part, out),
            Rules::Reverse(_) => {
                progress.started |= !part.is_empty();
                out.copy(part, part.len(), self.delimiter)
            }
            _ => {
                progress.started |= !part.is_empty();
                out.extend(part)
            }
        }
    }

    /// Ends a frame of `frame_len` bytes, which serves only to place an error.
    #[inline(always)]
    pub(crate) fn end(&self, progress: &Progress, frame_len: usize, out: &mut Output<'_>) -> Result<(), Error> {
        let kind = match self.rules {
            Rules::CobsR if progress.started => return cobs_r::restore(progress, out),
            // The last zero is the phantom.
            _ if progress.missing == 0 => {
                return if progress.zeros > 1 { out.zeros(progress.zeros - 1) } else { Ok(()) };
            }
            Rules::Escape(escapes) if escapes.is_slip() => ErrorKind::BadEscape,
            Rules::Escape(_) => ErrorKind::Aborted,
            _ => ErrorKind::CutBlock,
        };
        Err(Error::at(kind, frame_len.saturating_sub(1 + usize::from(progress.data - progress.missing))))
    }
}
