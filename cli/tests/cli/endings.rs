//! Only a clean end of input completes an open packet, and whatever is lost is in the closing totals.

use std::io::Write;
use std::net::{Shutdown, SocketAddr, TcpStream, UdpSocket};
use std::process::Stdio;
use std::time::Duration;

use nix::sys::signal::Signal;

use crate::running::{Collected, Running, shell, wait_until};
use crate::sockets::{accept, reset, tcp_server};
use crate::support::{Folder, Run, command, run};

/// A command, the input of one whole packet, and the start of another that a clean end would complete.
const OPEN_PACKETS: [(&str, &[u8], &[u8]); 8] = [
    ("encode --from hex --checksum crc32", b"11 22 33 44\n", b"55 66"),
    ("encode --from decimal", b"1 2\n", b"3 4"),
    ("encode --from hex", b"11\n", b"00000000: 6162 6364                                abcd\n"),
    ("encode --from hex", b"11\n", b"-"),
    ("encode --split 4", b"abcd", b"ef"),
    ("decode --keep-tail", b"\x02a\0", b"\x02b"),
    ("decode --frame-per-line", b"02 61\n", b"02 62"),
    ("decode --from hex", b"02 61 00\n", b"00000000: 0262 00"),
];

/// `start` starts a run and sends it the bytes. It also gives what then ends the input within the open packet.
fn check_open_packets<End: FnOnce(Running) -> Run>(start: impl Fn(&str, &[u8]) -> (Running, End)) {
    for (args, whole, open) in OPEN_PACKETS {
        let (both, expected) = ([whole, open].concat(), run(args, whole).bytes());
        assert!(run(args, &both).out.len() > expected.len(), "{args}");
        let (running, end) = start(args, &both);
        running.out.wait_for_bytes(&expected);
        let ended = end(running);
        assert!(ended.code == 1 && ended.err.contains("1 unfinished packet"), "{args}: {}", ended.err);
        assert_eq!(ended.out, expected, "{args}");
    }
}

fn sender(address: SocketAddr, bytes: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.write_all(bytes).unwrap();
    stream
}

fn listening(args: &str, bytes: &[u8]) -> (Running, TcpStream) {
    let running = Running::start(&format!("{args} tcp-listen://127.0.0.1:0"));
    let address = running.address();
    // No time-out can come between the connection and its bytes.
    let stream = running.while_stopped(|| sender(address, bytes));
    (running, stream)
}

fn calling(args: &str, bytes: &[u8]) -> (Running, TcpStream) {
    let (server, name) = tcp_server("127.0.0.1");
    let running = Running::start(&format!("{args} {name}"));
    let mut stream = accept(&server);
    stream.write_all(bytes).unwrap();
    (running, stream)
}

#[test]
fn a_signal_completes_no_packet_of_a_connection() {
    for connect in [listening, calling] {
        check_open_packets(|args, bytes| {
            let (running, stream) = connect(args, bytes);
            (running, move |running: Running| {
                let _open = stream;
                running.signal(Signal::SIGTERM);
                running.end()
            })
        });
    }
}

#[test]
fn a_signal_completes_no_packet_of_a_pipe_even_if_it_ends_the_writer() {
    for end in [Running::end, Running::close] {
        check_open_packets(|args, bytes| {
            let mut running = Running::start(args);
            running.send(bytes);
            (running, move |running: Running| {
                running.signal(Signal::SIGINT);
                end(running)
            })
        });
    }
}

#[test]
fn a_reset_completes_no_packet() {
    for (connect, end) in
        [(listening as fn(&str, &[u8]) -> _, Running::interrupt as fn(_) -> _), (calling, Running::end)]
    {
        check_open_packets(|args, bytes| {
            let (running, stream) = connect(args, bytes);
            (running, move |running: Running| {
                reset(stream);
                running.err.wait_for("cut short");
                end(running)
            })
        });
    }
}

#[test]
fn a_time_out_reports_the_packet_that_it_leaves_open() {
    let started = OPEN_PACKETS.map(|(args, whole, open)| {
        (listening(&format!("{args} --idle-timeout 1"), &[whole, open].concat()), run(args, whole).bytes())
    });
    for ((running, _stream), expected) in started {
        running.err.wait_for("closed after 1 s of silence");
        assert_eq!(running.interrupt().says(1, "lost: 1 unfinished packet"), expected);
    }
}

#[test]
fn a_signal_before_any_input_makes_no_packet_and_no_fault() {
    for args in ["encode", "encode --from pcap", "encode --from hex", "decode --keep-tail"] {
        let folder = Folder::with(&[]);
        let running = Running::piped(folder.command(&format!("{args} -o out")));
        wait_until(|| folder.names() == ["out"]);
        running.interrupt().bytes();
        assert_eq!(folder.read("out"), b"", "{args}");
    }
}

#[test]
fn a_sender_that_closes_after_the_signal_completes_its_packet() {
    for connect in [listening, calling] {
        let (running, stream) = connect("encode --split 2", b"abc");
        running.out.wait_for("ab");
        running.while_stopped(|| {
            running.signal(Signal::SIGINT);
            // Dropping it is not enough while a child of another test holds a copy.
            stream.shutdown(Shutdown::Write).unwrap();
        });
        assert_eq!(running.end().says(0, ""), b"\x03ab\0\x02c\0");
    }
}

#[test]
fn compressed_text_that_is_cut_short_completes_no_packet() {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::none());
    packer.write_all(b"1122\n3344").unwrap();
    let packed = packer.finish().unwrap();
    let cut = &packed[..packed.windows(4).position(|bytes| bytes == b"3344").unwrap() + 2];
    assert_eq!(run("encode --from hex", cut).says(1, "left out"), b"\x03\x11\x22\0");
    let followed = [&packed[..], b"other"].concat();
    assert_eq!(run("encode --from hex", followed).says(1, "other bytes"), b"\x03\x11\x22\0\x03\x33\x44\0");
}

/// Every byte is a packet, so nothing but the sender's backlog can show the loss.
#[test]
fn input_that_a_slow_output_has_held_back_is_a_loss() {
    for listens in [true, false] {
        let (server, name) = tcp_server("127.0.0.1");
        let (reader, writer) = std::io::pipe().unwrap();
        let input = if listens { "tcp-listen://127.0.0.1:0" } else { &name };
        let running = Running::spawn(command(&format!("encode --split 1 {input}")).stdout(writer));
        let mut flood = if listens { sender(running.address(), b"") } else { accept(&server) };
        flood.set_write_timeout(Some(Duration::from_millis(500))).unwrap();
        while flood.write_all(&[7; 1 << 16]).is_ok() {}
        running.signal(Signal::SIGINT);
        running.err.wait_for("a second Ctrl-C gives up");
        let _out = Collected::from(reader);
        running.end().says(1, "stopped while more input was waiting");
    }
}

/// The number before `words` in the closing totals.
fn total(said: &str, words: &str) -> usize {
    let totals = said.lines().find(|line| line.contains("in all: ")).expect(said);
    totals.split_once(words).expect(said).0.split_whitespace().last().unwrap().parse().unwrap()
}

#[cfg(target_os = "linux")]
#[test]
fn the_closing_totals_add_up_when_messages_are_rationed() {
    let running = Running::start("encode udp-listen://127.0.0.1:0 --max-frame 60000 -o /dev/null");
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.connect(running.address()).unwrap();
    // These use up the messages, before the system drops anything.
    for count in 1..=20 {
        socket.send(&[7; 60_001]).unwrap();
        wait_until(|| running.err.text().matches("cannot encode").count() == count);
    }
    running.while_stopped(|| (0..1000).for_each(|_| _ = socket.send(&[7; 60_000]).unwrap()));
    let ended = running.interrupt();
    assert_eq!((ended.code, total(&ended.err, " packets that could not")), (1, 20));
    assert_eq!(total(&ended.err, " packets,") + total(&ended.err, " datagrams dropped"), 1000);
}

#[test]
fn senders_that_wait_for_a_free_descriptor_are_read_at_the_end() {
    let folder = Folder::with(&[]);
    let mut listen = shell(&folder, "ulimit -n 64; exec \"$0\" decode tcp-listen://127.0.0.1:0");
    let running = Running::spawn(listen.stdout(Stdio::piped()));
    // Some systems let only 128 connections wait.
    let _senders = [(); 150].map(|()| sender(running.address(), b"\x02a\0"));
    assert_eq!(running.interrupt().says(0, "cannot accept a connection yet"), b"61\n".repeat(150));
}
