//! What the tool of each release wrote. It must keep opening, so these files never change.

use serde_json::Value;

use crate::support::{Folder, records, run, run_on_file};

/// A folder of `tests/data`, with the number of its streams and of the kernels in its benchmark result.
const RELEASES: [(&str, usize, usize); 2] = [("fe7b7c5", 24, 3), ("5fc6040", 29, 4)];

fn kept(release: &str, name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{release}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Each stream is `encode --from hex` of the packets, with its `options` and its `encoding` options. It has `packets`
/// where decoding adds zeros to them.
#[test]
fn their_streams_open_whole_and_are_what_the_same_options_write_today() {
    for (release, count, _) in RELEASES {
        let packets = String::from_utf8(kept(release, "packets.hex")).unwrap();
        let cases = records(&kept(release, "streams.jsonl"));
        assert_eq!(cases.len(), count);
        for case in cases {
            let [options, encoding, stream] =
                ["options", "encoding", "stream"].map(|field| case[field].as_str().unwrap());
            let stream = const_hex::decode(stream).unwrap();
            let decoded = run(&format!("decode --to hex {options}"), &stream).text();
            assert_eq!(decoded, case["packets"].as_str().unwrap_or(&packets), "{release}: {options}");
            let encoded = run_on_file(&format!("encode --from hex {options} {encoding}"), &packets).bytes();
            assert_eq!(encoded, stream, "{release}: {options}");
        }
    }
}

#[test]
fn their_benchmark_results_open_with_every_figure() {
    for (release, _, kernels) in RELEASES {
        let saved = kept(release, "result.json");
        let table = Folder::with(&[("old.json", &saved)]).run("compare old.json").text();
        let check = |label: &str, speed: &Value| {
            let row = format!("{label} {:.2}", speed.as_f64().unwrap());
            assert!(table.lines().any(|line| line.split_whitespace().eq(row.split(' '))), "{row} in {table}");
        };
        let result = &records(&saved)[0];
        assert_eq!(result["workloads"][0]["kernels"].as_array().unwrap().len(), kernels);
        // fe7b7c5 did not measure streams.
        let streams = result["streams"].as_array().into_iter().flatten();
        let streams = streams.map(|case| (format!("stream, {}", stream_label(case)), case));
        for (label, case) in streams.chain([("telemetry.pcap".to_owned(), &result["workloads"][0])]) {
            for kernel in case["kernels"].as_array().unwrap() {
                for job in ["encode", "decode"] {
                    check(&format!("{label} {} {job}", kernel["name"].as_str().unwrap()), &kernel[job]["gb_per_s"]);
                }
            }
        }
    }
}

fn stream_label(case: &Value) -> String {
    match case["checksum"].as_str().unwrap() {
        "none" => "telemetry.pcap".to_owned(),
        checksum => format!("telemetry.pcap, {checksum}"),
    }
}
