//! RFC 2687 and PPP/COBS: their receivers, senders that preempt, bundles of links, and the LCP options.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| testkit::fuzz::realtime(data));
