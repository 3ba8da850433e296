//! From a name to its checksum.

use super::Checksum;

impl Checksum {
    /// The checksum that displays as `name`, such as `crc32` or `crc-16/xmodem`. Case and punctuation do not matter.
    ///
    /// A reflected CRC goes least significant byte first, and any other most significant first. The suffix `:le`
    /// or `:be` sets the order.
    pub fn from_name(name: &str) -> Option<Self> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars().filter(|letter| !"-_/".contains(*letter)).map(|letter| letter.to_ascii_lowercase())
        }
        let (name, order) = name.split_once(':').map_or((name, None), |(name, order)| (name, Some(order)));
        let checksum = Self::all().find(|checksum| letters(checksum.algorithm.name).eq(letters(name)))?;
        match order {
            None => Some(checksum),
            Some(order) if order.eq_ignore_ascii_case("le") => Some(checksum.little_endian()),
            Some(order) if order.eq_ignore_ascii_case("be") => Some(checksum.big_endian()),
            Some(_) => None,
        }
    }
}
