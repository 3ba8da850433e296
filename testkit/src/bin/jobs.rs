//! Runs each job on each generated workload, where the usual benchmarks cannot run.
//!
//! `scripts/count-aarch64` counts its instructions under QEMU, and `scripts/bench-wasm` times it in Node.js.

use fastcobs::{Batch, Checksum, Codec};
use testkit::workloads::generated;

fn main() {
    for workload in generated(meter::SIZE) {
        let packets: Vec<&[u8]> = workload.packets().collect();
        let frames: Vec<Vec<u8>> = packets.iter().map(|packet| fastcobs::encode_to_vec(packet)).collect();
        let mut out = vec![1; 2 * workload.bytes.len()];
        let measure = |job: &str, run: &mut dyn FnMut()| {
            meter::measure(&format!("{job}\t{}", workload.name), workload.bytes.len(), run);
        };

        measure("encode", &mut || {
            packets.iter().fold(0, |at, packet| at + fastcobs::encode(packet, &mut out[at..]).unwrap());
        });
        measure("decode", &mut || {
            frames.iter().fold(0, |at, frame| at + fastcobs::decode(frame, &mut out[at..]).unwrap());
        });
        for (suffix, checksum) in [("", Checksum::NONE), ("_crc32c", Checksum::CRC32C), ("_fcs16", Checksum::FCS16)] {
            let codec = Codec::default().with_checksum(checksum);
            let mut batch = Batch::new();
            measure(&format!("encode_batch{suffix}"), &mut || {
                out.clear();
                codec.encode_batch(&packets, &mut out).unwrap();
            });
            measure(&format!("decode_batch{suffix}"), &mut || {
                batch.clear();
                codec.decode_batch(&out, &mut batch);
            });
            assert!(batch.iter().eq(packets.iter().copied()));
        }
    }
}

/// Prints a job's name and bytes, and runs it between two functions that an emulator's trace shows by name.
#[cfg(not(target_arch = "wasm32"))]
mod meter {
    use std::hint::black_box;

    pub const SIZE: usize = 32 << 10;

    pub fn measure(name: &str, bytes: usize, run: &mut dyn FnMut()) {
        println!("{name}\t{bytes}");
        // The first run allocates.
        run();
        start_counting();
        run();
        stop_counting();
    }

    // Their bodies differ, or the compiler would merge them.
    #[inline(never)]
    fn start_counting() {
        black_box(true);
    }

    #[inline(never)]
    fn stop_counting() {
        black_box(false);
    }
}

/// Times a job by the host's clock, and tells the host its best round.
#[cfg(target_arch = "wasm32")]
#[allow(unsafe_code)]
mod meter {
    pub const SIZE: usize = 2 << 20;

    #[link(wasm_import_module = "host")]
    unsafe extern "C" {
        safe fn seconds() -> f64;
        safe fn report(name: *const u8, name_len: usize, bytes_a_second: f64);
    }

    pub fn measure(name: &str, bytes: usize, run: &mut dyn FnMut()) {
        let mut best = f64::MAX;
        for _ in 0..20 {
            let start = seconds();
            run();
            best = best.min(seconds() - start);
        }
        report(name.as_ptr(), name.len(), bytes as f64 / best);
    }
}
