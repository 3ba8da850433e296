use serde_json::{Value, json};

use crate::support::{Folder, SAMPLE, finish};

/// A result as format version 1 has it. Every later release must read it.
const VERSION_1: &[u8] = include_bytes!("../data/result-v1.json");

/// What a run printed, whether or not it found the machine noisy.
fn output(folder: &Folder, args: &str) -> String {
    String::from_utf8(folder.run(args).says(0, "")).unwrap()
}

fn has_row(table: &str, row: &str) -> bool {
    table.lines().any(|line| line.split_whitespace().eq(row.split_whitespace()))
}

/// A result with two workloads in each group, on which `fast` runs at 2 and at 8 times `speed`, and `slow` at 1 GB/s.
fn made_up(speed: f64) -> Value {
    let figure = |speed: f64| json!({"gb_per_s": speed, "packets_per_s": 1, "share_of_copy": 1, "spread": 0.01});
    let cases = |checksum: &str, scale: f64| {
        [("a", 2.0), ("b", 8.0)].map(|(name, factor)| {
            let fast = speed * factor * scale;
            json!({
                "name": name, "workload": name, "fingerprint": name, "packets": 1, "bytes": 1, "copy_gb_per_s": 9,
                "checksum": checksum, "read_len": 64,
                "kernels": [
                    {"name": "fast", "encode": figure(fast), "decode": figure(fast / 2.0)},
                    {"name": "slow", "encode": figure(1.0), "decode": figure(1.0)},
                ],
            })
        })
    };
    let streams = [cases("none", 2.0), cases("crc32c", 0.5)].concat();
    json!({
        "format_version": 1, "fastcobs_version": "9", "cpu": "Chip (x86_64)", "cpu_family": 26, "cpu_model": 2,
        "clock": {"source": ""}, "workloads": cases("", 1.0), "streams": streams, "reads": cases("", 0.25),
        "batches": {"kernel": "fast", "bytes": 1, "runs": [{"threads": 1, "encode_gb_per_s": 3, "decode_gb_per_s": 4}]},
    })
}

fn saved(one: &Value, other: &Value) -> Folder {
    Folder::with(&[("one.json", one.to_string().as_bytes()), ("other.json", other.to_string().as_bytes())])
}

#[test]
fn the_summary_has_means_and_ratios_over_the_workloads_in_common() {
    let mut other = made_up(1.5);
    other["workloads"][1]["fingerprint"] = "c".into();
    other["workloads"][1]["kernels"][0]["encode"]["gb_per_s"] = 99.into();
    other["reads"] = json!([]);
    let folder = saved(&made_up(1.0), &other);
    let summary = output(&folder, "compare one.json other.json --summary");
    for row in [
        "one: Chip (x86_64) family 26 model 2, fastcobs 9",
        "one fast encode 4.00 GB/s 8.00 GB/s - 2.00 GB/s",
        "one fast decode 2.00 GB/s 4.00 GB/s 0.50 GB/s 1.00 GB/s",
        "other fast encode 1.50× 1.50× - 1.50×",
        "other fast decode 1.50× 1.50× - 1.50×",
    ] {
        assert!(has_row(&summary, row), "{row} in {summary}");
    }
    assert!(summary.lines().count() < 20 && !summary.contains("slow"));

    let piped = output(&folder, "compare one.json other.json");
    assert_eq!(piped, output(&folder, "compare one.json other.json --full"));
    assert!(has_row(&piped, "reads, a, 64 bytes fast decode 0.25 -") && !piped.contains('×'), "{piped}");
    assert!(has_row(&piped, "batch, 1 thread encode 3.00 3.00"));
}

#[test]
fn a_forced_kernel_is_named_everywhere() {
    // A result of an earlier release tells it only by its batches.
    let mut forced = made_up(1.0);
    forced["batches"]["kernel"] = "slow".into();
    let folder = saved(&made_up(1.0), &forced);
    let text = folder.run("compare one.json other.json --summary --full --plot out.svg").text();
    assert!(text.contains("model 2 with slow forced"));
    assert!(has_row(&text, "other slow decode 0.50× 0.25× 2.00× 1.00×"), "{text}");
    assert!(
        has_row(&text, "batch, 1 thread fast encode 3.00 -") && has_row(&text, "batch, 1 thread slow encode - 3.00")
    );
    let chart = String::from_utf8(folder.read("out.svg")).unwrap();
    for words in ["other, slow: ", "with slow forced", "One call a packet", "Whole streams", "small reads", "GB/s"] {
        assert!(chart.contains(words), "{words}");
    }
}

#[test]
fn a_noisy_figure_is_named_and_marks_its_mean() {
    let mut noisy = made_up(1.0);
    noisy["streams"][1]["kernels"][0]["decode"]["spread"] = 4.5.into();
    let run = saved(&made_up(1.0), &noisy).run("compare one.json other.json --summary");
    assert!(run.err.contains("5.5 times as long as the best (stream, b, fast, decode)"), "{}", run.err);
    assert_eq!(run.err.lines().count(), 1);
    let summary = String::from_utf8(run.says(0, "other is too noisy to compare in 1 of")).unwrap();
    assert!(has_row(&summary, "other fast decode 1.00× ~1.00× 1.00× 1.00×"), "{summary}");
}

#[test]
fn equal_labels_are_told_apart() {
    let folder = Folder::with(&[("r.json", VERSION_1)]);
    for machine in ["a", "b"] {
        std::fs::create_dir(folder.path(machine)).unwrap();
        std::fs::write(folder.path(machine).join("r.json"), VERSION_1).unwrap();
    }
    assert!(has_row(&folder.run("compare a/r.json b/r.json r.json").text(), "workload kernel a/r b/r r"));
    assert!(has_row(&folder.run("compare r.json r.json").text(), "workload kernel r#1 r#2"));
}

#[test]
fn a_result_is_saved_and_compared_and_different_workloads_are_mentioned() {
    let folder = Folder::with(&[("old.json", VERSION_1), ("mine.pcap", &std::fs::read(SAMPLE).unwrap())]);
    let mut bench = folder.command("bench mine.pcap --json --seconds 0");
    bench.env("FASTCOBS_KERNEL", "scalar");
    let saved = finish(bench, []).says(0, "");
    let result: Value = serde_json::from_slice(&saved).unwrap();
    assert_eq!((&result["format_version"], &result["workloads"][0]["packets"]), (&1.into(), &8.into()));
    assert_eq!(result["workloads"][0]["kernels"].as_array().unwrap().len(), fastcobs::Kernel::available().count());
    let checksums: Vec<&Value> =
        result["streams"].as_array().unwrap().iter().map(|stream| &stream["checksum"]).collect();
    assert_eq!(checksums, ["none", &fastcobs::Checksum::CRC32C.to_string()]);
    let read_lens: Vec<&Value> = result["reads"].as_array().unwrap().iter().map(|reads| &reads["read_len"]).collect();
    assert_eq!(read_lens, [64, 1460]);
    assert_eq!(result["forced_kernel"], "scalar");
    assert!(result["reads"][0]["kernels"][0]["decode"]["gb_per_s"].as_f64().unwrap() > 0.0);
    assert!(result["reads"][0]["kernels"][0]["decode"]["spread"].as_f64().unwrap() >= 0.0);
    if cfg!(all(target_os = "linux", target_arch = "x86_64")) {
        let info = std::fs::read_to_string("/proc/cpuinfo").unwrap();
        assert!(has_row(&info, &format!("cpu family : {}", result["cpu_family"])));
        assert!(has_row(&info, &format!("model : {}", result["cpu_model"])));
    }
    std::fs::write(folder.path("new.json"), saved).unwrap();

    let table =
        String::from_utf8(folder.run("compare old.json new.json --plot out.svg").says(0, "the workloads differ"))
            .unwrap();
    assert!(table.contains("mine.pcap") && table.contains("telemetry"));
    let stream_rows = |table: &str| table.lines().filter(|row| row.starts_with("stream, mine.pcap")).count();
    assert_eq!(stream_rows(&table), 4 * fastcobs::Kernel::available().count());
    assert_eq!(stream_rows(&output(&folder, "compare new.json new.json")), stream_rows(&table));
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
