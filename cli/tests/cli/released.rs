//! What the tool of the release fe7b7c5 wrote. It must keep opening, so these files never change.

use crate::support::{Folder, records, run};

const PACKETS: &str = include_str!("../data/fe7b7c5/packets.hex");

/// Each stream is `encode --from hex` of the packets, with its `options` and its `encoding` options.
const STREAMS: &[u8] = include_bytes!("../data/fe7b7c5/streams.jsonl");

const RESULT: &[u8] = include_bytes!("../data/fe7b7c5/result.json");

#[test]
fn its_streams_open_whole_and_are_what_the_same_options_write_today() {
    let cases = records(STREAMS);
    assert_eq!(cases.len(), 24);
    for case in cases {
        let [options, encoding, stream] = ["options", "encoding", "stream"].map(|field| case[field].as_str().unwrap());
        let stream = const_hex::decode(stream).unwrap();
        assert_eq!(run(&format!("decode --to hex {options}"), &stream).text(), PACKETS, "{options}");
        assert_eq!(run(&format!("encode --from hex {options} {encoding}"), PACKETS).bytes(), stream, "{options}");
    }
}

#[test]
fn its_benchmark_result_opens_with_every_figure() {
    let table = Folder::with(&[("old.json", RESULT)]).run("compare old.json").text();
    let result = &records(RESULT)[0];
    let kernels = result["workloads"][0]["kernels"].as_array().unwrap();
    assert_eq!(kernels.len(), 3);
    for (kernel, job) in kernels.iter().flat_map(|kernel| [(kernel, "encode"), (kernel, "decode")]) {
        let speed = format!("{:.2}", kernel[job]["gb_per_s"].as_f64().unwrap());
        let row = ["telemetry.pcap", kernel["name"].as_str().unwrap(), job, &speed];
        assert!(table.lines().any(|line| line.split_whitespace().eq(row)), "{row:?} in {table}");
    }
}
