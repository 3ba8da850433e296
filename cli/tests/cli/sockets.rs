//! `tcp://` and `udp://`, on loopback.

use std::io::{ErrorKind, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream, UdpSocket};
use std::time::Duration;

use crate::running::{Collected, PATIENCE, Running, wait_until};
use crate::support::{Folder, run};

/// The loopback addresses of this machine. Some containers have no IPv6.
pub fn hosts() -> Vec<&'static str> {
    if TcpListener::bind("[::1]:0").is_ok() {
        return vec!["127.0.0.1", "[::1]"];
    }
    std::io::stderr().write_all(b"NOT CHECKED: IPv6, because this machine has no ::1\n").unwrap();
    vec!["127.0.0.1"]
}

pub fn tcp_server(host: &str) -> (TcpListener, String) {
    let server = TcpListener::bind(format!("{host}:0")).unwrap();
    server.set_nonblocking(true).unwrap();
    let name = format!("tcp://{}", server.local_addr().unwrap());
    (server, name)
}

pub fn accept(server: &TcpListener) -> TcpStream {
    let mut accepted = None;
    wait_until(|| {
        accepted = server.accept().ok();
        accepted.is_some()
    });
    let stream = accepted.unwrap().0;
    stream.set_nonblocking(false).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    stream
}

pub fn udp_server(host: &str) -> (UdpSocket, String) {
    let server = UdpSocket::bind(format!("{host}:0")).unwrap();
    server.set_read_timeout(Some(PATIENCE)).unwrap();
    let name = format!("udp://{}", server.local_addr().unwrap());
    (server, name)
}

fn receive(socket: &UdpSocket) -> (Vec<u8>, SocketAddr) {
    let mut buffer = vec![0; 1 << 16];
    loop {
        match socket.recv_from(&mut buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result.map(|(len, peer)| (buffer[..len].to_vec(), peer)).unwrap(),
        }
    }
}

pub fn datagram(socket: &UdpSocket) -> Vec<u8> {
    receive(socket).0
}

/// Closes a connection as a crash does.
pub fn reset(stream: TcpStream) {
    socket2::SockRef::from(&stream).set_linger(Some(Duration::ZERO)).unwrap();
    // A child of another test may hold a copy, between its fork and its exec. This resets it all the same.
    #[cfg(target_os = "linux")]
    rustix::net::connect_unspec(&stream).unwrap();
}

#[test]
fn a_connection_is_read_to_its_end_and_a_reset_cuts_it_short() {
    for host in hosts() {
        let (server, name) = tcp_server(host);
        let running = Running::start(&format!("decode {name}"));
        accept(&server).write_all(b"\x02a\0").unwrap();
        assert_eq!(running.end().text(), "61\n");

        let running = Running::start(&format!("decode {name}"));
        let mut stream = accept(&server);
        stream.write_all(b"\x02a\0").unwrap();
        running.out.wait_for("61\n");
        reset(stream);
        running.end().says(1, "cut short");
    }
}

#[test]
fn a_connection_gets_the_whole_stream_even_if_it_talks_back() {
    let folder = Folder::with(&[("in", &[7; 1 << 20])]);
    for host in hosts() {
        let (server, name) = tcp_server(host);
        let running = Running::piped(folder.command(&format!("encode in --split 1000 -o {name}")));
        let mut stream = accept(&server);
        stream.write_all(b"welcome").unwrap();
        assert!(Collected::from(stream).all() == folder.run("encode in --split 1000").bytes());
        running.end().bytes();
    }
}

#[test]
fn an_output_connection_that_drops_is_a_failed_write() {
    let (server, name) = tcp_server("127.0.0.1");
    let mut running = Running::start(&format!("encode --from hex -o {name}"));
    let mut stream = accept(&server);
    running.send("61\n");
    stream.read_exact(&mut [0; 1]).unwrap();
    reset(stream);
    running.send("62\n");
    running.close().says(2, &format!("cannot write to {name}"));
}

#[test]
fn an_input_connection_comes_back_and_no_frame_spans_the_gap() {
    let (server, name) = tcp_server("127.0.0.1");
    let running = Running::start(&format!("decode {name} --reconnect --to jsonl"));
    accept(&server).write_all(b"\x02a\0\x04x").unwrap();
    let mut stream = accept(&server);
    stream.write_all(b"\x02b\0").unwrap();
    running.out.wait_for(r#"{"offset":5,"length":1,"data":"62"}"#);
    running.out.wait_for(r#"{"offset":3,"damage":"unfinished""#);
    running.interrupt().says(1, "reconnected after a gap of");
}

#[test]
fn an_output_connection_comes_back_and_starts_with_its_header() {
    let (server, name) = tcp_server("127.0.0.1");
    let mut running = Running::start(&format!("decode --to pcap -o {name} --reconnect"));
    accept(&server).read_exact(&mut [0; 24]).unwrap();
    wait_until(|| {
        running.send(b"\x02a\0");
        running.err.text().contains("reconnected after a gap of")
    });
    let mut capture = Collected::from(accept(&server));
    running.send(b"\x02b\0");
    running.close().says(1, "the link dropped");
    let stream = run("encode --from pcap", capture.all()).bytes();
    assert!(stream.starts_with(b"\x02a\0") && stream.ends_with(b"\x02b\0"));
}

#[test]
fn a_datagram_that_is_sent_is_one_packet_or_one_frame() {
    for host in hosts() {
        let (server, name) = udp_server(host);
        run(&format!("decode -o {name} --threads 2"), b"\x03ab\0\x01\0\x02c\0").bytes();
        assert_eq!([(); 3].map(|()| datagram(&server)), [&b"ab"[..], b"", b"c"]);
        run(&format!("decode -o {name} --to hex"), b"\x02a\0\x02b\0").bytes();
        assert_eq!([(); 2].map(|()| datagram(&server)), [b"61\n", b"62\n"]);
        run(&format!("decode -o {name} --to pcap"), "").says(2, "--to pcap");
    }
    let (server, name) = udp_server("127.0.0.1");
    for options in ["", "--scheme ppp", "--scheme hdlc", "--bits sync", "--bits async", "--scheme ppp-cobs"] {
        run(&format!("encode --from hex -o {name} {options}"), "ff0361\nff0362\n").bytes();
        let packets = [(); 2].map(|()| run(&format!("decode {options}"), datagram(&server)).text());
        assert_eq!(packets, ["ff0361\n", "ff0362\n"], "{options}");
    }
}

#[test]
fn a_packet_too_long_for_a_datagram_fails_the_run_but_costs_no_other() {
    let (server, name) = udp_server("127.0.0.1");
    let stream = [run("encode", [1; 70_000]).bytes(), b"\x02a\0".to_vec()].concat();
    run(&format!("decode -o {name}"), stream).says(2, "left out 70000 bytes");
    assert_eq!(datagram(&server), b"a");
}

#[test]
fn a_udp_input_calls_the_other_end_and_again_with_reconnect() {
    for (host, options, calls) in hosts().into_iter().map(|host| (host, "", 1)).chain([("127.0.0.1", "--reconnect", 2)])
    {
        let (server, name) = udp_server(host);
        let running = Running::start(&format!("decode {name} {options}"));
        let (call, caller) = (0..calls).map(|_| receive(&server)).reduce(|_, last| last).unwrap();
        server.send_to(b"\x02a\0\x02b\0", caller).unwrap();
        running.out.wait_for("62\n");
        assert_eq!((call.len(), running.interrupt().text().as_str()), (0, "61\n62\n"));
    }
}

#[test]
fn an_address_where_nobody_answers_is_a_failure() {
    // The ports stay taken, so that nothing else can come to listen on them.
    let tcp = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    tcp.bind(&"127.0.0.1:0".parse::<SocketAddr>().unwrap().into()).unwrap();
    let tcp_name = format!("tcp://{}", tcp.local_addr().unwrap().as_socket().unwrap());
    let (udp, udp_name) = udp_server("127.0.0.1");
    udp.connect(udp.local_addr().unwrap()).unwrap();
    for name in [&tcp_name, &udp_name] {
        Running::start(&format!("decode {name}")).end().says(2, "refused");
        run(&format!("encode --split 1 -o {name}"), [1; 1000]).says(2, "refused");
    }
    run(&format!("encode --split 1 -o {udp_name} --reconnect"), [1; 1000]).says(1, "a gap");
}
