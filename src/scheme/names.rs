//! The names of the schemes, which the tool and the bindings use too.

use core::fmt;
use core::str::FromStr;

use super::kind::Scheme;

impl Scheme {
    /// Every scheme of this build. `ppp` needs the feature `checksum`.
    pub const ALL: &'static [Self] = &[
        Self::Cobs,
        Self::CobsR,
        Self::Zpe,
        Self::Rcobs,
        Self::Rzcobs,
        #[cfg(feature = "checksum")]
        Self::Ppp,
        Self::Slip,
    ];

    /// The name that it prints as, and is parsed from. It never changes.
    ///
    /// ```
    /// use fastcobs::Scheme;
    ///
    /// assert_eq!(Scheme::CobsR.name(), "cobs-r");
    /// assert_eq!("cobs-r".parse(), Ok(Scheme::CobsR));
    /// ```
    pub const fn name(self) -> &'static str {
        match self {
            Self::Cobs => "cobs",
            Self::CobsR => "cobs-r",
            Self::Zpe => "zpe",
            Self::Rcobs => "rcobs",
            Self::Rzcobs => "rzcobs",
            #[cfg(feature = "checksum")]
            Self::Ppp => "ppp",
            Self::Slip => "slip",
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Scheme {
    type Err = ParseSchemeError;

    fn from_str(name: &str) -> Result<Self, ParseSchemeError> {
        Self::ALL.iter().copied().find(|scheme| scheme.name() == name).ok_or(ParseSchemeError)
    }
}

/// No [`Scheme`] has the name that was given. The message lists the names that exist.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ParseSchemeError;

impl fmt::Display for ParseSchemeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("no scheme has this name; choose from ")?;
        for (index, scheme) in Scheme::ALL.iter().enumerate() {
            write!(f, "{}{scheme}", if index == 0 { "" } else { ", " })?;
        }
        Ok(())
    }
}

impl core::error::Error for ParseSchemeError {}
