use std::io::Write;

use fastcobs::{ErrorKind, Kernel, reference};
use testkit::checks::{kernels_decode, kernels_encode};
use testkit::traffic::Rng;

use crate::support::{Runs, Seed, bytes, fault, property};

#[test]
fn the_fastest_kernel_is_active_and_the_missing_ones_are_named() {
    let (have, lack): (Vec<&str>, Vec<&str>) = Kernel::NAMES.iter().partition(|name| Kernel::from_name(name).is_some());
    // Past the test harness's capture, so that an untested kernel is always seen.
    let tested: Vec<&str> = testkit::kernels::all().map(Kernel::name).collect();
    writeln!(std::io::stderr(), "kernels tested: {tested:?}; this CPU lacks: {lack:?}").unwrap();
    assert!(Kernel::available().map(Kernel::name).eq(have.iter().copied()));
    assert!(have.ends_with(&["portable", "scalar"]));
    let forced = std::env::var("FASTCOBS_KERNEL").ok().and_then(|name| Kernel::from_name(&name));
    let has_vectors = cfg!(any(target_feature = "sse2", target_arch = "aarch64", target_feature = "simd128"));
    let expected = if has_vectors { forced.map_or(have[0], Kernel::name) } else { "scalar" };
    assert_eq!(Kernel::active().name(), expected);
}

#[test]
fn every_kernel_gives_the_references_frames() {
    property(5000, (|Runs(packet)| kernels_decode(&kernels_encode(&packet)) == Ok(packet)) as fn(Runs) -> bool);
}

#[test]
fn every_kernel_gives_the_references_errors() {
    fn check(Runs(packet): Runs, seed: Seed) {
        let mut frame = fastcobs::encode_to_vec(&packet);
        testkit::packets::damage(&mut seed.rng(), &mut frame);
        _ = kernels_decode(&frame);
        _ = kernels_decode(&packet);
    }
    property(5000, check as fn(Runs, Seed));
}

#[test]
fn every_length_works_at_every_alignment_and_stays_inside_its_output() {
    let mut rng = Rng(1);
    let (mut expected, mut input, mut out) = (vec![0; 1200], vec![0; 1300], vec![0; 1400]);
    for len in 0..=1100 {
        for offset in 0..64 {
            let packet = rng.bytes(len, [0, 256, 4000, 30_000, 65_536][(len + offset) % 5]);
            let frame_len = reference::encode(&packet, &mut expected).unwrap();
            for (from, to, encoding) in
                [(&packet[..], &expected[..frame_len], true), (&expected[..frame_len], &packet[..], false)]
            {
                let input = &mut input[offset..][..from.len()];
                input.copy_from_slice(from);
                for kernel in testkit::kernels::all() {
                    let start = 64 + (offset * 37 + len) % 64;
                    out.fill(0xAA);
                    let exact = &mut out[start..][..to.len()];
                    let result = if encoding { kernel.encode(input, exact) } else { kernel.decode(input, exact) };
                    assert!(result == Ok(to.len()) && exact == to, "{kernel}, length {len}, offset {offset}");
                    assert!(out[start - 64..start] == [0xAA; 64] && out[start + to.len()..][..64] == [0xAA; 64]);
                }
            }
        }
    }
}

#[test]
fn a_zero_is_found_at_every_place_of_a_frame() {
    for zeros in [0, 256, 30_000, 65_536] {
        let frame = fastcobs::encode_to_vec(&Rng(2).bytes(700, zeros));
        for at in 0..frame.len() - 1 {
            let mut hit = frame.clone();
            hit[at] = 0;
            assert_eq!(fault(kernels_decode(&hit)), (ErrorKind::DelimiterInFrame, at as u64));
        }
    }
}

#[test]
fn one_zero_at_every_place_of_a_packet_works() {
    for len in [253, 254, 255, 256, 508, 509, 600] {
        for at in 0..len {
            let mut packet = vec![7; len];
            packet[at] = 0;
            assert_eq!(kernels_decode(&kernels_encode(&packet)), Ok(packet));
        }
    }
}

#[test]
fn each_fault_has_its_kind_and_offset() {
    assert_eq!(fault(kernels_decode(&[])), (ErrorKind::EmptyFrame, 0));
    assert_eq!(fault(kernels_decode(&bytes("02 11 05 22"))), (ErrorKind::CutBlock, 2));
    assert_eq!(fault(kernels_decode(&bytes("03 00 22"))), (ErrorKind::DelimiterInFrame, 1));
    assert_eq!(fault(fastcobs::decode(&bytes("03 11 22"), &mut [0])), (ErrorKind::OutputTooSmall, 1));
    assert_eq!(fault(fastcobs::encode(&[1, 2], &mut [0; 2])), (ErrorKind::OutputTooSmall, 2));
    assert_eq!(fault(fastcobs::encode_in_place(&mut [0; 2], 3)), (ErrorKind::OutputTooSmall, 2));
    let message = kernels_decode(&bytes("02 11 00")).unwrap_err().to_string();
    assert_eq!(message, "at offset 2: the frame still ends with its delimiter; leave it off");
}

#[test]
fn the_worst_case_is_exact_and_never_wraps() {
    for len in 0..800 {
        assert_eq!(fastcobs::max_encoded_len(len), fastcobs::encoded_len(&vec![1; len]));
    }
    assert_eq!(fastcobs::max_encoded_len(usize::MAX), usize::MAX);
}
