//! A link's settings, as a type.

use core::marker::PhantomData;

use super::crc::{Crc, Fcs16, NoCrc};
use super::rules::{PPP_FLAG, Rules, SLIP_END, Settings};
use crate::scheme::Scheme;

/// A scheme with its CRC and its delimiter, such as `Cobs`, `Cobs<Fcs16>` or `Zpe<Crc32, b'\n'>`.
pub trait Framing: Settings {
    /// The byte that ends a frame. Sent before a frame too, it keeps noise on an idle line from costing that frame.
    const DELIMITER: u8 = Self::END;
}

/// The most bytes that a packet of this length takes on the wire, with its CRC and its delimiter.
///
/// ```
/// use fastcobs::embedded::{Cobs, Fcs16, max_wire_len};
///
/// let wire = [0u8; max_wire_len::<Cobs<Fcs16>>(32)];
/// assert_eq!(wire.len(), 36);
/// ```
pub const fn max_wire_len<F: Framing>(packet_len: usize) -> usize {
    let scheme = match F::RULES {
        Rules::Cobs | Rules::CobsR => Scheme::Cobs,
        Rules::Zpe => Scheme::Zpe,
        Rules::Slip | Rules::Ppp { .. } => Scheme::Slip,
        Rules::Rcobs => Scheme::Rcobs,
        Rules::Rzcobs => Scheme::Rzcobs,
    };
    scheme.max_encoded_len(packet_len.saturating_add(F::Crc::SIZE)).saturating_add(1 + F::OPENS as usize)
}

/// Defines the framings that take any CRC and any delimiter.
macro_rules! cobs_family {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name<C = NoCrc, const DELIMITER: u8 = 0>(PhantomData<C>);

        impl<C: Crc, const DELIMITER: u8> Framing for $name<C, DELIMITER> {}

        impl<C: Crc, const DELIMITER: u8> Settings for $name<C, DELIMITER> {
            type Crc = C;
            const RULES: Rules = Rules::$name;
            const END: u8 = DELIMITER;
        }
    )*};
}

cobs_family! {
    /// [`Scheme::Cobs`], with the CRC `C`.
    Cobs,
    /// [`Scheme::CobsR`], with the CRC `C`.
    CobsR,
    /// [`Scheme::Zpe`], with the CRC `C`.
    Zpe,
    /// [`Scheme::Rcobs`], with the CRC `C`.
    Rcobs,
}

/// [`Scheme::Rzcobs`]. It cannot carry a CRC.
#[derive(Clone, Copy, Debug)]
pub struct Rzcobs<const DELIMITER: u8 = 0>(());

impl<const DELIMITER: u8> Framing for Rzcobs<DELIMITER> {}

impl<const DELIMITER: u8> Settings for Rzcobs<DELIMITER> {
    type Crc = NoCrc;
    const RULES: Rules = Rules::Rzcobs;
    const END: u8 = DELIMITER;
}

/// [`Scheme::Slip`], with the CRC `C`.
#[derive(Clone, Copy, Debug)]
pub struct Slip<C = NoCrc>(PhantomData<C>);

impl<C: Crc> Framing for Slip<C> {}

impl<C: Crc> Settings for Slip<C> {
    type Crc = C;
    const RULES: Rules = Rules::Slip;
    const END: u8 = SLIP_END;
}

/// PPP's octet stuffing (RFC 1662), with the CRC `C`. Every frame opens with a flag of its own.
///
/// Bit n of a map stands for byte n. The control characters in `SEND_MAP` are escaped, and those in `RECEIVE_MAP` are
/// dropped where they arrive unescaped.
#[derive(Clone, Copy, Debug)]
pub struct Ppp<C = Fcs16, const SEND_MAP: u32 = { u32::MAX }, const RECEIVE_MAP: u32 = 0>(PhantomData<C>);

impl<C: Crc, const SEND_MAP: u32, const RECEIVE_MAP: u32> Framing for Ppp<C, SEND_MAP, RECEIVE_MAP> {}

impl<C: Crc, const SEND_MAP: u32, const RECEIVE_MAP: u32> Settings for Ppp<C, SEND_MAP, RECEIVE_MAP> {
    type Crc = C;
    const RULES: Rules = Rules::Ppp { send_map: SEND_MAP, receive_map: RECEIVE_MAP };
    const END: u8 = PPP_FLAG;
}
