//! Pipes that stay open, signals, and captures.

use std::io::{Read, Write};
use std::process::Stdio;

use nix::fcntl::{FcntlArg, OFlag, fcntl};
use nix::sys::signal::Signal;

use crate::captures::pcap;
use crate::running::{Collected, Running, shell, wait_until};
use crate::sockets::{accept, tcp_server};
use crate::support::{Folder, command, finish, run};

#[test]
fn each_packet_comes_out_as_soon_as_it_is_whole() {
    let capture = pcap(false, 0xA1B2_C3D4, 1, &[b"\x11"]);
    for (args, input) in [
        ("encode --from pcap", &capture[..]),
        ("encode --from hex --threads 2", b"11\n"),
        ("encode --from len32 --scheme hdlc", b"\0\0\0\x02\xff\xff"),
        ("encode --split 1 --bits async", b"a"),
        ("decode", b"\x01\0"),
        ("decode --from hex --to jsonl --threads 2", b"02 11 00"),
    ] {
        let expected = run(args, input).bytes();
        let mut running = Running::start(args);
        running.send(input);
        running.out.wait_for_bytes(&expected);
        running.close().bytes();
    }
}

fn holds(folder: &Folder, name: &str, bytes: &[u8]) -> bool {
    std::fs::read(folder.path(name)).is_ok_and(|found| found == bytes)
}

#[test]
fn ctrl_c_keeps_the_packets_received_so_far() {
    for (old, input, code) in [(false, &b"\0\0\0\x01a"[..], 0), (true, b"\0\0\0\x01a\0\0", 1)] {
        let folder = Folder::with(if old { &[("out", b"old")] } else { &[] });
        let mut running = Running::piped(folder.command("encode --from len32 -o out -f"));
        running.send(input);
        wait_until(|| holds(&folder, if old { "out.partial" } else { "out" }, b"\x02a\0"));
        assert_eq!(running.interrupt().code, code);
        assert_eq!((folder.read("out"), folder.names().len()), (b"\x02a\0".to_vec(), 1));
    }
}

/// A run that has been given 100,000 frames, has had Ctrl-C, and whose output nobody has read.
fn interrupted_behind_a_slow_reader() -> (Running, std::io::PipeReader) {
    let (reader, writer) = std::io::pipe().unwrap();
    let mut running = Running::spawn(command("decode").stdin(Stdio::piped()).stdout(writer));
    running.send(b"\x05abcd\0".repeat(100_000));
    running.signal(Signal::SIGINT);
    running.err.wait_for("still delivering");
    (running, reader)
}

#[test]
fn ctrl_c_delivers_all_that_was_read_to_a_slow_reader() {
    let (running, reader) = interrupted_behind_a_slow_reader();
    assert!(Collected::from(reader).all() == b"61626364\n".repeat(100_000));
    assert_eq!(running.end().code, 0);
}

#[test]
fn a_second_ctrl_c_gives_up_and_says_what_was_lost() {
    let (running, _reader) = interrupted_behind_a_slow_reader();
    running.interrupt().says(2, "bytes of input were read but not delivered");
}

#[test]
fn a_hangup_ends_the_run_in_order_unless_it_is_ignored() {
    let folder = Folder::with(&[]);
    let started = |script| {
        let mut running = Running::piped(shell(&folder, script));
        running.send(b"\x02a\0");
        running.out.wait_for("61\n");
        running.signal(Signal::SIGHUP);
        running
    };
    let mut immune = started("trap '' HUP; exec \"$0\" decode");
    // The test itself may be under nohup, and then no child can be made to hear a hangup.
    let hears = finish(shell(&folder, "sh -c 'kill -HUP $$'; [ $? != 0 ]"), "").code == 0;
    let other = started("exec \"$0\" decode");
    assert_eq!(if hears { other.end() } else { other.interrupt() }.text(), "61\n");
    // The first run has now had as long to end as the second took.
    immune.send(b"\x02b\0");
    immune.out.wait_for("62\n");
    assert_eq!(immune.close().text(), "61\n62\n");
}

#[test]
fn a_capture_over_an_existing_file_can_be_followed_and_survives_a_bad_line() {
    let folder = Folder::with(&[("out", b"old"), ("out.partial", b"older")]);
    let (server, name) = tcp_server("127.0.0.1");
    let running = Running::piped(folder.command(&format!("encode {name} --from hex -f -o out")));
    let mut sender = accept(&server);
    sender.write_all(b"61\n").unwrap();
    wait_until(|| holds(&folder, "out", b"\x02a\0"));
    let mut follower = std::fs::File::open(folder.path("out")).unwrap();
    sender.write_all(b"62\nzz\n").unwrap();
    drop(sender);
    running.close().says(2, "what had arrived is in out.partial-2, and the old file is out");
    let mut followed = Vec::new();
    follower.read_to_end(&mut followed).unwrap();
    assert_eq!([followed, folder.read("out.partial-2")], [b"\x02a\0\x02b\0"; 2]);
    assert!(holds(&folder, "out", b"old") && holds(&folder, "out.partial", b"older") && folder.names().len() == 3);
}

#[test]
fn a_pipeline_finds_the_old_file_however_late_it_opens_it() {
    let folder = Folder::with(&[("out", b"\x02b\0")]);
    let mut running = Running::piped(folder.command("decode -f -o out"));
    running.send(b"\x02a\0");
    wait_until(|| holds(&folder, "out.partial", b"61\n") || holds(&folder, "out", b"61\n"));
    // This damage is listed only after all that the first packet sets off.
    running.send(b"\x05\0");
    running.err.wait_for("damaged frame");
    running.send(folder.read("out"));
    running.close().says(1, "offset 3");
    assert!(holds(&folder, "out", b"61\n62\n") && folder.names().len() == 1);
}

#[test]
fn a_capture_over_an_existing_file_survives_a_failed_write() {
    let folder = Folder::with(&[("out", b"old")]);
    let limited = shell(&folder, "ulimit -f 8; exec \"$0\" decode -f -o out");
    finish(limited, b"\x02a\0".repeat(5000)).says(2, "what had arrived is in out.partial");
    assert!(holds(&folder, "out", b"old") && folder.read("out.partial").starts_with(&b"61\n".repeat(1000)));
}

#[test]
fn a_failed_live_run_leaves_a_new_name_free_and_keeps_its_packets() {
    for pause in [0, 1200] {
        let folder = Folder::with(&[]);
        let mut running = Running::piped(folder.command("encode --from hex -o out"));
        running.send("61\n");
        running.idle_for(std::time::Duration::from_millis(pause));
        running.send("zz\n");
        running.close().says(2, "what had arrived is in out.partial");
        assert!(holds(&folder, "out.partial", b"\x02a\0") && folder.names().len() == 1);
    }
}

#[test]
fn a_live_run_that_wrote_no_packet_replaces_nothing() {
    let folder = Folder::with(&[("out", b"old")]);
    for (format, sent, code) in [("hex", &b""[..], 0), ("pcap", b"", 0), ("jsonl", b"\x05\0", 1)] {
        let running =
            Running::piped(folder.command(&format!("decode tcp-listen://127.0.0.1:0 --to {format} -f -o out")));
        std::net::TcpStream::connect(running.address()).unwrap().write_all(sent).unwrap();
        assert!(holds(&folder, "out", b"old"));
        running.interrupt().says(code, "no packet came, so out is left as it was");
        assert!(holds(&folder, "out", b"old") && folder.names().len() == 1);
    }
    finish(folder.command("decode -f -o out"), "").says(0, "no packet came");
    assert!(holds(&folder, "out", b"old"));
}

#[test]
fn a_file_that_one_run_writes_is_refused_to_another() {
    for old in [&[][..], &[("out", &b"old"[..])]] {
        let folder = Folder::with(old);
        let start = || Running::piped(folder.command("decode tcp-listen://127.0.0.1:0 -f -o out"));
        let first = start();
        let address = first.address();
        start().end().says(2, "out: another run is writing it");
        std::net::TcpStream::connect(address).unwrap().write_all(b"\x02a\0").unwrap();
        wait_until(|| holds(&folder, "out", b"61\n"));
        start().end().says(2, "out: another run is writing it");
        first.interrupt().says(0, "listening on");
        assert!(holds(&folder, "out", b"61\n") && folder.names().len() == 1);
    }
}

#[test]
fn a_pipeline_may_read_the_file_that_it_replaces() {
    let folder = Folder::with(&[("out", &b"\x02a\0".repeat(500_000))]);
    finish(shell(&folder, "(sleep 0.2; cat out) | \"$0\" decode -f -o out"), "").bytes();
    assert!(holds(&folder, "out", &b"61\n".repeat(500_000)) && folder.names().len() == 1);
}

#[test]
fn a_failed_run_leaves_alone_a_file_that_has_taken_its_name() {
    let folder = Folder::with(&[]);
    let mut running = Running::piped(folder.command("encode --from hex -o out"));
    running.send("61\n");
    wait_until(|| holds(&folder, "out", b"\x02a\0"));
    std::fs::rename(folder.path("out"), folder.path("moved")).unwrap();
    std::fs::write(folder.path("out"), "other").unwrap();
    running.send("zz\n");
    running.close().says(2, "line 2");
    assert!(holds(&folder, "out", b"other") && holds(&folder, "moved", b"\x02a\0"));
}

#[test]
fn a_non_blocking_output_is_waited_for() {
    let folder = Folder::with(&[("in", &b"\x02a\0".repeat(200_000))]);
    for args in ["decode in", "completions bash"] {
        let (reader, mut writer) = std::io::pipe().unwrap();
        fcntl(&writer, FcntlArg::F_SETFL(OFlag::O_NONBLOCK)).unwrap();
        let mut filler = 0;
        while let Ok(len) = writer.write(&[0; 512]) {
            filler += len;
        }
        let running = Running::spawn(folder.command(args).stdout(writer));
        // The pipe stays full for as long as the same work takes.
        let expected = folder.run(args).bytes();
        assert!(Collected::from(reader).all()[filler..] == expected, "{args}");
        running.end().bytes();
    }
}

#[test]
fn a_live_run_keeps_counting_damage_and_doubts_the_settings() {
    let (mut damaged, mut endless, mut good) =
        (Running::start("decode"), Running::start("decode"), Running::start("decode"));
    good.send(b"\x02a\0");
    good.out.wait_for("61");
    damaged.send(b"\x05\0".repeat(50));
    endless.send([0xF8; 100]);
    damaged.err.wait_for("so far 0 good and 50 damaged frames: 50 cut-block");
    damaged.err.wait_for("100 bytes have arrived, but no good packet; check that the baud rate");
    endless.err.wait_for("100 bytes have arrived, but no good packet");
    let good = good.close();
    assert_eq!((good.code, good.err.as_str()), (0, ""));
}
