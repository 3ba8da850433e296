//! The paths that take many frames at once give what a frame at a time gives.

use fastcobs::{Batch, Checksum, Codec, Scheme};
use testkit::batches::{self, assert_holds, decode_one_by_one, decodes_as_frames_do, encodes_as_packets_do};
use testkit::kernels;
use testkit::traffic::Rng;

use crate::support::{Seed, property};

fn round_trip(rng: &mut Rng, codec: Codec, bytes: usize) {
    // Without the limit, so that some packets are refused and some frames are too long.
    let unlimited = codec.with_max_frame(usize::MAX);
    let packets = batches::traffic(rng, &unlimited, bytes);
    encodes_as_packets_do(&codec, &packets);
    let mut wire = encodes_as_packets_do(&unlimited, &packets).unwrap();
    batches::wear(rng, &mut wire, codec.delimiter());
    decodes_as_frames_do(&codec, &wire, rng);
}

#[test]
fn any_traffic_with_any_damage_gives_the_same_results() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let codec = batches::any_codec(&mut rng);
        let bytes = if rng.below(25) == 0 { 150_000 } else { 5000 };
        round_trip(&mut rng, codec, bytes);
    }
    property(2500, check as fn(Seed));
}

#[test]
fn any_chains_of_codes_give_the_same_results() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let delimiter = [0, 0, 0xFF, rng.word() as u8][rng.below(4)];
        let scheme = [Scheme::Cobs, Scheme::Cobs, Scheme::CobsR, Scheme::Rzcobs][rng.below(4)];
        let codec = Codec::new(scheme).with_kernel(kernels::any(&mut rng)).with_delimiter(delimiter);
        let wire = batches::chains(&mut rng, delimiter, 6000);
        decodes_as_frames_do(&codec, &wire, &mut rng);
    }
    property(3000, check as fn(Seed));
}

#[test]
fn the_other_schemes_with_vector_loops_give_the_same_results() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let scheme = [Scheme::Ppp, Scheme::Slip, Scheme::Rzcobs, Scheme::CobsR][rng.below(4)];
        let codec = batches::codec_of(scheme, &mut rng);
        let bytes = if rng.below(25) == 0 { 100_000 } else { 4000 };
        round_trip(&mut rng, codec, bytes);
    }
    property(2000, check as fn(Seed));
}

/// Aborts, bad escapes and dropped control characters, at every place of a vector.
#[test]
fn any_mix_of_reserved_bytes_gives_the_same_results() {
    fn check(seed: Seed) {
        let mut rng = seed.rng();
        let codec = batches::codec_of([Scheme::Ppp, Scheme::Slip][rng.below(2)], &mut rng);
        let one_in = [1, 3, 10, 60][rng.below(4)];
        let byte = |_| if rng.below(one_in) == 0 { batches::RESERVED[rng.below(12)] } else { 0x41 };
        let wire: Vec<u8> = (0..1500).map(byte).collect();
        decodes_as_frames_do(&codec.with_checksum(Checksum::NONE), &wire, &mut rng);
    }
    property(2000, check as fn(Seed));
}

/// Many encoders write that code, and ours does not.
#[test]
fn an_empty_block_after_a_last_full_block_adds_no_zero() {
    let zeros = [0, 1, 2, 254, 255, 256, 600].map(|count| vec![0; count]);
    let heads = zeros.into_iter().chain([vec![0x55; 254], vec![0x55, 0], [vec![0x55; 100], vec![0]].concat()]);
    for head in heads {
        let packet = [head, vec![0x55; 254]].concat();
        let wire = [fastcobs::encode_to_vec(&packet), vec![0x01, 0x00]].concat().repeat(40);
        for kernel in kernels::all() {
            let mut batch = Batch::new();
            Codec::default().with_kernel(kernel).decode_batch(&wire, &mut batch);
            assert!(batch.iter().eq([&packet; 40]), "{kernel}, {} bytes", packet.len());
        }
    }
}

#[test]
fn threads_give_the_same_results_on_every_kernel() {
    let (mut rng, pool) = (Rng(5), rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap());
    for (kernel, checksum) in kernels::all().zip([Checksum::NONE, Checksum::CRC32C].into_iter().cycle()) {
        let codec = Codec::default().with_kernel(kernel).with_checksum(checksum).with_delimiter(rng.word() as u8);
        let packets: Vec<_> = (0..60).flat_map(|_| batches::traffic(&mut rng, &codec, 30_000)).collect();
        let mut wire = Vec::new();
        pool.install(|| codec.par_encode_batch(&packets, &mut wire)).unwrap();
        assert!(wire.len() > 2 << 20 && wire == batches::encode_one_by_one(&codec, &packets).unwrap(), "{codec:?}");

        (0..500).for_each(|hit| wire[hit * 4001] ^= 0x10);
        let mut batch = Batch::new();
        pool.install(|| codec.par_decode_batch(&wire, &mut batch));
        assert_holds(&batch, &decode_one_by_one(&codec, &wire), &codec);
    }
}

#[test]
fn every_crc_is_the_catalogues_at_every_length_on_every_kernel() {
    batches::every_crc_is_the_catalogues();
}

#[test]
fn any_one_changed_byte_gives_the_same_results() {
    let mut rng = Rng(7);
    for zeros in [3000, 30_000] {
        let packets: Vec<_> = (0..45).map(|index| rng.bytes(index * 7 % 47, zeros)).collect();
        let clean = batches::encode_one_by_one(&Codec::default(), &packets).unwrap();
        assert!(clean.len() > 1024, "shorter streams go a frame at a time");
        for (at, byte) in (0..clean.len() - 1).flat_map(|at| [0, 1, 0x50, 0xFF].map(|byte| (at, byte))) {
            let mut wire = clean.clone();
            wire[at] = byte;
            let expected = decode_one_by_one(&Codec::default(), &wire);
            for codec in kernels::all().map(|kernel| Codec::default().with_kernel(kernel)) {
                let mut batch = Batch::new();
                codec.decode_batch(&wire, &mut batch);
                assert_eq!(batch.errors(), testkit::framings::damage(&expected), "{codec:?}, {byte} at {at}");
                assert!(batch.iter().eq(expected.iter().flatten().map(|packet| &packet.data)));
            }
        }
    }
}

#[test]
fn good_frames_among_and_after_long_stretches_of_waste_arrive() {
    let mut rng = Rng(9);
    for (kernel, waste) in kernels::all().flat_map(|kernel| [(kernel, [0, 0]), (kernel, [5, 0])]) {
        let codec = Codec::default().with_kernel(kernel).with_checksum(Checksum::FCS16);
        let good = batches::encode_one_by_one(&codec, &batches::traffic(&mut rng, &codec, 90_000)).unwrap();
        let waste = waste.repeat(5000);
        decodes_as_frames_do(&codec, &[&waste[..], &good, &waste, &good, &good, &good, &waste].concat(), &mut rng);
    }
}

#[test]
fn streams_of_one_repeated_pattern_give_the_same_results() {
    let full_block = [&[0xFF][..], &[7; 254], &[0]].concat();
    let patterns: [&[u8]; 9] = [&[0], &[1], &[0xFF], &[1, 0], &[2, 0], &[5, 0], &[0xFF, 0], &[3, 0, 1, 0], &full_block];
    let mut rng = Rng(8);
    for (pattern, kernel) in
        patterns.into_iter().flat_map(|pattern| kernels::all().map(move |kernel| (pattern, kernel)))
    {
        let bytes = if pattern.contains(&0) { 45_000 } else { 300_000 };
        let wire = [&[2, 9, 0][..], &pattern.repeat(bytes / pattern.len()), &[0, 2, 9, 0]].concat();
        decodes_as_frames_do(&Codec::default().with_kernel(kernel), &wire, &mut rng);
    }
}
