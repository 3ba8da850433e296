//! The small forms for firmware against the large ones.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| testkit::fuzz::embedded(data));
