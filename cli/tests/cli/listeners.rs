//! `tcp-listen://` and `udp-listen://`, on loopback.

use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpStream, UdpSocket};
use std::process::Stdio;
use std::time::Duration;

use nix::sys::signal::Signal;
use serde_json::json;

use crate::running::{Collected, PATIENCE, Running, wait_until};
use crate::sockets::{hosts, reset};
use crate::support::{command, records, run};

fn sender(address: SocketAddr, bytes: &[u8]) -> TcpStream {
    let mut stream = TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream.write_all(bytes).unwrap();
    stream
}

fn udp_sender(address: SocketAddr) -> UdpSocket {
    let socket = UdpSocket::bind((address.ip(), 0)).unwrap();
    socket.connect(address).unwrap();
    socket
}

#[track_caller]
fn assert_closed(mut stream: TcpStream) {
    let end = stream.read_to_end(&mut Vec::new()).map_err(|error| error.kind());
    assert!(matches!(end, Ok(0) | Err(ErrorKind::ConnectionReset)), "{end:?}");
}

#[test]
fn each_connection_has_its_own_receiver_and_its_name() {
    for host in hosts() {
        let running = Running::start(&format!("decode tcp-listen://{host}:0 --to jsonl"));
        let mut first = sender(running.address(), b"\x02a\0\x03b");
        running.out.wait_for("\"61\"");
        let second = sender(running.address(), b"\x02x\0\x03y");
        running.out.wait_for("\"78\"");
        first.write_all(b"c\0").unwrap();
        running.out.wait_for("\"6263\"");
        let [one, two] = [&first, &second].map(|stream| stream.local_addr().unwrap().to_string());
        let found = records(&running.interrupt().says(1, &format!("{two}: damaged frame at offset 3")));
        assert_eq!(found[1], json!({"peer": two, "offset": 0, "length": 1, "data": "78"}));
        assert_eq!(found[2], json!({"peer": one, "offset": 3, "length": 2, "data": "6263"}));
        assert_eq!((&found[3]["peer"], &found[3]["damage"], found.len()), (&json!(two), &json!("unfinished"), 4));
    }
}

#[test]
fn a_datagram_holds_whole_frames() {
    for host in hosts() {
        let running = Running::start(&format!("decode udp-listen://{host}:0 --to text"));
        let socket = udp_sender(running.address());
        for datagram in [&b"\x02a\0\x04x"[..], b"", b"\x02b\0\x02c\0"] {
            socket.send(datagram).unwrap();
        }
        let text = String::from_utf8(running.interrupt().says(1, "offset 3: unfinished")).unwrap();
        assert_eq!(text.lines().map(|line| line.chars().last().unwrap()).collect::<String>(), "adbc");
        assert_eq!(text.matches(&socket.local_addr().unwrap().to_string()).count(), 4);
    }
}

#[test]
fn every_framing_crosses_udp_and_survives_a_cut_datagram() {
    let packets = format!("ff0361\nff03{}\n", "62".repeat(3000));
    for options in
        ["--scheme ppp", "--scheme hdlc", "--bits async --checksum crc32", "--scheme ppp-cobs", "--scheme ppp-realtime"]
    {
        let running = Running::start(&format!("decode udp-listen://127.0.0.1:0 {options}"));
        let socket = udp_sender(running.address());
        let frame = run(&format!("encode --from hex {options}"), "ff03636363636363").bytes();
        socket.send(&frame[..6]).unwrap();
        socket.send(&frame).unwrap();
        run(&format!("encode --from hex -o udp://{} {options}", running.address()), &packets).bytes();
        let out = running.interrupt().says(1, "unfinished");
        assert!(out == format!("ff03636363636363\n{packets}").as_bytes(), "{options}");
    }
}

#[test]
fn encode_takes_a_datagram_as_a_packet_and_leaves_out_what_it_cannot_carry() {
    let running = Running::start("encode udp-listen://127.0.0.1:0 --max-frame 4");
    let socket = udp_sender(running.address());
    for datagram in [&b"a\0b"[..], b"", b"too long", b"c"] {
        socket.send(datagram).unwrap();
    }
    assert_eq!(running.interrupt().says(1, "of length 8"), b"\x02a\x02b\0\x01\0\x02c\0");
}

#[test]
fn encode_keeps_connections_apart_and_drops_only_the_one_with_bad_input() {
    let running = Running::start("encode tcp-listen://127.0.0.1:0 --from len32");
    let mut good = sender(running.address(), b"\0\0\0\x01a\0\0\0\x02b");
    running.out.wait_for("\x02a\0");
    assert_closed(sender(running.address(), b"\0\0\0\x01x\xff\xff\xff\xff"));
    good.write_all(b"c").unwrap();
    assert_eq!(running.interrupt().says(1, "claims 4294967295 bytes"), b"\x02a\0\x02x\0\x03bc\0");

    let running = Running::start("encode tcp-listen://127.0.0.1:0");
    drop(sender(running.address(), b""));
    reset(sender(running.address(), b"half"));
    drop(sender(running.address(), b"whole"));
    running.out.wait_for("whole");
    assert_eq!(running.interrupt().out, b"\x06whole\0");
}

#[test]
fn a_frame_without_an_end_is_bounded_and_holds_nobody_up() {
    let running = Running::start("decode tcp-listen://127.0.0.1:0");
    let mut endless = sender(running.address(), &[0xFF; 255 * 5000]);
    let _silent = sender(running.address(), b"");
    let _good = sender(running.address(), b"\x02a\0");
    running.out.wait_for("61\n");
    endless.write_all(b"\0\x02b\0").unwrap();
    running.out.wait_for("62\n");
    assert_eq!(running.interrupt().says(1, "longer than the size limit"), b"61\n62\n");
}

#[test]
fn senders_are_bounded_in_number() {
    let running = Running::start("decode tcp-listen://127.0.0.1:0 --max-senders 1");
    let mut first = sender(running.address(), b"\x02a\0");
    running.out.wait_for("61\n");
    assert_closed(sender(running.address(), b""));
    first.write_all(b"\x02b\0").unwrap();
    drop(first);
    running.out.wait_for("62\n");
    // One that never sends gives way after a while.
    let mute = sender(running.address(), b"");
    wait_until(|| {
        _ = TcpStream::connect(running.address()).unwrap().write_all(b"\x02c\0");
        std::thread::sleep(Duration::from_millis(100));
        running.out.text().contains("63\n")
    });
    assert_closed(mute);
    running.interrupt().says(1, "refused, as there are 1 senders");

    let running = Running::start("decode udp-listen://127.0.0.1:0 --max-senders 1 --to jsonl");
    let sockets = [(); 2].map(|()| udp_sender(running.address()));
    [0, 0, 1, 0].into_iter().for_each(|index| _ = sockets[index].send(b"\x02a\0").unwrap());
    let offsets: Vec<_> = records(&running.interrupt().out).iter().map(|record| record["offset"].clone()).collect();
    assert_eq!(offsets, [0, 3, 0, 0]);
}

/// Only Linux has more than one IPv4 loopback address.
#[cfg(target_os = "linux")]
#[test]
fn one_host_cannot_take_every_place() {
    let running = Running::start("decode tcp-listen://127.0.0.1:0 --max-senders 3");
    let _greedy = [(); 3].map(|()| sender(running.address(), b"\x02a\0"));
    running.out.wait_for("61\n61\n61\n");
    let other = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    other.bind(&SocketAddr::from(([127, 0, 0, 2], 0)).into()).unwrap();
    other.connect(&running.address().into()).unwrap();
    other.send(b"\x02b\0").unwrap();
    running.out.wait_for("62\n");
    running.interrupt().says(1, "closed to make room");
}

#[test]
fn a_silent_sender_is_closed() {
    let running = Running::start("decode tcp-listen://127.0.0.1:0 --idle-timeout 1");
    let address = running.address();
    assert_closed(running.while_stopped(|| sender(address, b"\x02a\0")));
    assert_eq!(running.interrupt().says(0, "closed after 1 s of silence"), b"61\n");
}

#[test]
fn a_slow_output_makes_senders_wait_and_ctrl_c_loses_nothing() {
    let (reader, writer) = std::io::pipe().unwrap();
    let mut listen = command("decode tcp-listen://127.0.0.1:0 --to raw --idle-timeout 1");
    let running = Running::spawn(listen.stdin(Stdio::null()).stdout(writer));
    let frame = run("encode", [7; 1000]).bytes();
    // These fill the output, so the sender is never silent while the run could take more.
    let (address, mut frames) = (running.address(), 100);
    let mut flood = running.while_stopped(|| sender(address, &frame.repeat(frames)));
    flood.set_write_timeout(Some(Duration::from_millis(1500))).unwrap();
    while flood.write_all(&frame).is_ok() {
        frames += 1;
        assert!(frames < 100_000, "there is no back-pressure");
    }
    let out = Collected::from(reader);
    wait_until(|| out.len() == 1000 * frames);
    assert_eq!(running.interrupt().out, b"");

    // These have not even been accepted when the signal comes.
    let running = Running::start("decode tcp-listen://127.0.0.1:0");
    let address = running.address();
    let _senders = running.while_stopped(|| {
        running.signal(Signal::SIGINT);
        [(); 20].map(|()| sender(address, b"\x02a\0"))
    });
    assert_eq!(running.end().says(0, "listening on"), b"61\n".repeat(20));
}

#[cfg(target_os = "linux")]
#[test]
fn datagrams_that_the_system_drops_are_reported() {
    let running = Running::start("decode udp-listen://127.0.0.1:0 --to none");
    let (socket, frame) = (udp_sender(running.address()), run("encode", [7; 60_000]).bytes());
    running.while_stopped(|| (0..1000).for_each(|_| _ = socket.send(&frame).unwrap()));
    running.interrupt().says(1, "datagrams came faster than they were taken");
}

#[test]
fn a_port_that_is_taken_is_refused() {
    for scheme in ["tcp-listen", "udp-listen"] {
        let first = Running::start(&format!("decode {scheme}://127.0.0.1:0"));
        Running::start(&format!("decode {scheme}://{}", first.address())).end().says(2, "cannot listen");
    }
}

#[test]
fn a_few_bytes_of_text_cannot_stand_for_much_memory() {
    let running = Running::start("decode tcp-listen://127.0.0.1:0 --from hex");
    let dump = format!("00000000 {}\n*\n02000000\n", " 01".repeat(16));
    TcpStream::connect(running.address()).unwrap().write_all(dump.as_bytes()).unwrap();
    running.err.wait_for("stand for more than 1 MiB");
    assert_eq!(running.interrupt().code, 1);
}
