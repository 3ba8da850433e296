//! The settings of a PPP/COBS link, and the bytes that both ends treat apart.

use crate::codec::Codec;
use crate::error::{Error, ErrorKind};
use crate::scheme::Scheme;
use crate::scheme::blocks::Table;

pub(super) const FLAG: u8 = 0x7E;

/// The code that starts the rest of a preempted packet.
pub(super) const RESUME: u8 = 0xD1;

/// The settings of one direction of a link. Give both ends the same.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// A codec for [`Scheme::Ppp`], which gives the FCS, the size limit, and the maps for plain PPP frames.
    pub codec: Codec,
    /// The most packets that wait in each class. It is at least 1, and by default 64.
    pub queue_len: usize,
    /// What LCP negotiated.
    pub options: Options,
}

impl Default for Config {
    fn default() -> Self {
        Self { codec: Codec::new(Scheme::Ppp), queue_len: 64, options: Options::default() }
    }
}

impl Config {
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.codec.scheme() == Scheme::Ppp && self.codec.checksum_inside().is_none() {
            Ok(())
        } else {
            Err(Error::setting(ErrorKind::Unsupported))
        }
    }
}

/// The flags of the draft's LCP option. Its type number was never assigned, so the host frames this one byte.
///
/// ```
/// let options = fastcobs::realtime::ppp_cobs::Options::from_flags(0x01)?;
/// assert!(options.zxe && !options.preemption);
/// assert_eq!(options.to_flags(), 0x01);
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Whether pairs and runs of zeros have codes of their own (flag `01`). It is off by default.
    pub zxe: bool,
    /// Whether a packet may be preempted (flag `02`). It is on by default.
    pub preemption: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { zxe: false, preemption: true }
    }
}

impl Options {
    /// Reads the option's flags. The other six bits are reserved and ignored, so no value is an error.
    pub fn from_flags(flags: u8) -> Result<Self, Error> {
        Ok(Self { zxe: flags & 1 != 0, preemption: flags & 2 != 0 })
    }

    /// The option's flags.
    pub fn to_flags(self) -> u8 {
        u8::from(self.zxe) | u8::from(self.preemption) << 1
    }

    pub(super) fn table(self) -> Table {
        Table::ppp_cobs(self.zxe)
    }
}
