//! gzip, zstd, and the compressions that are only named.

use ruzstd::encoding::{CompressionLevel, compress_to_vec};
use testkit::traffic::Rng;

use crate::captures::gzip;
use crate::support::{Folder, SAMPLE, len32, run};

fn zstd(bytes: &[u8]) -> Vec<u8> {
    compress_to_vec(bytes, CompressionLevel::Fastest)
}

const SKIPPABLE: &[u8] = b"\x50\x2a\x4d\x18\x03\0\0\0abc";
const XZ: &[u8] = b"\xfd7zXZ\0\0\x04\xe6\xd6\xb4\x46";

/// `bytes` in each compression: whole, in two parts, and padded.
fn packed(bytes: &[u8]) -> Vec<Vec<u8>> {
    let (front, back) = bytes.split_at(bytes.len() / 2);
    vec![
        gzip(bytes),
        [gzip(front), gzip(back), vec![0; 700]].concat(),
        [gzip(bytes), vec![0xFF; 9]].concat(),
        zstd(bytes),
        [SKIPPABLE, &zstd(front), SKIPPABLE, &zstd(back), &[0; 5]].concat(),
    ]
}

#[test]
fn every_format_but_raw_packets_may_be_compressed() {
    let (capture, stream) = (std::fs::read(SAMPLE).unwrap(), b"\x02a\0\x02b\0");
    for (args, name, content) in [
        ("encode --from pcap", "a.pcap.zst", &capture[..]),
        ("encode --from hex", "a.hex.gz", b"61\n62\n"),
        ("encode --from len32", "a --from len32", &len32(&[b"a"])),
        ("decode", "a.cobs.zst", stream),
        ("decode --from hex", "a.hex.zst", b"02 61 00"),
    ] {
        let expected = run(args, content).bytes();
        for input in packed(content) {
            assert_eq!(run(args, &input).bytes(), expected, "{args}");
            let folder = Folder::with(&[(name.split(' ').next().unwrap(), &input)]);
            assert_eq!(folder.run(&format!("{} {name}", &args[..6])).bytes(), expected, "{name}");
        }
    }
}

#[test]
fn a_range_counts_unpacked_bytes_and_detect_unpacks_too() {
    let stream = run("encode --split 40 --checksum crc32", Rng(1).bytes(400_000, 5000)).bytes();
    let folder = Folder::with(&[("a", &stream), ("b", &zstd(&stream)), ("c", &gzip(&stream[..5000]))]);
    let part = |name: &str| folder.run(&format!("decode {name} --checksum crc32 --range 300000..301000")).text();
    assert!(part("a").lines().count() > 20 && part("a") == part("b"));
    assert!(folder.run("detect c").text().starts_with("fastcobs decode c --scheme cobs --checksum crc32"));
}

#[test]
fn what_is_cut_or_has_bytes_after_it_keeps_its_packets_and_what_is_corrupt_fails() {
    let stream = b"\x04abc\0".repeat(60_000);
    for (name, bytes) in [("gzip", gzip(&stream)), ("zstd", zstd(&stream))] {
        let decode = |bytes: &[u8]| Folder::with(&[("a.gz", bytes)]).run("decode a.gz --to raw");
        assert_eq!(decode(&bytes[..bytes.len() - 2]).says(1, &format!("{name} data is cut short")).len(), 180_000);
        // zstd has two whole blocks of 128 KiB by then.
        assert!(decode(&bytes[..bytes.len() - 12]).says(1, "data is cut short").len() > 150_000, "{name}");
        assert_eq!(decode(&[&bytes, &b"\0log"[..]].concat()).says(1, "other bytes follow").len(), 180_000);
        let mut corrupt = bytes.clone();
        corrupt[bytes.len() - if name == "gzip" { 5 } else { 1 }] ^= 1;
        decode(&corrupt).says(2, "checksum");
    }
}

#[test]
fn short_compressed_data_with_bytes_after_it_keeps_its_packets_without_a_name() {
    for bytes in [gzip(b"\x02a\0"), zstd(b"\x02a\0")] {
        let folder = Folder::with(&[("a", &[&bytes, &b"log"[..]].concat())]);
        assert_eq!(folder.run("decode a").says(1, "other bytes follow"), b"61\n");
    }
}

#[test]
fn another_compression_is_refused_by_name() {
    let folder = Folder::with(&[("a.pcap.xz", XZ), ("a.cobs.xz", XZ)]);
    for result in [folder.run("encode a.pcap.xz"), folder.run("decode a.cobs.xz"), run("decode", XZ), run("detect", XZ)]
    {
        assert_eq!(result.says(2, "`xz -dc`"), b"");
    }
}

#[test]
fn raw_always_means_raw_and_a_stream_that_only_starts_like_compressed_data_is_read_as_it_is() {
    for packet in [gzip(b"abc"), zstd(b"abc"), XZ.to_vec()] {
        let folder = Folder::with(&[("a.pcap.gz", &packet)]);
        let slip = folder.run("encode a.pcap.gz --from raw --scheme slip").bytes();
        assert_eq!(run("encode --scheme slip", &packet).says(0, "is being read as raw bytes"), slip);
        assert_eq!(run("decode --scheme slip --to raw --from raw", &slip).bytes(), packet);
        assert_eq!(run("decode --scheme slip --to raw", &slip).says(0, "is read as it is"), packet);
    }
    // The code byte of these is gzip's first, and each third byte asks for other parts of a gzip header.
    for flags in 1..=32 {
        let packet = [&[0x8B, 0x08, flags][..], &Rng(flags.into()).bytes(27, 0)].concat();
        let stream = run("encode", &packet).bytes();
        assert_eq!(run("decode --to raw", &stream).says(0, "starts like gzip"), packet);
    }
}

#[cfg(unix)]
#[test]
fn compressed_input_may_pause_anywhere() {
    let inputs = packed(b"\x02a\0\x02b\0");
    std::thread::scope(|scope| {
        for input in [&inputs[1][..70], &inputs[4]] {
            scope.spawn(move || {
                let mut running = crate::running::Running::start("decode");
                for piece in input.chunks(5) {
                    running.send(piece);
                    running.idle_for(std::time::Duration::from_millis(70));
                }
                assert_eq!(running.close().text(), "61\n62\n");
            });
        }
    });
}
