//! Warns when the name after `-o` promises another format than the one that is written.

use clap::ValueEnum;

use crate::input::Compression;
use crate::io::Endpoint;
use crate::output::PacketFormat;
use crate::status::say;

pub fn check_for_encode(output: Endpoint<'_>, hex: bool) {
    let advice = |extension: &str| match extension {
        "hex" | "txt" if !hex => Some("--to hex writes text"),
        "bin" | "raw" | "cobs" if hex => Some("--to raw writes the bytes"),
        "pcap" | "pcapng" | "cap" => Some("`decode --to pcap` is what writes a capture"),
        "jsonl" | "ndjson" | "json" => Some("`decode --to jsonl` is what writes JSON"),
        _ => None,
    };
    check(output, if hex { "a stream in hex" } else { "a raw stream" }, advice);
}

/// Raw packets may be a file of any kind, such as a capture that was sent with `--from pcap-records`.
pub fn check_for_decode(output: Endpoint<'_>, format: PacketFormat) {
    use PacketFormat::{Hex, Jsonl, Len32, Pcap, Raw, Text};
    let advice = |extension: &str| match extension {
        "pcap" | "pcapng" | "cap" if format != Pcap => Some("--to pcap writes a capture"),
        "jsonl" | "ndjson" | "json" if format != Jsonl => Some("--to jsonl writes JSON"),
        "hex" if format != Hex => Some("--to hex writes hex"),
        "txt" if matches!(format, Pcap | Len32) => Some("--to hex writes text"),
        "bin" | "raw" if matches!(format, Hex | Text | Jsonl) => Some("--to raw writes the bytes"),
        "len32" if format != Len32 => Some("--to len32 writes that"),
        _ => None,
    };
    if format != Raw {
        check(output, format.to_possible_value().unwrap_or_default().get_name(), advice);
    }
}

/// `advice` has a word for each extension that does not go with what is `written`.
fn check(output: Endpoint<'_>, written: &str, advice: impl Fn(&str) -> Option<&'static str>) {
    let Endpoint::Path(path) = output else { return };
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let content = Compression::strip_extension(&name);
    if let Some(advice) = content.rsplit_once('.').and_then(|(_, extension)| advice(extension)) {
        say(format_args!("{} gets {written}, in spite of its name; {advice}", path.display()));
    }
    if content != name {
        say(format_args!("{} is not compressed, in spite of its name; use a pipe in place of -o", path.display()));
    }
}
