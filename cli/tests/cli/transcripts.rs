//! Runs the `console` blocks of some pages of the manual, and compares what they print.

use std::path::Path;
use std::process::Command;

/// The page's one block has a command after `$ `, and then its output.
fn assert_transcript_holds(page: &str) {
    let (_, rest) = page.split_once("```console\n$ ").unwrap();
    let (block, rest) = rest.split_once("```").unwrap();
    assert!(!rest.contains("```console"), "only the first block is run");
    let (command, expected) = block.split_once('\n').unwrap();
    let tools = Path::new(env!("CARGO_BIN_EXE_fastcobs")).parent().unwrap();
    let script = format!("PATH=\"$0:$PATH\"; {command}");
    let output = Command::new("bash").args(["-o", "pipefail", "-c", &script]).arg(tools).output().unwrap();
    assert!(output.status.success(), "{output:?}");
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected);
}

#[test]
fn the_command_on_the_page_of_real_time_links_prints_what_it_shows() {
    assert_transcript_holds(include_str!("../../../docs/realtime.md"));
}

#[test]
fn the_command_on_the_page_of_other_implementations_prints_what_it_shows() {
    assert_transcript_holds(include_str!("../../../docs/interop.md"));
}
