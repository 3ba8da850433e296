//! The start of a stream, and what can be said of it without knowing its framing.

use super::setup::Setup;

/// The most bytes of a stream that are looked at.
const LONGEST: usize = 1 << 20;

#[derive(Clone, Copy)]
pub struct Sample<'a> {
    pub bytes: &'a [u8],
    /// Whether the stream ends where the sample does.
    pub is_whole: bool,
}

/// What `decode` makes of a sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DecodeCount {
    pub packets: u64,
    pub damaged: u64,
    /// The packets of RFC 2687 that have a class, and those of them that had a sequence number to match.
    pub classed: u64,
    pub sequenced: u64,
}

impl<'a> Sample<'a> {
    pub fn new(bytes: &'a [u8], is_whole: bool) -> Self {
        Self { bytes, is_whole }.first(LONGEST)
    }

    pub fn first(self, len: usize) -> Self {
        Self { bytes: &self.bytes[..len.min(self.bytes.len())], is_whole: self.is_whole && self.bytes.len() <= len }
    }

    /// Whether it is all text, in UTF-8.
    pub fn is_text(self) -> bool {
        let is_utf8 = std::str::from_utf8(self.bytes).map_or_else(|error| error.error_len().is_none(), |_| true);
        is_utf8 && self.bytes.iter().all(|&byte| is_ascii_text(byte) || !byte.is_ascii())
    }

    /// The sample after the lines that a device prints as it starts, if there are such lines and more follows.
    pub fn without_boot_text(self) -> Self {
        const NOISE_BEFORE: usize = 1024;
        const SHORTEST: usize = 64;
        let mut start = 0;
        for run in self.bytes.split(|&byte| !is_ascii_text(byte)) {
            let lines_len = run.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1);
            if lines_len >= SHORTEST && start + run.len() + 16 <= self.bytes.len() {
                return Self { bytes: &self.bytes[start + lines_len..], ..self };
            }
            start += run.len() + 1;
            if start > NOISE_BEFORE {
                break;
            }
        }
        self
    }

    /// How many of the first `len` bytes are not idle fill or padding, which repeat one byte or two.
    pub fn non_idle_len(self, len: usize) -> usize {
        self.first(len).bytes.array_windows().filter(|[first, _, third]| first != third).count()
    }

    /// Decodes it all. A frame that only the sample's end cuts is not counted.
    pub fn count(self, setup: &Setup) -> DecodeCount {
        const FIRST_FIXED_CLASS: u16 = 7;
        let mut count = DecodeCount::default();
        let Ok(mut receiver) = setup.receiver() else { return count };
        let mut input = self.bytes;
        while let Some(item) = receiver.receive(&mut input) {
            if let Some(class) = item.ok().and_then(|packet| packet.class) {
                count.classed += 1;
                count.sequenced += u64::from(class < FIRST_FIXED_CLASS);
            }
        }
        while self.is_whole && receiver.finish().is_some() {}
        DecodeCount { packets: receiver.stats().packets(), damaged: receiver.stats().damaged(), ..count }
    }
}

/// Whether a terminal's output may hold this byte.
pub fn is_ascii_text(byte: u8) -> bool {
    matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r' | 0x0C | 0x1B)
}
