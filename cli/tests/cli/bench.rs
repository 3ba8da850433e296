use serde_json::Value;

use crate::support::{Folder, SAMPLE};

/// A result as format version 1 has it. Every later release must read it.
const VERSION_1: &[u8] = include_bytes!("../data/result-v1.json");

#[test]
fn a_result_is_saved_and_compared_and_different_workloads_are_mentioned() {
    let folder = Folder::with(&[("old.json", VERSION_1), ("mine.pcap", &std::fs::read(SAMPLE).unwrap())]);
    let saved = folder.run("bench mine.pcap --json --seconds 0").bytes();
    let result: Value = serde_json::from_slice(&saved).unwrap();
    assert_eq!((&result["format_version"], &result["workloads"][0]["packets"]), (&1.into(), &8.into()));
    assert_eq!(result["workloads"][0]["kernels"].as_array().unwrap().len(), fastcobs::Kernel::available().count());
    let checksums: Vec<&Value> =
        result["streams"].as_array().unwrap().iter().map(|stream| &stream["checksum"]).collect();
    assert_eq!(checksums, ["none", &fastcobs::Checksum::CRC32C.to_string()]);
    let read_lens: Vec<&Value> = result["reads"].as_array().unwrap().iter().map(|reads| &reads["read_len"]).collect();
    assert_eq!(read_lens, [64, 1460]);
    assert!(result["reads"][0]["kernels"][0]["decode"]["gb_per_s"].as_f64().unwrap() > 0.0);
    std::fs::write(folder.path("new.json"), saved).unwrap();

    let table =
        String::from_utf8(folder.run("compare old.json new.json --plot out.svg").says(0, "the workloads differ"))
            .unwrap();
    assert!(table.contains("mine.pcap") && table.contains("telemetry"));
    let stream_rows = |table: &str| table.lines().filter(|row| row.starts_with("stream, mine.pcap")).count();
    assert_eq!(stream_rows(&table), 4 * fastcobs::Kernel::available().count());
    assert_eq!(stream_rows(&folder.run("compare new.json new.json").text()), stream_rows(&table));
    assert!(String::from_utf8(folder.read("out.svg")).unwrap().contains("not measured"));
    assert!(folder.run("compare old.json old.json").text().contains("batch, 2 threads"));
}

#[test]
fn the_built_in_workloads_are_those_of_version_1() {
    let old: Value = serde_json::from_slice(VERSION_1).unwrap();
    for (workload, saved) in testkit::traffic::built_in(2 << 20).iter().zip(old["workloads"].as_array().unwrap()) {
        let (mut wire, mut crc) = (Vec::new(), flate2::Crc::new());
        fastcobs::Codec::default().encode_batch(&workload.packets().collect::<Vec<_>>(), &mut wire).unwrap();
        crc.update(&wire);
        assert_eq!(saved["fingerprint"], format!("{:08x}", crc.sum()));
    }
}

#[test]
fn a_result_opens_as_windows_saves_it_and_other_files_are_refused() {
    let utf16: Vec<u8> = [0xFF, 0xFE].into_iter().chain(VERSION_1.iter().flat_map(|&byte| [byte, 0])).collect();
    let folder =
        Folder::with(&[("a", &utf16), ("b", b"{\"format_version\": 2}"), ("c", b"{}"), ("d", &VERSION_1[..99])]);
    assert!(folder.run("compare a").text().contains("telemetry"));
    folder.run("compare b").says(2, "format version 2");
    folder.run("compare c").says(2, "no format_version");
    folder.run("compare d").says(2, "line");
    folder.run("compare a --plot a -f").says(2, "is the input file");
}
