//! LCP options 27 (multilink header format) and 26 (prefix elision), from RFC 2687 and RFC 2686.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::header::{SUSPENDABLE_CLASSES, modulus};
use crate::error::{Error, ErrorKind};

const ACFC: u8 = 8;
const SHORT_SEQUENCE_NUMBERS: u8 = 18;
const PREFIX_ELISION: u8 = 26;
const HEADER_FORMAT: u8 = 27;

const BASIC_AND_EXTENDED: u8 = 11;
const BASIC: u8 = 15;

/// What LCP options 26 and 27 say. Running LCP itself is the host's job.
///
/// ```
/// use fastcobs::realtime::rfc2687::{Config, Options};
///
/// let request = [0x1B, 4, 11, 2, 0x1A, 6, 7, 2, 0x00, 0x21];
/// let mut config = Config::default();
/// config.options = Options::parse(&request)?.expect("the peer asks for RFC 2687");
/// assert_eq!(config.options.prefixes[&7], [0x00, 0x21]);
/// assert_eq!(config.options.to_bytes()?, request);
/// # Ok::<(), fastcobs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Whether the extended header may be used (code 11) or not (code 15, the default). With it, the sender gives
    /// the suspendable classes sequence numbers of 10 bits in place of 3.
    pub extended: bool,
    /// Only the suspendable classes below this number may be used. The format has 7, which is the default.
    pub suspendable_classes: u8,
    /// For each class, the bytes that start all its packets, and are left off the line.
    pub prefixes: BTreeMap<u8, Vec<u8>>,
    /// Whether option 26 stands empty. A receiver says with this that it would take prefixes, which the sender can
    /// then propose in a Configure-Nak (RFC 2686, 6.2). It has no effect once there are prefixes.
    pub invites_prefixes: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            extended: false,
            suspendable_classes: SUSPENDABLE_CLASSES as u8,
            prefixes: BTreeMap::new(),
            invites_prefixes: false,
        }
    }
}

impl Options {
    /// Reads the whole option list of a Configure-Request or Configure-Ack. Other options are passed over.
    ///
    /// `None` means that the list does not ask for RFC 2687. [`ErrorKind::BadOption`] gives the offset of an option
    /// that is malformed, stands twice, has a prefix for a class that does not exist, or is forbidden beside
    /// RFC 2687: ACFC, or short sequence numbers.
    pub fn parse(list: &[u8]) -> Result<Option<Self>, Error> {
        let found = RawOptions::in_list(list)?;
        let Some((code @ (BASIC | BASIC_AND_EXTENDED), suspendable_classes)) = found.format else { return Ok(None) };
        let (prefixes_at, prefixes) = found.prefixes.unzip();
        let options = Self {
            extended: code == BASIC_AND_EXTENDED,
            suspendable_classes,
            invites_prefixes: prefixes.as_ref().is_some_and(BTreeMap::is_empty),
            prefixes: prefixes.unwrap_or_default(),
        };
        match found.forbidden_at.or(prefixes_at.filter(|_| options.check().is_err())) {
            Some(at) => Err(bad_option(at)),
            None => Ok(Some(options)),
        }
    }

    /// Reads option 26 from a list that need not have option 27, such as that of a Configure-Nak. `None` means that
    /// the list lacks it. [`ErrorKind::BadOption`] gives the offset of an option that is malformed or stands twice.
    ///
    /// ```
    /// use fastcobs::realtime::rfc2687::Options;
    ///
    /// let (mut receiving, mut sending) = (Options::default(), Options::default());
    /// receiving.invites_prefixes = true;
    /// assert!(Options::parse(&receiving.to_bytes()?)?.unwrap().invites_prefixes);
    ///
    /// sending.prefixes.insert(1, vec![0x00, 0x21]);
    /// let nak = sending.prefix_option()?;
    /// receiving.prefixes = Options::parse_prefixes(&nak)?.unwrap();
    /// assert_eq!(receiving.to_bytes()?, sending.to_bytes()?);
    /// # Ok::<(), fastcobs::Error>(())
    /// ```
    pub fn parse_prefixes(list: &[u8]) -> Result<Option<BTreeMap<u8, Vec<u8>>>, Error> {
        Ok(RawOptions::in_list(list)?.prefixes.map(|(_, prefixes)| prefixes))
    }

    /// Writes option 27, and option 26 if there are prefixes or they are invited. The rest of the request must not
    /// have ACFC.
    ///
    /// A prefix for a class that does not exist, or more than fit one option, is [`ErrorKind::BadOption`].
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        let code = if self.extended { BASIC_AND_EXTENDED } else { BASIC };
        let mut bytes = alloc::vec![HEADER_FORMAT, 4, code, self.suspendable_classes];
        if self.invites_prefixes || !self.prefixes.is_empty() {
            bytes.extend(self.prefix_option()?);
        }
        Ok(bytes)
    }

    /// Writes option 26 alone, as a Configure-Nak has it. It fails as [`to_bytes`](Self::to_bytes) does.
    pub fn prefix_option(&self) -> Result<Vec<u8>, Error> {
        self.check()?;
        let mut bytes = alloc::vec![PREFIX_ELISION, self.prefix_option_len() as u8];
        for (&class, prefix) in &self.prefixes {
            bytes.extend([class, prefix.len() as u8].iter().chain(prefix));
        }
        Ok(bytes)
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let good = self.prefix_option_len() <= 255 && self.prefixes.keys().all(|&class| self.has_class(class.into()));
        if good { Ok(()) } else { Err(Error::setting(ErrorKind::BadOption)) }
    }

    pub(super) fn has_class(&self, class: u16) -> bool {
        if class < SUSPENDABLE_CLASSES {
            class < self.suspendable_classes.into()
        } else {
            class - SUSPENDABLE_CLASSES < modulus(self.extended)
        }
    }

    pub(super) fn prefix(&self, class: u16) -> &[u8] {
        u8::try_from(class).ok().and_then(|class| self.prefixes.get(&class)).map_or(&[], Vec::as_slice)
    }

    fn prefix_option_len(&self) -> usize {
        2 + self.prefixes.values().map(|prefix| 2 + prefix.len()).sum::<usize>()
    }
}

/// The options of a list that matter here. Offsets are from the start of the list.
#[derive(Default)]
struct RawOptions {
    /// The code and the number of suspendable classes.
    format: Option<(u8, u8)>,
    prefixes: Option<(usize, BTreeMap<u8, Vec<u8>>)>,
    forbidden_at: Option<usize>,
}

impl RawOptions {
    fn in_list(list: &[u8]) -> Result<Self, Error> {
        let (mut found, mut at) = (Self::default(), 0);
        while at < list.len() {
            let bad = bad_option(at);
            let len = usize::from(*list.get(at + 1).ok_or(bad)?);
            match (list[at], list.get(at + 2..at + len).ok_or(bad)?) {
                (HEADER_FORMAT, &[code, classes]) if found.format.is_none() => found.format = Some((code, classes)),
                (PREFIX_ELISION, body) if found.prefixes.is_none() => {
                    found.prefixes = Some((at, prefixes_in(body).ok_or(bad)?));
                }
                (HEADER_FORMAT | PREFIX_ELISION, _) => return Err(bad),
                (ACFC | SHORT_SEQUENCE_NUMBERS, _) => _ = found.forbidden_at.get_or_insert(at),
                _ => {}
            }
            at += len;
        }
        Ok(found)
    }
}

fn bad_option(at: usize) -> Error {
    Error::at(ErrorKind::BadOption, at)
}

fn prefixes_in(mut body: &[u8]) -> Option<BTreeMap<u8, Vec<u8>>> {
    let mut prefixes = BTreeMap::new();
    while let Some(&class) = body.split_off_first() {
        let len = usize::from(*body.split_off_first()?);
        if prefixes.insert(class, body.split_off(..len)?.to_vec()).is_some() {
            return None;
        }
    }
    Some(prefixes)
}
