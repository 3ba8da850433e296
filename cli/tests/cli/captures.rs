use std::io::Write;

use crate::support::{Folder, SAMPLE, len32, run};

fn words(big_endian: bool, words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| if big_endian { word.to_be_bytes() } else { word.to_le_bytes() }).collect()
}

/// Two 16-bit fields as one word.
fn halves(big_endian: bool, first: u32, second: u32) -> u32 {
    if big_endian { first << 16 | second } else { second << 16 | first }
}

pub fn pcap(big_endian: bool, magic: u32, link_type: u32, packets: &[&[u8]]) -> Vec<u8> {
    let mut file = words(big_endian, &[magic, halves(big_endian, 2, 4), 0, 0, 65_535, link_type]);
    for packet in packets {
        file.extend(words(big_endian, &[1, 2, packet.len() as u32, packet.len() as u32]));
        file.extend(*packet);
    }
    file
}

/// A section with two interfaces, a block of an unknown type, and one packet of each kind: `11`, `2222` and `33`.
fn section(big_endian: bool) -> Vec<u8> {
    let block = |kind: u32, fields: &[u32], data: &[u8]| {
        let len = 12 + 4 * fields.len() + data.len().next_multiple_of(4);
        let mut block = [words(big_endian, &[kind, len as u32]), words(big_endian, fields), data.to_vec()].concat();
        block.resize(len - 4, 0);
        [block, words(big_endian, &[len as u32])].concat()
    };
    [
        block(0x0A0D_0D0A, &[0x1A2B_3C4D, halves(big_endian, 1, 0), u32::MAX, u32::MAX], b""),
        block(1, &[halves(big_endian, 1, 0), 2], b""),
        block(1, &[halves(big_endian, 101, 0), 0], b"not an option"),
        block(6, &[1, 0, 0, 1, 1], b"\x11"),
        block(0xBAD, &[7], b""),
        block(3, &[9], b"\x22\x22"),
        block(2, &[halves(big_endian, 1, 0), 0, 0, 1, 1], b"\x33"),
    ]
    .concat()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_container_gives_its_packets_and_its_records_give_it_back() {
    let packets: [&[u8]; 3] = [b"\x11", b"\x22\x22", b"\x33"];
    let pcaps = [pcap(false, 0xA1B2_C3D4, 1, &packets), pcap(true, 0xA1B2_3C4D, 147, &packets)];
    for (file, times) in [
        (pcaps[0].clone(), 1),
        (pcaps[1].clone(), 1),
        (pcaps.concat(), 2),
        ([section(true), section(false)].concat(), 2),
    ] {
        for input in [file.clone(), gzip(&file), [gzip(&file[..30]), gzip(&file[30..])].concat()] {
            let encoded = run("encode --from pcap", &input);
            assert_eq!((encoded.code, run("decode", encoded.out).text()), (0, "11\n2222\n33\n".repeat(times)));
            assert_eq!(run("decode --to raw", run("encode --from pcap-records", &input).bytes()).bytes(), file);
        }
    }
}

#[test]
fn a_capture_cut_anywhere_yields_its_whole_packets() {
    let file = pcap(false, 0xA1B2_C3D4, 1, &[b"\x11", b"\x22"]);
    for len in (4..file.len()).filter(|len| ![24, 41].contains(len)) {
        assert_eq!(
            run("encode --from pcap", &file[..len]).says(1, "cut short"),
            if len > 41 { &b"\x02\x11\0"[..] } else { b"" }
        );
    }
    let (zipped, blocks) = (gzip(&file), section(false));
    assert_eq!(run("encode --from pcap", &zipped[..zipped.len() - 12]).says(1, "cut short"), b"\x02\x11\0");
    assert_eq!(
        run("encode --from pcap", &blocks[..blocks.len() - 1]).says(1, "cut short"),
        b"\x02\x11\0\x03\x22\x22\0"
    );
}

#[test]
fn what_is_no_capture_or_claims_too_much_is_refused() {
    run("encode --from pcap", "hello").says(2, "not a pcap or pcapng capture");
    run("encode --from pcap", "").says(2, "empty");
    let huge = [pcap(false, 0xA1B2_C3D4, 1, &[]), words(false, &[0, 0, 3 << 30])].concat();
    run("encode --from pcap", huge).says(2, "offset 24 claims 3221225472 bytes");
    for (len, words_said) in [(3 << 30, "claims"), (0, "impossible length"), (12, "different lengths")] {
        let file = [section(false), words(false, &[6, len, 0])].concat();
        assert_eq!(run("encode --from pcap", file).says(2, words_said).len(), 10);
    }
}

#[test]
fn the_format_follows_the_extension_and_a_capture_taken_as_raw_is_mentioned() {
    let sample = std::fs::read(SAMPLE).unwrap();
    let folder =
        Folder::with(&[("a.PCAP", &sample), ("a.Cap.GZ", &gzip(&sample)), ("a.bin", &sample), ("a.HEX", b"021100")]);
    let stream = run("encode --from pcap", &sample).bytes();
    assert_eq!([folder.run("encode a.PCAP").bytes(), folder.run("encode a.Cap.GZ").bytes()], [&stream[..]; 2]);
    assert_eq!(folder.run("encode a.bin").says(0, "--from pcap"), folder.run("encode a.bin --from raw").bytes());
    assert_eq!(folder.run("decode a.HEX").text(), "11\n");
}

#[test]
fn decode_writes_a_capture_with_the_link_type() {
    let file = run("decode --to pcap --link-type ppp", b"\x02\x11\0\x01\0").bytes();
    assert_eq!(run("encode --from pcap", &file).says(0, "link type 9 (PPP)"), b"\x02\x11\0\x01\0");
    let long = run("encode --from len32", len32(&[vec![1; 300_000]])).bytes();
    assert_eq!(run("decode --to pcap", long).says(0, "Wireshark stops").len(), 300_040);
}

#[test]
fn with_a_checksum_damage_costs_only_the_record_that_it_hit() {
    let sample = std::fs::read(SAMPLE).unwrap();
    let mut stream = run("encode --from pcap-records --checksum crc32", &sample).bytes();
    stream[125] ^= 0x10;
    let out = run("decode --to raw --checksum crc32", stream).says(1, "offset 104");
    assert_eq!(out, [&sample[..24 + 68], &sample[24 + 2 * 68..]].concat());
}

#[test]
fn the_scheme_implies_a_link_type_and_libpcaps_names_overrule_it() {
    for (options, number) in [
        ("", 1),
        ("--scheme ppp", 9),
        ("--scheme hdlc", 9),
        ("--scheme ppp-realtime", 9),
        ("--scheme slip", 101),
        ("--scheme ppp --link-type EN10MB", 1),
        ("--link-type DLT_IEEE802_11_RADIO", 127),
        ("--link-type linux-sll", 113),
        ("--link-type 200", 200),
    ] {
        assert_eq!(run(&format!("decode --to pcap {options}"), "").bytes()[20..], [number, 0, 0, 0], "{options}");
    }
}

#[test]
fn encode_names_the_link_type_that_brings_a_capture_back() {
    for (scheme, number) in [("cobs", 113), ("cobs", 195), ("cobs", 60_000), ("ppp", 1)] {
        let result =
            run(&format!("encode --from pcap --scheme {scheme}"), pcap(false, 0xA1B2_C3D4, number, &[b"ab", b"cd"]));
        assert_eq!(result.err.lines().count(), 1);
        let command = format!("{} --scheme {scheme}", result.err.split('`').nth(1).unwrap());
        assert_eq!(run(&command, result.out).bytes()[20..24], number.to_le_bytes());
    }
    run("encode --from pcap", section(false)).says(0, "--from pcap-records");
}
