//! The calls on many frames, on one thread and on several, against a frame at a time.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| testkit::fuzz::batches(data));
