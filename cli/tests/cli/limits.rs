//! Memory, and the limits that the system sets.

use nix::sys::signal::Signal;

use crate::running::{Running, shell, wait_until};
use crate::support::{Folder, finish};

#[test]
fn a_file_size_limit_leaves_no_partial_file() {
    let folder = Folder::with(&[("in", &[1; 100_000]), ("old", b"old")]);
    for rest in ["encode in -o new", "encode in -f -o old", "overhead in --plot new"] {
        finish(shell(&folder, &format!("ulimit -f 1; exec \"$0\" {rest}")), "").says(2, "File too large");
        assert_eq!((folder.names(), folder.read("old")), (vec!["in".into(), "old".into()], b"old".to_vec()));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_allocation_leaves_no_partial_file() {
    let folder = Folder::with(&[("old", b"old")]);
    std::fs::File::create(folder.path("in")).unwrap().set_len(1 << 30).unwrap();
    for output in ["new", "old"] {
        let script = format!("ulimit -d 40000; exec \"$0\" encode in --max-frame 2G -f -o {output}");
        finish(shell(&folder, &script), "").says(2, "memory allocation");
        assert_eq!((folder.names(), folder.read("old")), (vec!["in".into(), "old".into()], b"old".to_vec()));
    }
}

#[test]
fn a_signal_leaves_no_partial_file() {
    let folder = Folder::with(&[]);
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let running = Running::piped(folder.command("overhead --plot new"));
        wait_until(|| folder.names() == ["new"]);
        running.signal(signal);
        running.end().says(2, "interrupted");
        assert!(folder.names().is_empty());
    }
}

/// The limit is on all writable memory, so it is stricter than one on the memory in use.
#[cfg(target_os = "linux")]
#[test]
fn threads_hold_a_bounded_amount_of_output() {
    let folder = Folder::with(&[("damage", &b"\x05\0".repeat(1_500_000)), ("bytes", &[1; 8 << 20])]);
    for (args, code, words) in [("decode damage --to jsonl", 1, "1500000 damaged"), ("encode bytes --split 1", 0, "")] {
        let script = format!("ulimit -d 131072; exec \"$0\" {args} --threads 8 -o /dev/null");
        finish(shell(&folder, &script), "").says(code, words);
    }
}
