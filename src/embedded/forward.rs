//! Stuffing for the schemes that never look ahead or go back: SLIP, PPP, rCOBS and rzCOBS.

use super::framing::Framing;
use super::rules::{
    PPP_ESCAPE, PPP_FLAG, PPP_FLIP, Rules, SLIP_END, SLIP_ESCAPE, SLIP_ESCAPED_END, SLIP_ESCAPED_ESCAPE, in_map,
};

/// The bytes that an rzCOBS mask stands for.
const GROUP: u8 = 7;
/// The code of its shortest run. Those below it are masks.
const FIRST_RUN: u8 = 0x80;

/// The data bytes of a block without a zero.
const RCOBS_FULL: u8 = 254;
const RZCOBS_FULL: u8 = 134;

/// What one byte of a packet becomes, before the delimiter's XOR.
pub(super) enum Stuffed {
    Nothing,
    One(u8),
    Two(u8, u8),
}

/// The open block of a reverse scheme.
#[derive(Clone, Copy, Debug)]
pub(super) struct Forward {
    /// The packet's bytes that it stands for so far.
    run: u8,
    /// Which of them are zeros, in an rzCOBS group.
    mask: u8,
}

impl Forward {
    pub(super) const NEW: Self = Self { run: 0, mask: 0 };

    #[inline(always)]
    pub(super) fn stuff<F: Framing>(&mut self, byte: u8) -> Stuffed {
        match F::RULES {
            Rules::Slip if byte == SLIP_END => Stuffed::Two(SLIP_ESCAPE, SLIP_ESCAPED_END),
            Rules::Slip if byte == SLIP_ESCAPE => Stuffed::Two(SLIP_ESCAPE, SLIP_ESCAPED_ESCAPE),
            Rules::Ppp { send_map, .. } if byte == PPP_FLAG || byte == PPP_ESCAPE || in_map(send_map, byte) => {
                Stuffed::Two(PPP_ESCAPE, byte ^ PPP_FLIP)
            }
            Rules::Rcobs if byte == 0 => Stuffed::One(self.close(self.run + 1)),
            Rules::Rcobs => self.lengthen(byte, RCOBS_FULL),
            Rules::Rzcobs if self.run < GROUP => self.add_to_group(byte),
            Rules::Rzcobs if byte == 0 => Stuffed::One(self.close(self.run_code())),
            Rules::Rzcobs => self.lengthen(byte, RZCOBS_FULL),
            _ => Stuffed::One(byte),
        }
    }

    /// The code that ends the frame, if it needs one.
    #[inline(always)]
    pub(super) fn last_code<F: Framing>(self) -> Option<u8> {
        match F::RULES {
            Rules::Rcobs => Some(self.run + 1),
            Rules::Rzcobs if self.run >= GROUP => Some(self.run_code()),
            // Zeros pad the group.
            Rules::Rzcobs if self.run > 0 => Some(self.mask | (FIRST_RUN - (1 << self.run))),
            _ => None,
        }
    }

    #[inline(always)]
    fn lengthen(&mut self, byte: u8, full: u8) -> Stuffed {
        self.run += 1;
        if self.run == full { Stuffed::Two(byte, self.close(0xFF)) } else { Stuffed::One(byte) }
    }

    #[inline(always)]
    fn add_to_group(&mut self, byte: u8) -> Stuffed {
        self.mask |= u8::from(byte == 0) << self.run;
        self.run += 1;
        let is_whole = self.run == GROUP && self.mask != 0;
        match (byte, is_whole) {
            (0, false) => Stuffed::Nothing,
            (0, true) => Stuffed::One(self.close(self.mask)),
            (_, false) => Stuffed::One(byte),
            (_, true) => Stuffed::Two(byte, self.close(self.mask)),
        }
    }

    #[inline(always)]
    fn run_code(self) -> u8 {
        FIRST_RUN + (self.run - GROUP)
    }

    #[inline(always)]
    fn close(&mut self, code: u8) -> u8 {
        *self = Self::NEW;
        code
    }
}
