//! The checksums that `detect` finds beyond a catalogued CRC at a packet's end.

use fastcobs::Checksum;
use testkit::traffic::Rng;

use super::recordings::{link, packets, rough};
use super::unusual::{LOOK_ALIKES, inside, look_alikes};
use super::verdict::{Verdict, detect};

fn detect_rough(name: &str, skip: usize, packets: &[Vec<u8>]) -> Verdict {
    detect("", rough(&mut Rng(5), &link("cobs", 0, name.parse().unwrap(), skip), packets))
}

fn telemetry() -> Vec<Vec<u8>> {
    packets(&mut Rng(6), "telemetry", 300)
}

/// The first candidate's options after the scheme. A rough recording may or may not end within a frame.
fn best(verdict: &Verdict) -> &str {
    verdict.options[0].trim_start_matches("--scheme cobs ").trim_end_matches(" --keep-tail")
}

#[test]
fn each_sum_is_found_by_its_name() {
    for sum in Checksum::sums().chain([Checksum::FLETCHER16.big_endian()]) {
        assert_eq!(best(&detect_rough(&sum.to_string(), 0, &telemetry())), format!("--checksum {sum}"));
    }
}

#[test]
fn a_crc_in_a_header_is_found_with_what_it_covers() {
    for (name, at, skip, zeroed, expected) in [
        ("xmodem", 0, 0, false, "crc-16/xmodem --checksum-at 0"),
        ("arc:be", 3, 3, false, "crc-16/arc:be --checksum-at 3 --checksum-skip 3"),
        ("kermit", 2, 0, true, "crc-16/kermit --checksum-at 2 --checksum-zeroed"),
        ("crc-8/autosar", 9, 1, false, "crc-8/autosar --checksum-at 9 --checksum-skip 1"),
    ] {
        let link = inside(link("cobs", 0, name.parse().unwrap(), skip), at, zeroed);
        assert_eq!(best(&detect("", rough(&mut Rng(7), &link, &telemetry()))), format!("--checksum {expected}"));
    }
}

#[test]
fn a_crc_that_is_in_no_catalogue_is_solved_for() {
    for line in [
        "width=8,poly=0x63,init=0x5a,refin=false,refout=false,xorout=0xff",
        "width=16,poly=0x2f15,init=0xffff,refin=true,refout=true,xorout=0x1234:be",
        "width=32,poly=0x741b8cd7,init=0x12345678,refin=false,refout=false,xorout=0x00000000",
    ] {
        let verdict = detect_rough(line, 0, &telemetry());
        assert_eq!((best(&verdict), verdict.notes.as_str()), (&*format!("--checksum {line}"), ""));
    }
}

#[test]
fn a_crc_wins_over_the_xor_that_is_a_factor_of_its_polynomial() {
    let line = "width=16,poly=0xdadb,init=0xd7e7,refin=false,refout=false,xorout=0x10ca:le";
    let verdict = detect_rough(line, 0, &telemetry());
    assert!(best(&verdict).contains("width=16,poly=0xdadb"), "{:?}", verdict.options);
}

#[test]
fn an_even_polynomial_after_a_header_is_solved_for_though_no_two_packets_have_one_length() {
    let zenoh = "width=32,poly=0xedb88320,init=0xffffffff,refin=true,refout=true,xorout=0xffffffff";
    let mut rng = Rng(8);
    let packets: Vec<Vec<u8>> = (1..200).map(|len| [vec![0, len as u8, 0], rng.bytes(len, 256)].concat()).collect();
    assert_eq!(best(&detect_rough(zenoh, 3, &packets)), format!("--checksum {zenoh} --checksum-skip 3"));
}

#[test]
fn packets_of_one_length_get_parameters_that_fit_and_a_word_on_the_start_value() {
    let line = "width=16,poly=0x2f15,init=0x1234,refin=false,refout=false,xorout=0x00ff";
    let records = packets(&mut Rng(9), "records", 300);
    let verdict = detect_rough(line, 0, &records);
    assert!(verdict.options[0].contains("poly=0x2f15") && verdict.notes.contains("start value"), "{}", verdict.notes);
    assert!(link("cobs", 0, line.parse().unwrap(), 0).gives(&verdict.options[0], &records));
}

#[test]
fn counters_copies_lengths_and_constants_are_no_checksum() {
    for layout in 0..LOOK_ALIKES {
        let verdict = detect_rough("none", 0, &look_alikes(&mut Rng(10), layout));
        assert!(!verdict.options.is_empty(), "{layout}");
        assert!(
            !format!("{:?} {}", verdict.options, verdict.notes).contains("--checksum"),
            "{layout}: {:?}",
            verdict.options
        );
    }
}

#[test]
fn rzcobs_behind_the_marker_of_espflash_is_named_with_a_word_on_the_marker() {
    let mut wire = Vec::new();
    for (index, packet) in telemetry().iter().enumerate() {
        let text = if index % 10 == 9 { &b"I (31) wifi: connected\r\n"[..] } else { b"" };
        wire.extend([text, &[0xFF, 0], &rzcobs::encode(packet), &[0]].concat());
    }
    let verdict = detect("", &wire[5..]);
    assert_eq!(verdict.options, ["--scheme rzcobs"]);
    assert!(verdict.notes.contains("marker FF 00") && verdict.notes.contains("espflash"), "{}", verdict.notes);

    let unmarked = detect("", link("rzcobs", 0, Checksum::NONE, 0).framing.encode(&telemetry()));
    assert_eq!(unmarked.notes, "");
}
