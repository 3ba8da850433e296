//! Generated traffic that is the same on every machine. The project's own benchmarks and tests use this file too.

/// SplitMix64. It is written out here because saved results compare only as long as its bytes never change.
pub struct Rng(pub u64);

impl Rng {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    /// A number in `0..bound`.
    pub fn below(&mut self, bound: usize) -> usize {
        (self.word() % bound as u64) as usize
    }

    /// `len` bytes, each of which is zero with a chance of `zeros` in 65,536.
    pub fn bytes(&mut self, len: usize, zeros: usize) -> Vec<u8> {
        (0..len).map(|_| if self.below(65_536) < zeros { 0 } else { 1 + self.below(255) as u8 }).collect()
    }
}

/// Named packets that lie end to end in one buffer.
pub struct Workload {
    pub name: String,
    pub bytes: Vec<u8>,
    pub lens: Vec<usize>,
}

impl Workload {
    pub fn new(name: &str) -> Self {
        Self { name: name.to_owned(), bytes: Vec::new(), lens: Vec::new() }
    }

    /// Takes packets from `make` until there are `size` bytes.
    pub fn generate(name: &str, size: usize, mut make: impl FnMut(&mut Rng) -> Vec<u8>) -> Self {
        let (mut workload, mut rng) = (Self::new(name), Rng(1999));
        while workload.bytes.len() < size {
            workload.push(&make(&mut rng));
        }
        workload
    }

    pub fn push(&mut self, packet: &[u8]) {
        self.bytes.extend_from_slice(packet);
        self.lens.push(packet.len());
    }

    pub fn packets(&self) -> impl Iterator<Item = &[u8]> + Clone {
        let mut rest = self.bytes.as_slice();
        self.lens.iter().map(move |&len| rest.split_off(..len).unwrap_or_default())
    }
}

/// Four kinds of traffic, of `size` bytes each.
pub fn built_in(size: usize) -> Vec<Workload> {
    vec![
        // Small packets that are 40% zeros.
        Workload::generate("telemetry", size, |rng| {
            let len = 56 + rng.below(32);
            rng.bytes(len, 26_214)
        }),
        // Large packets of small integers in wide fields.
        Workload::generate("sensor", size, |rng| {
            (0..1024).flat_map(|_| (rng.below(5000) as u32).to_le_bytes()).collect()
        }),
        // Encrypted data of any length, and acknowledgements.
        Workload::generate("mixed", size, |rng| {
            let len = if rng.below(5) < 2 { 0 } else { rng.below(1447) };
            with_header(rng, len)
        }),
        // Encrypted data in full Ethernet frames.
        Workload::generate("bulk", size, |rng| with_header(rng, 1460)),
    ]
}

/// Small frames of mixed lengths, as on a link with many kinds of message, of `size` bytes each.
pub fn small_frames(size: usize) -> Vec<Workload> {
    let generate = |name: &str, shortest: usize, longest: usize, zeros: usize| {
        Workload::generate(name, size, |rng| {
            let len = shortest + rng.below(longest - shortest + 1);
            rng.bytes(len, zeros)
        })
    };
    // A quarter of the bytes are zeros, and an eighth.
    vec![generate("tiny", 8, 40, 16_384), generate("small", 24, 200, 8_192)]
}

/// A 54-byte header that is 15% zeros, and `len` random bytes.
fn with_header(rng: &mut Rng, len: usize) -> Vec<u8> {
    [rng.bytes(54, 9_830), rng.bytes(len, 256)].concat()
}
