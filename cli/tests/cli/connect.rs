//! `connect`, to devices that the tests play.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpListener, UdpSocket};
use std::process::Stdio;

use crate::running::{Collected, PATIENCE, Running, Terminal};
use crate::support::{Folder, command, records, run};

/// Sends back all that one connection brings. It reads nothing while its answer waits.
fn echo_server() -> SocketAddr {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = server.local_addr().unwrap();
    std::thread::spawn(move || {
        let connection = server.accept().unwrap().0;
        _ = std::io::copy(&mut &connection, &mut &connection);
    });
    address
}

#[test]
fn every_scheme_gets_its_answer_while_the_input_is_open() {
    let schemes = "cobs cobs-r zpe rcobs ppp slip hdlc ppp-cobs ppp-cobs-zxe ppp-realtime";
    let others = ["--scheme rzcobs", "--bits sync", "--scheme ppp-realtime --pace 100000"].map(str::to_owned);
    std::thread::scope(|scope| {
        for options in schemes.split(' ').map(|scheme| format!("--scheme {scheme}")).chain(others) {
            scope.spawn(move || {
                let mut running = Running::start(&format!("connect tcp://{} --linger 0 {options}", echo_server()));
                for packet in ["0021117e", "0021c0db"] {
                    running.send(format!("{packet}\n"));
                    running.out.wait_for(packet);
                }
                assert_eq!(running.close().text().lines().count(), 2, "{options}");
            });
        }
    });
}

#[test]
fn neither_direction_blocks_the_other() {
    let bytes: Vec<u8> = (0..24 << 20).map(|index: u32| (index % 251) as u8).collect();
    let folder = Folder::with(&[("in", &bytes)]);
    let mut connect =
        command(&format!("connect tcp://{} --from raw --split 60000 --to raw --linger 600", echo_server()));
    let input = std::fs::File::open(folder.path("in")).unwrap();
    let running = Running::spawn(connect.stdin(input).stdout(Stdio::piped()));
    crate::running::wait_until(|| running.out.len() == bytes.len());
    assert!(running.interrupt().bytes() == bytes);
}

#[test]
fn it_lingers_for_an_answer_and_records_both_directions() {
    let (folder, mut port) = (Folder::with(&[]), Terminal::new());
    let (found, device) = (port.settings(), port.listen());
    let mut running = Running::piped(folder.command(&format!("connect {} --linger 600 --record r", port.name)));
    running.send("0a 11\n");
    running.child.stdin.take();
    device.wait_for_bytes(b"\x03\x0a\x11\0");
    running.idle_for(std::time::Duration::from_millis(300));
    port.far.write_all(b"\x02a\0").unwrap();
    running.out.wait_for("61\n");
    running.interrupt().bytes();
    assert_eq!(port.settings(), found);

    assert_eq!(folder.run("decode r").text(), "61\n");
    assert_eq!(folder.run("replay r --direction sent").bytes(), device.so_far());
    let both = records(&folder.run("decode r --direction both --to jsonl").bytes());
    let both: Vec<_> = both.iter().map(|record| format!("{} {}", record["direction"], record["data"])).collect();
    assert_eq!(both, [r#""sent" "0a11""#, r#""received" "61""#]);
}

#[test]
fn a_mistyped_line_ends_nothing_at_a_terminal_and_is_status_2_from_a_pipe() {
    let mut keyboard = Terminal::new();
    let mut connect = command(&format!("connect tcp://{} --linger 0 --scheme ppp", echo_server()));
    let running = Running::spawn(connect.stdin(keyboard.near()).stdout(Stdio::piped()));
    keyboard.far.write_all(b"11 22\n33 4g\n\n[1, 2\n55\n66 77\n").unwrap();
    running.out.wait_for("6677\n");
    keyboard.far.write_all(b"\x04").unwrap();
    let ended = running.end();
    assert_eq!(ended.err.matches("not sent").count(), 3, "{}", ended.err);
    assert_eq!(ended.says(0, "not sent"), b"1122\n6677\n");

    run(&format!("connect tcp://{} --linger 0", echo_server()), "11 22\n33 4g\n").says(2, "line 2");
}

#[test]
fn it_ends_when_the_other_end_closes_and_with_reconnect_goes_on() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let args = format!("connect tcp://{} --linger 0", server.local_addr().unwrap());
    let running = Running::start(&args);
    server.accept().unwrap().0.write_all(b"\x02a\0").unwrap();
    assert_eq!(running.end().says(0, "the link has ended"), b"61\n");

    let mut running = Running::start(&format!("{args} --reconnect"));
    drop(server.accept().unwrap());
    running.err.wait_for("waiting to reconnect");
    running.send("62\n");
    let mut second = server.accept().unwrap().0;
    Collected::from(second.try_clone().unwrap()).wait_for_bytes(b"\0\x02b\0");
    second.write_all(b"\x02c\0").unwrap();
    running.out.wait_for("63\n");
    running.close().says(1, "reconnected");
}

#[test]
fn a_port_is_given_back_when_the_output_closes_while_the_sending_is_stuck() {
    let (folder, mut port) = (Folder::with(&[("in", &[1; 1 << 20])]), Terminal::new());
    let (found, (reader, output)) = (port.settings(), std::io::pipe().unwrap());
    drop(reader);
    let mut connect = command(&format!("connect {} --from raw", port.name));
    let running = Running::spawn(connect.stdin(std::fs::File::open(folder.path("in")).unwrap()).stdout(output));
    port.far.read_exact(&mut [0]).unwrap();
    port.far.write_all(b"\x02a\0").unwrap();
    running.end().bytes();
    assert_eq!(port.settings(), found);
}

#[test]
fn over_udp_it_sends_only_the_packets() {
    let device = UdpSocket::bind("127.0.0.1:0").unwrap();
    device.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut running = Running::start(&format!("connect udp://{} --linger 0", device.local_addr().unwrap()));
    running.send("61\n");
    let mut buffer = [0; 9];
    let (len, peer) = device.recv_from(&mut buffer).unwrap();
    assert_eq!(&buffer[..len], b"\x02a\0");
    device.send_to(b"\x02b\0", peer).unwrap();
    running.out.wait_for("62\n");
    running.close().bytes();
}

#[test]
fn a_bridge_answers_whoever_sent_last_from_its_own_socket() {
    let mut port = Terminal::new();
    let device = port.listen();
    let running = Running::spawn(
        command(&format!("connect {} --bridge udp-listen://127.0.0.1:0", port.name)).stdin(Stdio::null()),
    );
    let mut sent = Vec::new();
    for letter in [b'a', b'b'] {
        let client = UdpSocket::bind("127.0.0.1:0").unwrap();
        client.set_read_timeout(Some(PATIENCE)).unwrap();
        client.connect(running.address()).unwrap();
        client.send(&[letter, 0]).unwrap();
        sent.extend([2, letter, 1, 0]);
        device.wait_for_bytes(&sent);
        port.far.write_all(&[3, letter, b'!', 0]).unwrap();
        let mut buffer = [0; 9];
        let len = client.recv(&mut buffer).unwrap();
        assert_eq!(buffer[..len], [letter, b'!']);
    }
    running.interrupt().says(0, "listening");
}
