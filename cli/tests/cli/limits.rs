//! Memory, and the limits that the system sets.

use std::os::unix::process::CommandExt;

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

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
fn a_signal_leaves_no_partial_file_and_is_what_ends_the_process() {
    let folder = Folder::with(&[]);
    for signal in [Signal::SIGINT, Signal::SIGTERM] {
        let running = Running::piped(folder.command("overhead --plot new"));
        wait_until(|| folder.names() == ["new"]);
        running.signal(signal);
        running.end().says(-(signal as i32), "interrupted");
        assert!(folder.names().is_empty());
    }
}

/// bash goes on with a loop unless the command itself was ended by the Ctrl-C that both got.
#[test]
fn ctrl_c_on_a_file_ends_a_shells_loop() {
    let folder = Folder::with(&[("in", &[1; 100_000])]);
    let mut bash = std::process::Command::new("bash");
    let script = "for name in one two; do \"$0\" encode in --pace 80000 -o $name; done";
    bash.args(["-c", script, env!("CARGO_BIN_EXE_fastcobs")]).current_dir(folder.path("")).process_group(0);
    // A shell cannot hear a signal that it inherits as ignored, as the tests do in a script's background.
    #[allow(unsafe_code)]
    // SAFETY: `signal` may be called between `fork` and `exec`, and the default action runs no code of ours.
    unsafe {
        bash.pre_exec(|| Ok(_ = libc::signal(libc::SIGINT, libc::SIG_DFL)));
    }
    let running = Running::piped(bash);
    wait_until(|| folder.names() == ["in", "one"]);
    killpg(Pid::from_raw(running.child.id() as i32), Signal::SIGINT).unwrap();
    running.end().says(-libc::SIGINT, "interrupted");
    assert_eq!(folder.names(), ["in"]);
}

/// The limit is on all writable memory, so it is stricter than one on the memory in use. It would also count what
/// glibc has freed in each thread's arena, which depends on how the threads took turns, so there is only one arena.
#[cfg(target_os = "linux")]
#[test]
fn threads_hold_a_bounded_amount_of_output() {
    let folder = Folder::with(&[("damage", &b"\x05\0".repeat(1_500_000)), ("bytes", &[1; 8 << 20])]);
    for (args, code, words) in [("decode damage --to jsonl", 1, "1500000 damaged"), ("encode bytes --split 1", 0, "")] {
        let script = format!("ulimit -d 131072; MALLOC_ARENA_MAX=1 exec \"$0\" {args} --threads 8 -o /dev/null");
        finish(shell(&folder, &script), "").says(code, words);
    }
}
