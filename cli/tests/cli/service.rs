//! `--stats`, `--append` and `--wait`.

use std::io::Write;
use std::net::TcpStream;

use serde_json::Value;

use crate::running::{Running, Terminal, shell, wait_until};
use crate::sockets::reset;
use crate::support::{Folder, finish, records};

/// The totals in the last whole line of `stats`, from `bytes` to `connected`.
fn totals(folder: &Folder) -> Option<[u64; 6]> {
    let text = std::fs::read_to_string(folder.path("stats")).ok()?;
    let line: Value = serde_json::from_str(text.lines().last()?).ok()?;
    assert!(line["time"].as_f64().unwrap() > 1e9);
    Some(["bytes", "packets", "damaged", "lost", "senders", "connected"].map(|field| line[field].as_u64().unwrap()))
}

#[test]
fn stats_go_on_while_nothing_comes_and_count_what_does() {
    let folder = Folder::with(&[]);
    let running = Running::piped(folder.command("decode tcp-listen://127.0.0.1:0 --stats stats --stats-every 0.02"));
    wait_until(|| totals(&folder) == Some([0; 6]));
    let mut sender = TcpStream::connect(running.address()).unwrap();
    sender.write_all(b"\x02a\0\x05b\0\x02c\0").unwrap();
    wait_until(|| totals(&folder) == Some([9, 2, 1, 0, 1, 1]));
    reset(sender);
    wait_until(|| totals(&folder) == Some([9, 2, 1, 1, 1, 0]));
    running.interrupt().says(1, "cut short");
}

#[test]
fn stats_are_added_to_their_file_at_the_end_of_every_run() {
    let folder = Folder::with(&[]);
    finish(folder.command("decode --stats stats"), b"\x02a\0").bytes();
    assert_eq!(totals(&folder), Some([3, 1, 0, 0, 1, 0]));
    finish(folder.command("encode --from hex --stats stats"), "11\n22\nzz 1g\n").says(2, "line 3");
    assert_eq!((records(&folder.read("stats")).len(), totals(&folder).unwrap()[1]), (2, 2));
    folder.run("decode --stats no/such/file").says(2, "no/such/file");
}

#[test]
fn append_adds_to_a_file_that_may_be_emptied_meanwhile() {
    let folder = Folder::with(&[("out", b"11\n")]);
    let mut running = Running::piped(folder.command("decode --append -o out"));
    running.send(b"\x02a\0");
    wait_until(|| folder.read("out") == b"11\n61\n");
    folder.run("decode --append -o out").says(2, "another run");
    std::fs::write(folder.path("out"), "").unwrap();
    running.send(b"\x02b\0");
    running.close().bytes();
    assert_eq!((folder.read("out"), folder.names().len()), (b"62\n".to_vec(), 1));
}

#[test]
fn append_keeps_its_first_record_apart_from_a_torn_one_and_tears_none_itself() {
    let folder = Folder::with(&[("stream", b"\x02a\0\x05b"), ("in", &b"\x04abc\0".repeat(999))]);
    finish(folder.command("encode --append -o stream"), "c").says(0, "ends within a record");
    assert_eq!(folder.run("decode stream").says(1, "damaged"), b"61\n63\n");
    finish(shell(&folder, "ulimit -f 1; exec \"$0\" decode in --append -o out"), "").says(2, "too large");
    assert!(folder.read("out").ends_with(b"616263\n"));
}

#[test]
fn a_port_that_is_absent_is_an_error_unless_it_is_waited_for() {
    let (folder, mut port) = (Folder::with(&[]), Terminal::new());
    folder.run("decode port --baud 9600 --reconnect").says(2, "port");
    let args = "decode port --baud 9600 --reconnect --wait --stats stats --stats-every 0.02";
    let running = Running::piped(folder.command(args));
    running.err.wait_for("waiting for it");
    wait_until(|| totals(&folder) == Some([0; 6]));
    std::os::unix::fs::symlink(&port.name, folder.path("port")).unwrap();
    port.wait_until_raw();
    port.far.write_all(b"\x02a\0").unwrap();
    wait_until(|| totals(&folder) == Some([3, 1, 0, 0, 1, 1]));
    assert_eq!(running.interrupt().says(0, "waiting"), b"61\n");
}

#[test]
fn an_output_is_waited_for_too_and_never_becomes_a_file() {
    let (folder, port) = (Folder::with(&[("in", b"a")]), Terminal::new());
    let device = port.listen();
    let running = Running::piped(folder.command("encode in -o port --reconnect --wait"));
    running.err.wait_for("waiting for it");
    std::os::unix::fs::symlink(&port.name, folder.path("port")).unwrap();
    device.wait_for_bytes(b"\x02a\0");
    running.end().says(0, "waiting");
}
