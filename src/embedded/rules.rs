//! What a framing's type tells the encoders and the decoder.
//!
//! They match on these constants, and the compiler keeps only the arm of the framing that a program names.

use super::crc::Crc;

/// The private half of `Framing`. Other crates cannot name it, so they cannot implement that.
pub trait Settings {
    type Crc: Crc;
    const RULES: Rules;
    const END: u8;

    /// What every byte of a frame is XORed with.
    const KEY: u8 = if matches!(Self::RULES, Rules::Slip | Rules::Ppp { .. }) { 0 } else { Self::END };

    /// Whether a delimiter goes before a frame too.
    const OPENS: bool = matches!(Self::RULES, Rules::Ppp { .. });

    /// The shortest packet that can be read back.
    const SHORTEST: usize = match (Self::RULES, Self::Crc::SIZE) {
        (Rules::Slip | Rules::Ppp { .. } | Rules::Rzcobs, 0) => 1,
        (Rules::Ppp { .. }, _) => 2,
        _ => 0,
    };

    /// The data bytes of a block without a zero, where a code leads its block.
    const FULL: u8 = if matches!(Self::RULES, Rules::Zpe) { ZPE_FULL - 1 } else { 254 };

    /// Whether a code comes before the bytes that it counts.
    const CODE_LEADS: bool = matches!(Self::RULES, Rules::Cobs | Rules::CobsR | Rules::Zpe);
}

#[derive(Clone, Copy, Debug)]
pub enum Rules {
    Cobs,
    CobsR,
    Zpe,
    Slip,
    Ppp { send_map: u32, receive_map: u32 },
    Rcobs,
    Rzcobs,
}

/// ZPE's code for a block without a zero. Added to a COBS code, it doubles the block's zero.
pub(super) const ZPE_FULL: u8 = 0xE0;
/// The most data bytes before such a pair of zeros.
pub(super) const MOST_BEFORE_PAIR: u8 = 30;

pub(super) const SLIP_END: u8 = 0xC0;
pub(super) const SLIP_ESCAPE: u8 = 0xDB;
pub(super) const SLIP_ESCAPED_END: u8 = 0xDC;
pub(super) const SLIP_ESCAPED_ESCAPE: u8 = 0xDD;

pub(super) const PPP_FLAG: u8 = 0x7E;
pub(super) const PPP_ESCAPE: u8 = 0x7D;
/// The bit that PPP flips in an escaped byte.
pub(super) const PPP_FLIP: u8 = 0x20;

/// Whether a PPP control-character map holds `byte`.
#[inline(always)]
pub(super) fn in_map(map: u32, byte: u8) -> bool {
    byte < 0x20 && map >> byte & 1 != 0
}
