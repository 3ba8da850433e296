//! The kernels' checks as a wasm module, which `scripts/check-platforms` runs. A failed check traps.
#![allow(unsafe_code)]

use testkit::traffic::Rng;
use testkit::{batches, checks, packets};

/// Returns how many kernels it checked.
// SAFETY: nothing else in the module has this name.
#[unsafe(no_mangle)]
pub extern "C" fn check() -> usize {
    let mut rng = Rng(32);
    assert_eq!(fastcobs::Kernel::active().name(), "portable");
    for _ in 0..500 {
        let packet = packets::packet(&mut rng);
        let mut frame = checks::kernels_encode(&packet);
        assert_eq!(checks::kernels_decode(&frame), Ok(packet));
        packets::damage(&mut rng, &mut frame);
        _ = checks::kernels_decode(&frame);

        let codec = batches::any_codec(&mut rng);
        let traffic = batches::traffic(&mut rng, &codec, 5000);
        let mut wire = batches::encodes_as_packets_do(&codec, &traffic).unwrap();
        batches::wear(&mut rng, &mut wire, codec.delimiter());
        batches::decodes_as_frames_do(&codec, &wire, &mut rng);
    }
    testkit::kernels::all().count()
}
