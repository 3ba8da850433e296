//! Writes the first inputs of a fuzz target: `seeds TARGET FOLDER`.
//!
//! They are good input, which a fuzzer would take long to find: whole frames, captures, logs and names.

use std::io::{self, Write};
use std::path::Path;

use fastcobs::Checksum;
use flate2::write::GzEncoder;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

const CAPTURE: &[u8] = include_bytes!("../../samples/telemetry.pcap");
const RECORDING: &[u8] = include_bytes!("../../cli/tests/data/recording-v1.pcapng");
const JSONL: &[u8] = include_bytes!("../../cli/tests/data/recording-v1.jsonl");

/// The dumps, logs and source code that the tool's tests paste in.
fn texts() -> Vec<String> {
    let cases = [include_str!("../../cli/tests/data/pasted.jsonl"), include_str!("../../cli/tests/data/logs.jsonl")];
    let cases = cases.into_iter().flat_map(str::lines).map(|line| serde_json::from_str(line).unwrap());
    let pasted = cases.filter_map(|case: serde_json::Value| Some(case["text"].as_str()?.to_owned()));
    let dumps = include_str!("../../cli/tests/data/dumps.txt").split("== ");
    pasted.chain(dumps.filter_map(|dump| Some(dump.split_once('\n')?.1.to_owned()))).collect()
}

/// The first byte of each is the target's number for the format.
fn inputs() -> io::Result<Vec<Vec<u8>>> {
    let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::default());
    gzip.write_all(CAPTURE)?;
    let gzip = gzip.finish()?;
    let zstd = compress_to_vec(CAPTURE, CompressionLevel::Fastest);
    let files: [(u8, &[u8]); 9] = [
        (0, CAPTURE),
        (0, RECORDING),
        (1, CAPTURE),
        (1, RECORDING),
        (4, b"\0\0\0\x02ab\0\0\0\0\0\0\0\x01c"),
        (5, b"twenty bytes of text"),
        (6, JSONL),
        // The target puts the first bytes of these two back.
        (11, &gzip[3..]),
        (12, &zstd[4..]),
    ];
    let texts = texts();
    let texts = texts.iter().flat_map(|text| [2, 3, 7, 8, 9, 10].map(|format| (format, text.as_bytes())));
    Ok(files.into_iter().chain(texts).map(|(format, bytes)| [&[format, 6], bytes].concat()).collect())
}

fn extract() -> Vec<Vec<u8>> {
    let patterns = ["RX=(.*)", r"(?i)^\w+=([^;]*)", "[0-9a-f ,x]{4,}", r"^(?:RX|TX)=(\S.*)?$"];
    let seed = |(index, text): (usize, &String)| {
        let log: String = text.lines().map(|line| format!("RX={line}\nidle\n")).collect();
        [&[index as u8, 6], patterns[index % patterns.len()].as_bytes(), b"\n", log.as_bytes()].concat()
    };
    texts().iter().enumerate().map(seed).collect()
}

fn recording() -> Vec<Vec<u8>> {
    let torn_and_joined = [&RECORDING[..300], RECORDING].concat();
    [RECORDING, &RECORDING[..400], &torn_and_joined, CAPTURE].map(|file| [&[6], file].concat()).to_vec()
}

fn checksum_names() -> Vec<Vec<u8>> {
    let lines = [
        "crc32:be",
        "maxim",
        "modbsu",
        "width=8,poly=0x06,init=0,refin=true,refout=false,xorout=0x55:le",
        "width=16 poly=0x1021 init=0xffff refin=false refout=false xorout=0x0000 check=0x29b1 residue=0 name=\"A: B\"",
        "width=24,poly=0x5d6dcb,init=0xfedcba,refin=false,refout=true,xorout=0x000001",
        "WIDTH=32 POLY=0X04C11DB7 INIT=0XFFFF0000 REFIN=TRUE REFOUT=TRUE XOROUT=0X0",
        "width=64,poly=0x42f0e1eba9ea3693,init=0x1,refin=true,refout=true,xorout=0xffffffffffffffff:be",
    ];
    let names = Checksum::all().step_by(5).chain(Checksum::sums()).map(|checksum| checksum.to_string());
    names.chain(lines.map(String::from)).map(String::into_bytes).collect()
}

fn main() -> io::Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [target, folder] = &arguments[..] else { return Err(io::Error::other("usage: seeds TARGET FOLDER")) };
    let seeds = match target.as_str() {
        "inputs" => inputs()?,
        "extract" => extract(),
        "recording" => recording(),
        "checksum_names" => checksum_names(),
        _ => testkit::fuzz::seeds(target).ok_or_else(|| io::Error::other(format!("{target} has no seeds")))?,
    };
    std::fs::create_dir_all(folder)?;
    for (index, seed) in seeds.iter().enumerate() {
        std::fs::write(Path::new(folder).join(index.to_string()), seed)?;
    }
    Ok(())
}
