//! Puts the findings into words, and into JSON.

use std::path::Path;

use serde::Serialize;

use super::sample::Sample;
use super::search::{Candidate, Findings, TooFewFrames};
use crate::input::starts_like_capture;
use crate::status::printable;

#[derive(Serialize)]
struct Document {
    candidates: Vec<JsonCandidate>,
}

#[derive(Serialize)]
struct JsonCandidate {
    options: Vec<String>,
    packets: u64,
    damaged: u64,
}

/// `from` holds the options that say how to read the input.
pub fn json(findings: &Findings, from: &[String]) -> serde_json::Result<String> {
    let entry = |Candidate { setup, count }: &Candidate| JsonCandidate {
        options: [from, &setup.options()].concat(),
        packets: count.packets,
        damaged: count.damaged,
    };
    Ok(serde_json::to_string(&Document { candidates: findings.candidates.iter().map(entry).collect() })? + "\n")
}

/// Each candidate's command, and under it the evidence as a shell comment.
pub fn text(findings: &Findings, sample: Sample<'_>, input: Option<&Path>, from: &[String]) -> String {
    let mut text = String::new();
    for candidate in &findings.candidates {
        let mut words = vec!["fastcobs decode".to_owned()];
        words.extend(input.map(shell_word));
        words.extend(from.iter().map(|word| quoted(word)));
        words.extend(candidate.setup.options());
        text += &format!("{}\n  # {}\n", words.join(" "), evidence(candidate, sample));
    }
    text
}

fn evidence(Candidate { setup, count }: &Candidate, sample: Sample<'_>) -> String {
    let scope = if sample.is_whole { String::new() } else { format!(" in the first {} bytes", sample.bytes.len()) };
    let alias = setup.checksum.little_endian().aliases().first().map(|alias| format!(", also called {alias}"));
    let check = match setup.is_checked() {
        true => format!("their checksum is {}{}", setup.checksum, alias.unwrap_or_default()),
        false => "no checksum was found".to_owned(),
    };
    format!("{} of {} frames fit{scope}; {check}", count.packets, count.packets + count.damaged)
}

/// A path as a shell and `decode` will both take it.
fn shell_word(path: &Path) -> String {
    let mut name = printable(&path.to_string_lossy());
    if name.starts_with('-') {
        name.insert_str(0, "./");
    }
    quoted(&name)
}

fn quoted(name: &str) -> String {
    let is_plain =
        !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || "_-+./:,@%".contains(letter));
    if is_plain { name.to_owned() } else { format!("'{}'", name.replace('\'', r"'\''")) }
}

/// What the user should know beyond the candidates.
pub fn notes(findings: &Findings, sample: Sample<'_>) -> Vec<String> {
    const AMBIGUOUS_START: &str = "these packets cannot settle the CRC's start value, because they have one length or too few \
        lengths; init and xorout fit them, and may not fit a packet of another length";
    const MARKERS: &str = "the marker FF 00 stands before each frame, as in espflash's logs; decode counts each marker \
        as a damaged frame, and loses no packet by it";
    let mut notes: Vec<String> = findings.remarks.too_few_frames.iter().map(too_few_frames).collect();
    notes.extend(findings.remarks.has_ambiguous_start.then(|| AMBIGUOUS_START.to_owned()));
    notes.extend(findings.remarks.has_markers.then(|| MARKERS.to_owned()));
    match findings.candidates.len() {
        0 => notes.push(format!("no framing found: {}", why_none(sample))),
        1 => {}
        count => notes.push(format!(
            "{count} framings fit alike, and the commonest comes first; more varied packets may tell them apart"
        )),
    }
    notes
}

fn too_few_frames(TooFewFrames { different_frames, possible }: &TooFewFrames) -> String {
    let mut text = format!("too few frames to tell a CRC from chance (only {different_frames} different); record more");
    if !possible.is_empty() {
        let names: Vec<String> = possible.iter().map(ToString::to_string).collect();
        text += &format!(". So far --checksum {} would fit", names.join(" or "));
    }
    text
}

fn why_none(sample: Sample<'_>) -> &'static str {
    /// A sample shorter than this may simply have too few frames.
    const SHORT: usize = 256;
    if sample.bytes.is_empty() {
        "the input is empty"
    } else if starts_like_capture(sample.bytes) {
        "this is a pcap or pcapng capture, which holds packets and not a stream; `fastcobs encode` reads it"
    } else if sample.is_text() {
        "this is text; if it spells out bytes, --from hex or --from decimal says where it cannot be read, and \
         --extract picks the bytes from a log"
    } else if sample.bytes.len() < SHORT {
        "too few frames to tell a framing from chance; record more, with their delimiters"
    } else {
        "no scheme fits better than chance; if this came from a serial port, check its baud rate and parity"
    }
}
