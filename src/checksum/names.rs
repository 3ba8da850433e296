//! From a name to its checksum, and what to offer for a name that has none.

use super::value::Checksum;

/// The other names that the catalogue lists for a CRC. `CRC-8`, `CRC-16`, `CRC-24` and `CRC-64` are left out, since
/// people use them for any CRC of that width.
static ALIASES: &[(&str, &[&str])] = &[
    ("crc-8/i-432-1", &["crc-8/itu"]),
    ("crc-8/maxim-dow", &["crc-8/maxim", "dow-crc"]),
    ("crc-8/tech-3250", &["crc-8/aes", "crc-8/ebu"]),
    ("crc-16/arc", &["crc-16/lha", "crc-ibm"]),
    ("crc-16/dect-r", &["r-crc-16"]),
    ("crc-16/dect-x", &["x-crc-16"]),
    ("crc-16/genibus", &["crc-16/darc", "crc-16/epc", "crc-16/epc-c1g2", "crc-16/i-code"]),
    ("crc-16/ibm-3740", &["crc-16/ccitt-false", "crc-16/autosar"]),
    ("crc-16/ibm-sdlc", &["crc-16/x-25", "crc-16/iso-hdlc", "crc-16/iso-iec-14443-3-b", "crc-b"]),
    ("crc-16/iso-iec-14443-3-a", &["crc-a"]),
    ("crc-16/kermit", &["crc-16/ccitt", "crc-16/ccitt-true", "crc-16/bluetooth", "crc-16/v-41-lsb", "crc-ccitt"]),
    ("crc-16/maxim-dow", &["crc-16/maxim"]),
    ("crc-16/profibus", &["crc-16/iec-61158-2"]),
    ("crc-16/spi-fujitsu", &["crc-16/aug-ccitt"]),
    ("crc-16/umts", &["crc-16/buypass", "crc-16/verifone"]),
    ("crc-16/xmodem", &["crc-16/acorn", "crc-16/lte", "crc-16/v-41-msb", "zmodem"]),
    ("crc-32/aixm", &["crc-32q"]),
    ("crc-32/base91-d", &["crc-32d"]),
    ("crc-32/bzip2", &["crc-32/aal5", "crc-32/dect-b", "b-crc-32"]),
    ("crc-32/cksum", &["crc-32/posix"]),
    ("crc-32/iscsi", &["crc-32/castagnoli", "crc-32/base91-c", "crc-32/interlaken", "crc-32/nvme"]),
    ("crc-32/iso-hdlc", &["crc-32/adccp", "crc-32/v-42", "crc-32/xz", "pkzip"]),
    ("crc-64/xz", &["crc-64/go-ecma"]),
];

/// The CRCs that go by a bare "CCITT". They share its polynomial, and differ in all else.
static CCITT: &[&str] = &["crc-16/ibm-3740", "crc-16/ibm-sdlc", "crc-16/kermit", "crc-16/spi-fujitsu", "crc-16/xmodem"];

/// More letters than any name has.
const LONGEST: usize = 32;

impl Checksum {
    /// Every checksum that `name` could mean. [`Checksum::from_name`] takes a name that has exactly one.
    ///
    /// ```
    /// let names: Vec<String> = fastcobs::Checksum::candidates("maxim").map(|crc| crc.to_string()).collect();
    /// assert_eq!(names, ["crc-8/maxim-dow", "crc-16/maxim-dow"]);
    /// ```
    pub fn candidates(name: &str) -> impl Iterator<Item = Self> {
        let (name, order) = split_order(name);
        let is_exact = move |checksum: &Self| checksum.names().any(|known| letters(known).eq(letters(name)));
        let exact = Self::named().find(is_exact);
        let loose = Self::all().filter(move |checksum| exact.is_none() && checksum.has_in_a_name(name));
        exact.into_iter().chain(loose).filter_map(move |checksum| checksum.in_order(order))
    }

    /// The name or alias that a misspelt `name` most resembles, without a byte order. `None` means that none is near.
    ///
    /// ```
    /// assert_eq!(fastcobs::Checksum::nearest_name("modbsu"), Some("crc-16/modbus"));
    /// assert_eq!(fastcobs::Checksum::nearest_name("sha256"), None);
    /// ```
    pub fn nearest_name(name: &str) -> Option<&'static str> {
        let (name, _) = split_order(name);
        let distance = |known: &&str| edits(name, known).min(edits(name, model(known)));
        let nearest = Self::named().flat_map(Self::names).min_by_key(distance)?;
        (3 * distance(&nearest) <= letters(name).count()).then_some(nearest)
    }

    /// The other names that the catalogue lists for this CRC, the best known first.
    ///
    /// ```
    /// let crc = fastcobs::Checksum::from_name("crc-16/ibm-3740").unwrap();
    /// assert_eq!(crc.aliases(), ["crc-16/ccitt-false", "crc-16/autosar"]);
    /// ```
    pub fn aliases(self) -> &'static [&'static str] {
        ALIASES.iter().find(|(name, _)| *name == self.algorithm.name).map_or(&[], |(_, aliases)| aliases)
    }

    fn named() -> impl Iterator<Item = Self> {
        Self::all().chain(Self::sums())
    }

    fn names(self) -> impl Iterator<Item = &'static str> {
        core::iter::once(self.algorithm.name).chain(self.aliases().iter().copied())
    }

    /// Whether `name` is a part of one of its names: the width, or the model with or without "CRC" before it.
    fn has_in_a_name(self, name: &str) -> bool {
        let is = |prefix: &str, part: &str| letters(prefix).chain(letters(part)).eq(letters(name));
        if is("", "ccitt") {
            return CCITT.contains(&self.algorithm.name);
        }
        let mut parts = self.names().filter_map(|known| known.split_once('/'));
        parts.any(|(width, model)| is("", width) || is("", model) || is("crc", model))
    }

    pub(super) fn in_order(self, order: Option<&str>) -> Option<Self> {
        match order {
            None => Some(self),
            Some(order) if order.eq_ignore_ascii_case("le") => Some(self.little_endian()),
            Some(order) if order.eq_ignore_ascii_case("be") => Some(self.big_endian()),
            Some(_) => None,
        }
    }
}

/// A colon within the quotes of a CRC's `name="..."` starts no byte order.
pub(super) fn split_order(text: &str) -> (&str, Option<&str>) {
    let split = text.rsplit_once(':').filter(|(_, order)| !order.contains('"'));
    split.map_or((text, None), |(name, order)| (name, Some(order)))
}

/// The part of a name after its slash.
fn model(name: &str) -> &str {
    name.split_once('/').map_or(name, |(_, model)| model)
}

fn letters(name: &str) -> impl Iterator<Item = u8> {
    name.bytes().filter(|letter| !b"-_/. ".contains(letter)).map(|letter| letter.to_ascii_lowercase())
}

/// How many letters must be added, dropped or changed to turn `typed` into `known`.
fn edits(typed: &str, known: &str) -> usize {
    // `row[n]` holds the count from the letters typed so far to the first n of `known`.
    let mut row: [usize; LONGEST] = core::array::from_fn(|len| len);
    for typed in letters(typed) {
        let mut diagonal = row[0];
        row[0] += 1;
        for (index, known) in letters(known).enumerate() {
            let changed = diagonal + usize::from(typed != known);
            diagonal = row[index + 1];
            row[index + 1] = changed.min(diagonal + 1).min(row[index] + 1);
        }
    }
    row[letters(known).count()]
}
