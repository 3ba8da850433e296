//! What is written to `tcp://` arrives, or the run says that it has not.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::Duration;

use crate::running::{Collected, Running};
use crate::sockets::{accept, reset, tcp_server};
use crate::support::Folder;

/// A run that sends about 400 kB, its connection, and the stream that is to come.
fn sending() -> (Running, TcpStream, Vec<u8>) {
    let folder = Folder::with(&[("in", &[7; 400_000])]);
    let (server, name) = tcp_server("127.0.0.1");
    socket2::SockRef::from(&server).set_recv_buffer_size(64 << 10).unwrap();
    let running = Running::piped(folder.command(&format!("encode in --split 1000 -o {name}")));
    (running, accept(&server), folder.run("encode in --split 1000").bytes())
}

#[test]
fn a_slow_reader_that_replies_gets_everything() {
    let (running, mut stream, expected) = sending();
    let (mut found, mut buffer) = (Vec::<u8>::new(), [0; 10_000]);
    while let Ok(len @ 1..) = stream.read(&mut buffer) {
        found.extend(&buffer[..len]);
        stream.write_all(b"k").unwrap();
        std::thread::sleep(Duration::from_millis(100));
    }
    drop(stream);
    assert!(found == expected, "{} bytes", found.len());
    running.end().bytes();
}

#[test]
fn a_reader_that_leaves_early_fails_the_run_with_the_bytes_lost() {
    let (running, mut stream, _) = sending();
    stream.read_exact(&mut [0; 1000]).unwrap();
    // The run has then written all, and waits.
    running.idle_for(Duration::from_millis(2500));
    reset(stream);
    running.end().says(2, "bytes were not acknowledged");
}

#[test]
#[ignore = "it takes half a minute; scripts/check-live runs it"]
fn a_reader_that_stops_fails_the_run_with_the_bytes_lost() {
    let (running, stream, expected) = sending();
    let ended = running.end();
    let arrived = rustix::io::ioctl_fionread(&stream).unwrap() as usize;
    ended.says(2, &format!("taken nothing for 30 s; the last {} bytes were not", expected.len() - arrived));
}

#[test]
#[ignore = "it takes 40 seconds; scripts/check-live runs it"]
fn a_reader_that_pauses_in_a_run_is_no_pulled_cable() {
    let (server, name) = tcp_server("127.0.0.1");
    let folder = Folder::with(&[("in", &vec![7; 32 << 20])]);
    let running = Running::piped(folder.command(&format!("encode in --split 1000 -o {name}")));
    let stream = accept(&server);
    std::thread::sleep(Duration::from_secs(40));
    assert!(Collected::from(stream).all() == folder.run("encode in --split 1000").bytes());
    running.end().bytes();
}

#[test]
fn a_reader_that_talks_for_ever_does_not_keep_the_run() {
    let (server, name) = tcp_server("127.0.0.1");
    let mut running = Running::start(&format!("encode -o {name}"));
    let mut stream = accept(&server);
    running.send("a");
    let talker = std::thread::spawn(move || {
        while stream.write_all(b"news").is_ok() {
            std::thread::sleep(Duration::from_millis(20));
        }
    });
    running.close().bytes();
    talker.join().unwrap();
}

#[test]
fn a_reader_that_shuts_its_sending_half_has_not_dropped() {
    let (server, name) = tcp_server("127.0.0.1");
    let mut running = Running::start(&format!("encode --split 1 --reconnect -o {name}"));
    let stream = accept(&server);
    stream.shutdown(Shutdown::Write).unwrap();
    let found = Collected::from(stream);
    for count in 1..=5 {
        running.idle_for(Duration::from_millis(50));
        running.send("a");
        found.wait_for_bytes(&b"\x02a\0".repeat(count));
    }
    running.close().bytes();
}

#[test]
fn the_packet_that_finds_a_connection_closed_goes_on_the_next() {
    let (server, name) = tcp_server("127.0.0.1");
    let mut running = Running::start(&format!("encode --split 1 --reconnect -o {name}"));
    // The end of the connection must come from here, and not from a child of another test that holds a copy.
    let first = accept(&server);
    first.shutdown(Shutdown::Both).unwrap();
    drop(first);
    running.idle_for(Duration::from_millis(300));
    running.send("a");
    Collected::from(accept(&server)).wait_for_bytes(b"\0\x02a\0");
    running.close().says(1, "lost: 1 gap in the output\n");
}
