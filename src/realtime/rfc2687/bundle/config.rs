//! The settings of a bundle.

use crate::error::{Error, ErrorKind};
use crate::realtime::rfc2687::config::Config as LinkConfig;
use crate::realtime::rfc2687::fse::LONGEST_GROUP;

/// The most links in a bundle. Each has a fragment under way, and sequence numbers tell only 512 apart.
const MOST_LINKS: usize = 255;

/// The settings of one direction of a bundle. Give both ends the same.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Config {
    /// The settings of every link. Its options must allow the extended header.
    pub link: LinkConfig,
    /// How many links there are, from 1 to 255.
    pub links: usize,
    /// The most data bytes in a fragment, once FSE-stuffed. It is at least 4, and by default 64; the MRU may leave
    /// room for fewer. An urgent packet waits for the end of a fragment, and each costs 6 bytes with FCS-16.
    pub fragment_len: usize,
    /// The most bytes of fragments that the receiver holds while earlier ones are missing. The default is 256 KiB.
    pub window: usize,
}

impl Config {
    /// A bundle of this many links, with the extended header and the defaults.
    pub fn new(links: usize) -> Self {
        let mut link = LinkConfig::default();
        link.options.extended = true;
        Self { link, links, fragment_len: 64, window: 256 << 10 }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let good = self.link.options.extended && (1..=MOST_LINKS).contains(&self.links);
        if good && self.fragment_len >= LONGEST_GROUP { Ok(()) } else { Err(Error::setting(ErrorKind::Unsupported)) }
    }
}
