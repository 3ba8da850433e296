//! The schemes that replace a reserved byte with an escape and a second byte: PPP (RFC 1662) and SLIP (RFC 1055).

use super::progress::Progress;
use crate::error::Error;
use crate::kernel::{Kernel, Needles, Output};

/// The reserved bytes of one link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Escapes {
    pub flag: u8,
    pub escape: u8,
    /// The control characters that are escaped when sending: bit n stands for byte n.
    pub send_map: u32,
    /// The control characters that are dropped when receiving.
    pub receive_map: u32,
}

#[cfg(any(feature = "checksum", feature = "std"))]
pub(crate) const PPP: Escapes = Escapes { flag: 0x7E, escape: 0x7D, send_map: u32::MAX, receive_map: 0 };
pub(crate) const SLIP: Escapes = Escapes { flag: 0xC0, escape: 0xDB, send_map: 0, receive_map: 0 };

const SLIP_ESCAPED_END: u8 = 0xDC;
const SLIP_ESCAPED_ESC: u8 = 0xDD;

impl Escapes {
    pub(crate) const fn is_slip(self) -> bool {
        self.flag == SLIP.flag
    }

    /// The index of each byte that needs an escape.
    #[inline]
    pub(crate) fn reserved(self, kernel: Kernel, bytes: &[u8]) -> impl Iterator<Item = usize> {
        let needles = Needles { first: self.flag, second: self.escape, controls: self.send_map != 0 };
        kernel.hits(bytes, needles).filter(move |&at| bytes[at] >= 0x20 || in_map(self.send_map, bytes[at]))
    }

    pub(super) fn stuff(self, kernel: Kernel, bytes: &[u8], out: &mut Output<'_>) -> Result<(), Error> {
        if bytes.is_empty() {
            return Ok(());
        }
        let mut from = 0;
        for at in self.reserved(kernel, bytes) {
            out.copy(&bytes[from..], at - from, 0)?;
            out.push(self.escape)?;
            out.push(self.second(bytes[at]))?;
            from = at + 1;
        }
        out.extend(&bytes[from..])
    }

    /// [`Escapes::stuff`] for so few bytes that a search would cost more than it saves.
    #[inline]
    pub(super) fn stuff_few(self, bytes: &[u8], out: &mut Output<'_>) -> Result<(), Error> {
        for &byte in bytes {
            let is_reserved = (byte == self.flag) | (byte == self.escape) | in_map(self.send_map, byte);
            let pair = core::hint::select_unpredictable(is_reserved, [self.escape, self.second(byte)], [byte, 0]);
            let len = 1 + usize::from(is_reserved);
            if !out.store(pair, len) {
                out.extend(&pair[..len])?;
            }
        }
        Ok(())
    }

    /// What follows the escape for a reserved byte.
    #[inline(always)]
    fn second(self, byte: u8) -> u8 {
        match byte {
            byte if !self.is_slip() => byte ^ 0x20,
            byte if byte == self.flag => SLIP_ESCAPED_END,
            _ => SLIP_ESCAPED_ESC,
        }
    }

    /// Decodes the next part of a frame. `progress.missing` is 1 between an escape and its second byte.
    pub(super) fn unstuff(
        self,
        kernel: Kernel,
        progress: &mut Progress,
        part: &[u8],
        out: &mut Output<'_>,
    ) -> Result<(), Error> {
        let needles = Needles { first: self.escape, second: self.escape, controls: self.receive_map != 0 };
        let mut from = 0;
        for at in kernel.hits(part, needles) {
            let is_escape = part[at] == self.escape;
            if is_escape || in_map(self.receive_map, part[at]) {
                self.take_run(progress, &part[from..], at - from, out)?;
                if is_escape && progress.missing > 0 {
                    self.take_run(progress, &part[at..], 1, out)?;
                } else if is_escape {
                    progress.start_block(1, 0);
                }
                from = at + 1;
            }
        }
        self.take_run(progress, &part[from..], part.len() - from, out)
    }

    /// Appends `from[..count]`, of which only the first byte can be an escaped one.
    #[inline(always)]
    fn take_run(self, progress: &mut Progress, from: &[u8], count: usize, out: &mut Output<'_>) -> Result<(), Error> {
        if count == 0 {
            return Ok(());
        }
        let first = out.len();
        out.copy(from, count, 0)?;
        if progress.missing > 0 {
            out.filled_mut()[first] = match from[0] {
                byte if !self.is_slip() => byte ^ 0x20,
                SLIP_ESCAPED_END => self.flag,
                SLIP_ESCAPED_ESC => self.escape,
                // RFC 1055 keeps any other byte as it is.
                byte => byte,
            };
        }
        progress.start_block(0, 0);
        Ok(())
    }
}

#[inline]
fn in_map(map: u32, byte: u8) -> bool {
    map.unbounded_shr(byte.into()) & 1 != 0
}
