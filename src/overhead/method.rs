//! The ways of stuffing whose cost can be counted, and the count for one packet.

use crate::bits::bit_stuffing;
use crate::kernel::Kernel;
use crate::scheme::escape::{Escapes, PPP, SLIP};
use crate::scheme::{plain, zpe};

/// A way of stuffing whose cost can be counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// COBS.
    Cobs,
    /// COBS/ZPE.
    Zpe,
    /// PPP's octet stuffing.
    Ppp,
    /// SLIP.
    Slip,
    /// HDLC's bit stuffing.
    Hdlc,
}

impl Method {
    /// Every method.
    pub const ALL: &'static [Self] = &[Self::Cobs, Self::Zpe, Self::Ppp, Self::Slip, Self::Hdlc];

    /// The name that the command line uses.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Cobs => "cobs",
            Self::Zpe => "zpe",
            Self::Ppp => "ppp",
            Self::Slip => "slip",
            Self::Hdlc => "hdlc",
        }
    }

    /// The bits that it adds to this packet. ZPE can take some away.
    pub fn overhead_bits(self, packet: &[u8]) -> i64 {
        let (kernel, len) = (Kernel::active(), packet.len() as i64);
        match self {
            Self::Cobs => 8 * (plain::encoded_len(packet) as i64 - len),
            Self::Zpe => 8 * (zpe::stuffed_len(kernel, packet) as i64 - len),
            Self::Ppp => 8 * Escapes { send_map: 0, ..PPP }.reserved(kernel, packet).count() as i64,
            Self::Slip => 8 * SLIP.reserved(kernel, packet).count() as i64,
            Self::Hdlc => {
                let mut bits = 0;
                bit_stuffing::stuff(packet, &mut 0, |_, count| bits += i64::from(count));
                bits - 8 * len
            }
        }
    }
}
