//! Packs runs of bits into bytes.

const STAGE: usize = 256;

/// Whole bytes gather in a stage, and go to a sink when it is full or on [`Packer::drain`].
#[derive(Clone, Debug)]
pub(super) struct Packer {
    /// The `held < 8` bits that make no byte yet.
    bits: u64,
    pub held: u32,
    stage: [u8; STAGE + 8],
    len: usize,
}

impl Packer {
    pub(super) const fn new() -> Self {
        Self { bits: 0, held: 0, stage: [0; STAGE + 8], len: 0 }
    }

    /// Adds `count <= 56` bits. With `MSB_FIRST` the highest of them is the first, and otherwise the lowest.
    #[inline(always)]
    pub(super) fn put<const MSB_FIRST: bool>(&mut self, bits: u64, count: u32, sink: &mut impl FnMut(&[u8])) {
        let total = self.held + count;
        let all = if MSB_FIRST { self.bits << count | bits } else { self.bits | bits << self.held };
        let bytes = if MSB_FIRST { (all << 1 << (63 - total)).to_be_bytes() } else { all.to_le_bytes() };
        self.stage[self.len..][..8].copy_from_slice(&bytes);
        self.len += total as usize / 8;
        self.held = total % 8;
        self.bits = if MSB_FIRST { all & low_bits(self.held) } else { all >> (total - self.held) };
        if self.len >= STAGE {
            self.drain(sink);
        }
    }

    pub(super) fn drain(&mut self, sink: &mut impl FnMut(&[u8])) {
        if self.len > 0 {
            sink(&self.stage[..core::mem::take(&mut self.len)]);
        }
    }

    /// Drops the bits that make no byte.
    pub(super) fn align(&mut self) {
        (self.bits, self.held) = (0, 0);
    }
}

/// Takes up to `BYTES < 8` bytes from the front of `input`, which is not empty. Returns their bits and the count.
#[inline(always)]
pub(super) fn take_word<const MSB_FIRST: bool, const BYTES: usize>(input: &mut &[u8]) -> (u64, u32) {
    let (bytes, len) = match input.first_chunk::<8>() {
        Some(&bytes) => (bytes, BYTES),
        None => (core::array::from_fn(|at| input.get(at).copied().unwrap_or(0)), input.len().min(BYTES)),
    };
    *input = &input[len..];
    let count = 8 * len as u32;
    (
        if MSB_FIRST { u64::from_be_bytes(bytes) >> (64 - count) } else { u64::from_le_bytes(bytes) & low_bits(count) },
        count,
    )
}

/// A word with its lowest `count < 64` bits set.
#[inline(always)]
pub(super) const fn low_bits(count: u32) -> u64 {
    (1 << count) - 1
}
