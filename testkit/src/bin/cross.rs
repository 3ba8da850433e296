//! The checks of the kernels, the schemes and the batches, as one small program for other CPUs and for wasm.

use testkit::traffic::Rng;
use testkit::{batches, checks, packets};

fn main() {
    let mut rng = Rng(32);
    // On a target without vectors, the checks would pass and leave out what they are for.
    assert_ne!(fastcobs::Kernel::active().name(), "scalar");
    batches::every_crc_is_the_catalogues();
    for _ in 0..1000 {
        let packet = packets::packet(&mut rng);
        let mut frame = checks::kernels_encode(&packet);
        assert_eq!(checks::kernels_decode(&frame).as_ref(), Ok(&packet));
        packets::damage(&mut rng, &mut frame);
        _ = checks::kernels_decode(&frame);

        let codec = checks::any_codec(&mut rng);
        let mut frame = checks::codec_encodes(&codec, &packet);
        packets::damage(&mut rng, &mut frame);
        checks::codec_decodes(&codec, &frame);

        let codec = batches::any_codec(&mut rng);
        let traffic = batches::traffic(&mut rng, &codec, 5000);
        let mut wire = batches::encodes_as_packets_do(&codec, &traffic).unwrap();
        batches::wear(&mut rng, &mut wire, codec.delimiter());
        batches::decodes_as_frames_do(&codec, &wire, &mut rng);
    }
}
