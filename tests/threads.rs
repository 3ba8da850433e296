//! Which thread does a parallel batch's work. A parallel form that goes wrong falls back to the serial one, so the
//! bytes cannot show this. These tests size the global pool, so they are a program of their own.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use fastcobs::{Checksum, Codec};

/// A packet that notes who reads it.
#[derive(Default)]
struct Watched {
    bytes: Vec<u8>,
    read_by_caller: AtomicBool,
    read_by_pool: AtomicBool,
}

impl AsRef<[u8]> for Watched {
    fn as_ref(&self) -> &[u8] {
        let reader = if rayon::current_thread_index().is_some() { &self.read_by_pool } else { &self.read_by_caller };
        reader.store(true, Ordering::Relaxed);
        &self.bytes
    }
}

/// Encodes `packets`. Says whether the caller and whether the pool read the last of them.
fn readers_of(codec: Codec, packets: impl Iterator<Item = Vec<u8>>) -> (bool, bool) {
    static POOL: Once = Once::new();
    POOL.call_once(|| rayon::ThreadPoolBuilder::new().num_threads(3).build_global().unwrap());

    let packets: Vec<_> = packets.map(|bytes| Watched { bytes, ..Watched::default() }).collect();
    codec.par_encode_batch(&packets, &mut Vec::new()).unwrap();
    let last = packets.last().unwrap();
    (last.read_by_caller.load(Ordering::Relaxed), last.read_by_pool.load(Ordering::Relaxed))
}

/// The same for `total` bytes in packets of `len`.
fn readers(codec: Codec, len: usize, total: usize) -> (bool, bool) {
    readers_of(codec, std::iter::repeat_n(vec![7; len], total / len))
}

#[test]
fn a_small_batch_stays_on_the_calling_thread() {
    assert_eq!(readers(Codec::default(), 100, 2_000_000), (true, false));
}

#[test]
fn a_large_batch_of_plain_cobs_is_left_to_the_pool() {
    for leading in [false, true] {
        for len in [100, 10_000] {
            let codec = Codec::default().with_leading_delimiter(leading);
            assert_eq!(readers(codec, len, 4_000_000), (false, true), "{leading}, {len}");
        }
    }
}

#[test]
fn a_large_batch_with_a_checksum_is_encoded_on_the_pool() {
    assert_eq!(readers(Codec::default().with_checksum(Checksum::CRC32), 100, 4_000_000), (false, true));
}

#[test]
fn every_kernel_measures_the_threads_places_exactly() {
    for kernel in testkit::kernels::all() {
        let mut rng = testkit::traffic::Rng(14);
        let packets = (0..30_000).map(|_| testkit::packets::packet(&mut rng));
        assert_eq!(readers_of(Codec::default().with_kernel(kernel), packets), (false, true), "{kernel}");
    }
}
