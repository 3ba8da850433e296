//! `replay` and `encode --speed`. A busy machine may be late, so these check only that nothing is early.

use std::io::Read;
use std::net::{TcpListener, UdpSocket};
use std::time::{Duration, Instant};

use fastcobs_files::recording::Medium;

use crate::captures::gzip;
use crate::recorded::{ONE, TWO, Tape, track, two_senders};
use crate::support::{Folder, run};

const FROM_ONE: &[u8] = b"\x03ab\0\x02c\0";
const FROM_TWO: &[u8] = b"\x03xy\0";

#[track_caller]
fn takes_at_least<T>(millis: u64, work: impl FnOnce() -> T) -> T {
    let (start, result) = (Instant::now(), work());
    assert!(start.elapsed() >= Duration::from_millis(millis), "it took only {:?}", start.elapsed());
    result
}

#[test]
fn each_sender_gets_a_connection() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let args = format!("replay - -o tcp://{}", server.local_addr().unwrap());
    let serving = std::thread::spawn(move || {
        [(); 2].map(|()| {
            let mut bytes = Vec::new();
            server.accept().unwrap().0.read_to_end(&mut bytes).unwrap();
            bytes
        })
    });
    takes_at_least(500, || run(&args, two_senders()).bytes());
    assert_eq!(serving.join().unwrap(), [FROM_ONE, FROM_TWO]);
}

#[test]
fn each_sender_gets_a_socket_and_each_read_is_a_datagram() {
    let server = UdpSocket::bind("127.0.0.1:0").unwrap();
    run(&format!("replay - --speed max -o udp://{}", server.local_addr().unwrap()), two_senders()).bytes();
    server.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let peers = [&b"\x03a"[..], b"\x03x", b"b\0\x02c\0", b"y\0"].map(|expected| {
        let mut buffer = [0; 99];
        let (len, peer) = server.recv_from(&mut buffer).unwrap();
        assert_eq!(&buffer[..len], expected);
        peer
    });
    assert!(peers[0] == peers[2] && peers[1] == peers[3] && peers[0] != peers[1]);
}

#[test]
fn a_file_takes_one_sender_and_nothing_is_written_until_it_is_chosen() {
    let folder = Folder::with(&[("r", &two_senders())]);
    assert_eq!(folder.run("replay r").says(2, &format!("--sender from: {ONE}, {TWO}")), b"");
    run("replay - --speed max", two_senders()).says(2, "--sender");
    folder.run("replay r --sender nobody -o out").says(2, ONE);
    folder.run(&format!("replay r --sender {TWO} -f -o r")).says(2, "is the input");
    assert_eq!(folder.names(), ["r"]);
    takes_at_least(800, || folder.run(&format!("replay r --sender {TWO} --speed 0.5 -o out")).bytes());
    assert_eq!(folder.read("out"), FROM_TWO);
}

#[test]
fn several_files_are_played_as_one_and_a_torn_one_gives_status_1() {
    let (mut tape, mut port) = (Tape::new(), track("port", Medium::Port));
    tape.read(&mut port, 0, b"ab");
    let first = tape.rotate();
    tape.read(&mut port, 3_600_000, b"cd");
    let folder = Folder::with(&[("1.gz", &gzip(&first)), ("2", &tape.bytes), ("torn", &first[..first.len() - 1])]);
    assert_eq!(folder.run("replay 1.gz 2 --speed 100000").bytes(), b"abcd");
    assert_eq!(folder.run("replay torn 2").says(1, "torn block"), b"cd");
}

#[test]
fn encode_keeps_the_times_of_jsonl_and_of_both_kinds_of_capture() {
    let jsonl = run("decode --to jsonl --timestamps", two_senders()).bytes();
    let pcap = run("decode --to pcap", two_senders()).bytes();
    // A recording is a pcapng too, whose packets are its reads.
    for (format, input, millis) in [("jsonl", &jsonl, 600), ("pcap", &pcap, 600), ("pcap", &two_senders(), 1000)] {
        let timed = takes_at_least(millis, || run(&format!("encode --from {format} --speed 0.5"), input).out);
        assert_eq!(timed, run(&format!("encode --from {format}"), input).out);
    }
    run("encode --from jsonl --speed 1", "{\"data\":\"11\"}\n").says(2, "line 1: --speed needs a \"time\"");
}
