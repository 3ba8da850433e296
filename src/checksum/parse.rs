//! From any text to its checksum, or to the reason why it has none.

use core::fmt;
use core::str::FromStr;

use super::names::split_order;
use super::value::Checksum;

impl Checksum {
    /// The checksum of this name, such as `crc32`, `crc-16/xmodem` or `fletcher16`. Case and punctuation do not matter.
    /// [`str::parse`] does the same, and says why it refuses a name.
    ///
    /// The catalogue's aliases work too, and so does the part after the slash where only one CRC has it. The suffix
    /// `:le` or `:be` sets the byte order. A CRC's [parameters](Checksum#any-other-crc) are a name as well.
    ///
    /// ```
    /// use fastcobs::Checksum;
    ///
    /// assert_eq!(Checksum::from_name("CCITT-FALSE").unwrap().to_string(), "crc-16/ibm-3740");
    /// assert_eq!(Checksum::from_name("crc16"), None);
    /// ```
    pub fn from_name(name: &str) -> Option<Self> {
        name.parse().ok()
    }
}

impl FromStr for Checksum {
    type Err = ParseChecksumError;

    fn from_str(text: &str) -> Result<Self, ParseChecksumError> {
        let (name, order) = split_order(text);
        let checksum = if name.contains('=') { by_parameters(name) } else { by_name(name) };
        checksum.and_then(|checksum| checksum.in_order(order).ok_or(Reason::ByteOrder)).map_err(ParseChecksumError)
    }
}

fn by_name(name: &str) -> Result<Checksum, Reason> {
    let mut candidates = Checksum::candidates(name);
    match (candidates.next(), candidates.next()) {
        _ if name.contains(':') => Err(Reason::ByteOrder),
        (Some(only), None) => Ok(only),
        (Some(_), Some(_)) => {
            let place = |candidate: Checksum| Checksum::all().position(|known| known == candidate);
            Err(Reason::Ambiguous(Checksum::candidates(name).filter_map(place).fold(0, |set, place| set | 1 << place)))
        }
        (None, _) => Err(Checksum::nearest_name(name).map_or(Reason::Unknown, Reason::Misspelt)),
    }
}

#[cfg(feature = "std")]
fn by_parameters(line: &str) -> Result<Checksum, Reason> {
    let parameters = super::parameters::Parameters::parse(line).map_err(Reason::Parameter)?;
    Ok(Checksum::new(super::catalogue::find(parameters).unwrap_or_else(|| super::custom::algorithm(parameters))))
}

#[cfg(not(feature = "std"))]
fn by_parameters(_line: &str) -> Result<Checksum, Reason> {
    Err(Reason::NeedsStd)
}

/// A text names no [`Checksum`]. The message says why, and what may have been meant.
///
/// ```
/// let error = "width=16 poly=0x1021".parse::<fastcobs::Checksum>().unwrap_err();
/// assert_eq!(error.to_string(), "the CRC's parameter init is missing");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseChecksumError(Reason);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Reason {
    Unknown,
    Misspelt(&'static str),
    /// Bit n stands for the nth of [`Checksum::all`].
    Ambiguous(u128),
    ByteOrder,
    #[cfg(feature = "std")]
    Parameter(alloc::string::String),
    #[cfg(not(feature = "std"))]
    NeedsStd,
}

impl fmt::Display for ParseChecksumError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Reason::Unknown => {
                f.write_str("no such checksum; expected none, crc32, crc32c, fcs16, ")?;
                Checksum::sums().try_for_each(|sum| write!(f, "{sum}, "))?;
                f.write_str(
                    "a catalogued CRC such as crc-16/modbus, or a CRC's parameters such as \
                     width=16,poly=0x1021,init=0xffff,refin=false,refout=false,xorout=0x0000",
                )
            }
            Reason::Misspelt(nearest) => write!(f, "no such checksum; did you mean {nearest}?"),
            Reason::Ambiguous(set) => {
                let mut before = "that could be any of ";
                for (_, crc) in Checksum::all().enumerate().filter(|(place, _)| set >> place & 1 == 1) {
                    write!(f, "{}{crc}", core::mem::replace(&mut before, ", "))?;
                    crc.aliases().iter().take(1).try_for_each(|alias| write!(f, " ({alias})"))?;
                }
                Ok(())
            }
            Reason::ByteOrder => f.write_str("the byte order after the colon is le or be"),
            #[cfg(feature = "std")]
            Reason::Parameter(message) => f.write_str(message),
            #[cfg(not(feature = "std"))]
            Reason::NeedsStd => f.write_str("a CRC by its parameters needs the feature std"),
        }
    }
}

impl core::error::Error for ParseChecksumError {}
