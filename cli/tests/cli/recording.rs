//! `--record`, on live input.

use std::io::Write;
use std::net::{TcpListener, TcpStream, UdpSocket};
use std::process::Stdio;

use nix::sys::signal::Signal;

use crate::running::{Collected, Running, Terminal, shell, wait_until};
use crate::support::{Folder, finish, run};

/// Frames of 100 bytes that all differ, and their packets in hex.
fn numbered(count: usize) -> (Vec<u8>, String) {
    let lines: String = (0..count).map(|number| format!("{number:08x}{}\n", "5a".repeat(94))).collect();
    (run("encode --from hex", &lines).bytes(), lines)
}

fn series(folder: &Folder) -> Vec<String> {
    folder.names().into_iter().filter(|name| name.starts_with("link_2") && name.ends_with("Z.pcapng")).collect()
}

fn joined(folder: &Folder) -> Vec<u8> {
    series(folder).iter().flat_map(|name| folder.read(name)).collect()
}

#[test]
fn a_listeners_recording_gives_what_the_live_run_gave() {
    for (kind, to) in [("tcp", "jsonl --timestamps"), ("tcp", "text"), ("tcp", "pcap"), ("udp", "jsonl --timestamps")] {
        let folder = Folder::with(&[]);
        let running =
            Running::piped(folder.command(&format!("decode {kind}-listen://127.0.0.1:0 --record r --to {to}")));
        let address = running.address();
        let mut connections = Vec::new();
        for bytes in [&b"\x02a\0\x05b\0\x03c"[..], b"\x02x\0", b"\x02y\0\x09"] {
            let before = running.out.len().max(24);
            if kind == "tcp" {
                connections.push(TcpStream::connect(address).unwrap());
                connections.last().unwrap().write_all(bytes).unwrap();
            } else {
                UdpSocket::bind("127.0.0.1:0").unwrap().send_to(bytes, address).unwrap();
            }
            wait_until(|| running.out.len() > before);
        }
        connections.truncate(1);
        let live = running.interrupt().says(1, "damaged");
        assert_eq!(folder.run(&format!("decode r --to {to}")).says(1, "damaged"), live, "{kind} {to}");
    }
}

#[test]
fn a_drop_is_marked_so_that_no_frame_spans_it() {
    let (folder, server) = (Folder::with(&[]), TcpListener::bind("127.0.0.1:0").unwrap());
    let args = format!("decode tcp://{} --reconnect --record r --to jsonl --timestamps", server.local_addr().unwrap());
    let running = Running::piped(folder.command(&args));
    server.accept().unwrap().0.write_all(b"\x02a\0\x03b").unwrap();
    let mut second = server.accept().unwrap().0;
    second.write_all(b"c\0\x02d\0").unwrap();
    running.out.wait_for("\"64\"");
    let live = running.interrupt().says(1, "reconnected");
    assert_eq!(folder.run("decode r --to jsonl --timestamps").says(1, "lost inputs: 1"), live);
}

#[test]
fn a_killed_run_with_the_wrong_checksum_has_lost_nothing() {
    let (folder, mut port) = (Folder::with(&[]), Terminal::new());
    let running = Running::piped(folder.command(&format!("decode {} --checksum crc32 --record r", port.name)));
    port.wait_until_raw();
    port.far.write_all(b"\x02a\0").unwrap();
    wait_until(|| folder.read("r").windows(3).any(|bytes| bytes == b"\x02a\0"));
    running.signal(Signal::SIGKILL);
    running.end();
    assert_eq!(folder.run("decode r").text(), "61\n");
}

#[test]
fn rotated_files_sort_by_time_stay_under_their_size_and_join_to_the_whole() {
    let (folder, (stream, lines)) = (Folder::with(&[]), numbered(200));
    let mut running = Running::piped(folder.command("decode --record link.pcapng --rotate 2K"));
    for (index, piece) in stream.chunks(777).enumerate() {
        running.send(piece);
        wait_until(|| running.out.len() >= ((index + 1) * 777 / 100).min(200) * lines.len() / 200);
    }
    assert_eq!(running.close().text(), lines);
    assert!(series(&folder).len() > 9 && series(&folder) == folder.names());
    assert!(series(&folder).iter().all(|name| folder.read(name).len() <= 2048));
    assert_eq!(run("decode", joined(&folder)).text(), lines);
}

#[test]
fn keep_removes_only_the_oldest_files_of_its_own_series() {
    let others =
        ["link.pcapng", "link_20200101T000000.000Z.pcapng.bak", "link_b_20200101T000000.000Z.pcapng", "link_1.pcapng"];
    let own = ["link_20200101T000000.000Z.pcapng", "link_20200102T000000.000Z.pcapng.gz"];
    let files: Vec<(&str, &[u8])> = others.iter().chain(&own).map(|&name| (name, &b"old"[..])).collect();
    let folder = Folder::with(&files);
    let mut running = Running::piped(folder.command("decode --record link.pcapng --rotate 0.001s --keep 2"));
    for letter in b'a'..=b'e' {
        std::thread::sleep(std::time::Duration::from_millis(2));
        running.send([2, letter, 0]);
        running.out.wait_for(&format!("{letter:x}"));
    }
    running.close().bytes();
    assert!(others.iter().all(|name| folder.read(name) == b"old"));
    assert_eq!((folder.names().len(), series(&folder).len()), (others.len() + 2, 2));
    // The mark of the end may have a file to itself.
    assert!(["64\n65\n", "65\n"].contains(&run("decode", joined(&folder)).text().as_str()));
}

#[test]
fn a_restart_overwrites_nothing_and_a_run_that_cannot_start_leaves_nothing() {
    let folder = Folder::with(&[]);
    folder.run("decode no-such-port --record link.pcapng").says(2, "no-such-port");
    finish(folder.command("decode --record link.pcapng --sender a"), "").says(2, "--sender");
    assert!(folder.names().is_empty());
    finish(folder.command("decode --record link.pcapng"), b"\x02a\0").bytes();
    finish(folder.command("decode -f --record link.pcapng"), b"\x02b\0").says(0, "goes on in link_");
    let all: Vec<u8> = folder.names().iter().flat_map(|name| folder.read(name)).collect();
    assert_eq!(run("decode", all).text(), "61\n62\n");
    finish(folder.command("decode --record same -f -o same"), b"\x02a\0").says(2, "same");
}

#[test]
fn a_series_that_is_being_written_is_refused_to_a_second_run() {
    let folder = Folder::with(&[]);
    let args = "decode udp-listen://127.0.0.1:0 --record link.pcapng --rotate 1h --keep 1";
    let first = Running::piped(folder.command(args));
    first.address();
    folder.run(args).says(2, "another run");
    first.interrupt().says(0, "listening");
}

#[test]
fn a_full_disk_is_status_2_and_leaves_whole_blocks() {
    let (stream, lines) = numbered(4000);
    let folder = Folder::with(&[("in", &stream)]);
    let script = "ulimit -f 300; cat in | \"$0\" decode --record r --to none";
    finish(shell(&folder, script), "").says(2, "cannot record to r");
    let read = folder.run("decode r");
    assert!(!read.err.contains("torn") && read.out.len() > 1000 && lines.as_bytes().starts_with(&read.out));
}

#[test]
fn a_viewer_that_does_not_read_misses_packets_and_the_recording_has_them_all() {
    const COUNT: usize = 100_000;
    let (folder, (stream, lines)) = (Folder::with(&[]), numbered(COUNT));
    let (viewer, output) = std::io::pipe().unwrap();
    let mut command = folder.command("decode tcp-listen://127.0.0.1:0 --record r");
    let running = Running::spawn(command.stdin(Stdio::null()).stdout(output));
    TcpStream::connect(running.address()).unwrap().write_all(&stream).unwrap();
    wait_until(|| folder.read("r").rchunks(100).next().unwrap().windows(10).any(|text| text == b"end closed"));
    assert!(folder.run("decode r").text() == lines);

    let mut shown = Collected::from(viewer);
    let ended = running.interrupt();
    let shown = shown.all().iter().filter(|&&byte| byte == b'\n').count();
    ended.says(1, &format!("lost: {} packets recorded but not shown", COUNT - shown));
}

#[test]
fn the_recording_goes_on_when_its_viewer_has_gone() {
    let folder = Folder::with(&[]);
    let (viewer, output) = std::io::pipe().unwrap();
    drop(viewer);
    let mut running = Running::spawn(folder.command("decode --record r").stdin(Stdio::piped()).stdout(output));
    wait_until(|| {
        running.send(b"\x02a\0");
        running.err.text().contains("the recording goes on")
    });
    running.send(b"\x02b\0");
    running.close().says(1, "recorded but not shown");
    assert!(folder.run("decode r").text().ends_with("61\n62\n"));
}
