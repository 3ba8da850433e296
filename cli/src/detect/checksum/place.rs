//! Where a checksum stands in a frame, and what it covers.

use fastcobs::{Checksum, Codec};

/// The options `--checksum-at`, `--checksum-zeroed` and `--checksum-skip`. A lesser place is a simpler one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub is_inside: bool,
    pub zeroed: bool,
    pub skip: usize,
    at: usize,
}

impl Place {
    pub fn at_end(skip: usize) -> Self {
        Self { skip, ..Self::default() }
    }

    pub fn inside(at: usize, skip: usize, zeroed: bool) -> Self {
        Self { is_inside: true, zeroed, skip, at }
    }

    pub fn of(codec: &Codec) -> Self {
        let skip = codec.checksum_skip();
        codec.checksum_at().map_or(Self::at_end(skip), |at| Self::inside(at, skip, codec.checksum_zeroed()))
    }

    pub fn apply_to(self, codec: Codec) -> Codec {
        let codec = codec.with_checksum_skip(self.skip).with_checksum_zeroed(self.zeroed);
        if self.is_inside { codec.with_checksum_at(self.at) } else { codec }
    }

    /// The arguments that make `decode` use it, each with a space before it.
    pub fn options(self) -> String {
        let options = [
            (self.is_inside, format!(" --checksum-at {}", self.at)),
            (self.zeroed, " --checksum-zeroed".to_owned()),
            (self.skip > 0, format!(" --checksum-skip {}", self.skip)),
        ];
        options.into_iter().filter(|(given, _)| *given).map(|(_, option)| option).collect()
    }

    /// Copies what a checksum of `size` bytes covers from `unstuffed` to `covered`, and returns the checksum's bytes.
    /// `None` means that the frame is too short.
    pub fn split<'a>(self, size: usize, unstuffed: &'a [u8], covered: &mut Vec<u8>) -> Option<&'a [u8]> {
        let len = unstuffed.len().checked_sub(size).filter(|&len| len >= self.skip.max(self.at))?;
        let at = if self.is_inside { self.at } else { len };
        covered.clear();
        covered.extend_from_slice(&unstuffed[self.skip.min(at)..at]);
        if self.zeroed {
            covered.resize(covered.len() + size, 0);
        }
        covered.extend_from_slice(&unstuffed[self.skip.max(at) + size..]);
        Some(&unstuffed[at..at + size])
    }
}

/// The number that a checksum's bytes stand for.
pub fn value_of(checksum: Checksum, bytes: &[u8]) -> u64 {
    let mut word = [0; 8];
    word[..bytes.len()].copy_from_slice(bytes);
    if checksum.is_big_endian() { u64::from_be_bytes(word) >> (64 - 8 * bytes.len()) } else { u64::from_le_bytes(word) }
}
