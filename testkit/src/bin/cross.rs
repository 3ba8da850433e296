//! The checks of the kernels, the schemes and the batches, as one small program for other CPUs, wasm and Valgrind.
//! Its argument is the number of rounds.

use fastcobs::{Checksum, Codec};
use testkit::traffic::Rng;
use testkit::{batches, checks, packets};

fn main() {
    let rounds = std::env::args().nth(1).map_or(1000, |rounds| rounds.parse().expect("usage: cross [ROUNDS]"));
    let mut rng = Rng(32);
    // On a target without vectors, the checks would pass and leave out what they are for.
    assert_ne!(fastcobs::Kernel::active().name(), "scalar");
    batches::every_crc_is_the_catalogues();
    for _ in 0..rounds {
        let packet = packets::packet(&mut rng);
        let mut frame = checks::kernels_encode(&packet);
        assert_eq!(checks::kernels_decode(&frame).as_ref(), Ok(&packet));
        packets::damage(&mut rng, &mut frame);
        _ = checks::kernels_decode(&frame);

        let codec = checks::any_codec(&mut rng);
        let mut frame = checks::codec_encodes(&codec, &packet);
        packets::damage(&mut rng, &mut frame);
        checks::codec_decodes(&codec, &frame);

        check_batch(&batches::any_codec(&mut rng), 5000, &mut rng);
    }
    // Only megabytes go to the threads, and wasm has none.
    if !cfg!(target_family = "wasm") {
        check_batch(&Codec::default(), 2 << 20, &mut rng);
        check_batch(&Codec::default().with_checksum(Checksum::CRC32), 2 << 20, &mut rng);
    }
}

fn check_batch(codec: &Codec, bytes: usize, rng: &mut Rng) {
    let traffic = batches::traffic(rng, codec, bytes);
    let mut wire = batches::encodes_as_packets_do(codec, &traffic).unwrap();
    // Each hit moves what follows it, which would take long in a large stream.
    if bytes < 1 << 20 {
        batches::wear(rng, &mut wire, codec.delimiter());
    }
    batches::decodes_as_frames_do(codec, &wire, rng);
}
