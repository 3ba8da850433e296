//! Which thread does a parallel batch's work. A parallel form that goes wrong falls back to the serial one, so the
//! bytes cannot show this. These tests size the global pool, so they are a program of their own.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};

use fastcobs::{Batch, Checksum, Codec, Scheme};
use testkit::counting::{self, Counting};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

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

fn size_global_pool() {
    static POOL: Once = Once::new();
    POOL.call_once(|| rayon::ThreadPoolBuilder::new().num_threads(3).build_global().unwrap());
}

/// Encodes `packets`. Says whether the caller and whether the pool read the last of them.
fn readers_of(codec: Codec, packets: impl Iterator<Item = Vec<u8>>) -> (bool, bool) {
    size_global_pool();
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

/// A stream of about `total` bytes, and its packets.
fn stream(codec: Codec, total: usize) -> (Vec<u8>, Vec<[u8; 100]>) {
    let packets: Vec<_> = (0..total / 100).map(|number| [1 + (number % 99) as u8; 100]).collect();
    let mut wire = Vec::new();
    codec.encode_batch(&packets, &mut wire).unwrap();
    (wire, packets)
}

/// Whether the caller decodes all of the stream, and whether it decodes none. The thread that decodes a part allocates
/// the memory for its packets.
fn callers_share(codec: Codec, total: usize) -> (bool, bool) {
    size_global_pool();
    let ((wire, packets), mut batch) = (stream(codec, total), Batch::new());
    let before = counting::live();
    assert_eq!(codec.par_decode_batch(&wire, &mut batch), wire.len());
    let allocated = counting::live() - before;
    assert!(batch.iter().eq(&packets));
    (allocated >= total as isize, allocated < total as isize / 10)
}

#[test]
fn a_small_stream_is_decoded_on_the_calling_thread() {
    assert_eq!(callers_share(Codec::default(), 1_000_000), (true, false));
}

#[test]
fn a_large_stream_is_left_to_the_pool() {
    for codec in [Codec::default(), Codec::default().with_checksum(Checksum::CRC32), Codec::new(Scheme::Ppp)] {
        assert_eq!(callers_share(codec, 1_100_000), (false, true), "{codec:?}");
    }
}

#[test]
fn a_large_stream_is_decoded_on_the_callers_own_pool() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let allocated = || pool.broadcast(|_| counting::live()).into_iter().sum::<isize>();
    let ((wire, packets), mut batch) = (stream(Codec::default(), 4_000_000), Batch::new());
    let before = allocated();
    pool.install(|| Codec::default().par_decode_batch(&wire, &mut batch));
    assert!(allocated() - before >= 4_000_000 && batch.iter().eq(&packets));
}
