//! `decode tcp-listen://` with 1,000 connections on loopback: `cargo bench -p fastcobs-cli --bench listener`.
//!
//! One frame in a hundred is damaged, and writes end in the middle of frames. It fails unless every undamaged packet
//! comes out once, in its sender's order, and no other does. The peak memory is known only on Linux.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use fastcobs::{Checksum, Codec};
use testkit::traffic::Rng;

const CONNECTIONS: usize = 1000;
const PACKETS_EACH: u32 = 2000;

/// Not a multiple of anything, so that frames are cut between writes.
const WRITE: usize = 4093;

fn is_damaged(sender: usize, number: u32) -> bool {
    (sender + number as usize).is_multiple_of(100)
}

/// From 24 to 200 bytes: the sender, the packet's number, and bytes of `noise`.
fn packet(sender: usize, number: u32, noise: &[u8], packet: &mut Vec<u8>) {
    let mix = sender * 7919 + number as usize * 131;
    packet.clear();
    packet.extend((sender as u32).to_le_bytes());
    packet.extend(number.to_le_bytes());
    packet.extend(&noise[mix % 3000..][..16 + mix % 177]);
}

/// A damaged frame has a byte changed, or has lost its second half.
fn stream(sender: usize, noise: &[u8]) -> Vec<u8> {
    let codec = Codec::default().with_checksum(Checksum::from_name("crc32").unwrap());
    let (mut wire, mut bytes) = (Vec::new(), Vec::new());
    for number in 0..PACKETS_EACH {
        let start = wire.len();
        packet(sender, number, noise, &mut bytes);
        codec.encode_batch(&[&bytes], &mut wire).unwrap();
        let middle = (start + wire.len()) / 2;
        match (is_damaged(sender, number), number / 100 % 2) {
            (true, 0) => wire[middle] = wire[middle] % 255 + 1,
            (true, _) => _ = wire.drain(middle..wire.len() - 1),
            (false, _) => {}
        }
    }
    wire
}

/// Opens every connection, and then writes to each in turn. They stay open for the caller.
fn send(address: &str, streams: &[Vec<u8>]) -> Vec<TcpStream> {
    let mut connections: Vec<TcpStream> = streams.iter().map(|_| TcpStream::connect(address).unwrap()).collect();
    for start in (0..streams.iter().map(Vec::len).max().unwrap()).step_by(WRITE) {
        for (connection, stream) in connections.iter_mut().zip(streams) {
            let rest = stream.get(start..).unwrap_or_default();
            connection.write_all(&rest[..rest.len().min(WRITE)]).unwrap();
        }
    }
    connections
}

/// Reads `count` packets of `--to len32`, each of which must be its sender's next undamaged one.
fn check(output: &mut impl Read, count: usize, noise: &[u8]) {
    let (mut next, mut found, mut expected) = (vec![0; CONNECTIONS], Vec::new(), Vec::new());
    for _ in 0..count {
        let mut len = [0; 4];
        output.read_exact(&mut len).expect("packets are missing");
        found.resize(u32::from_be_bytes(len) as usize, 0);
        output.read_exact(&mut found).unwrap();
        let sender = u32::from_le_bytes(*found.first_chunk().unwrap()) as usize;
        next[sender] += u32::from(is_damaged(sender, next[sender]));
        packet(sender, next[sender], noise, &mut expected);
        assert!(found == expected, "sender {sender} lost packet {}", next[sender]);
        next[sender] += 1;
    }
}

fn peak_memory(child: &Child) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(format!("{:.1} MiB", kibibytes / 1024.0))
}

/// Ends the listener with a signal, also when a check fails.
struct Listener(Child);

impl Listener {
    fn interrupt(&self) {
        Command::new("sh").args(["-c", &format!("kill -INT {}", self.0.id())]).status().unwrap();
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

fn main() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let wanted = Rlimit { current: Some(2 * CONNECTIONS as u64), ..getrlimit(Resource::Nofile) };
        setrlimit(Resource::Nofile, wanted).expect("too few files may be open");
    }
    let noise = Rng(12).bytes(4096, 65_536 / 8);
    let streams: Vec<Vec<u8>> = (0..CONNECTIONS).map(|sender| stream(sender, &noise)).collect();
    let damaged = CONNECTIONS * PACKETS_EACH as usize / 100;
    let good = CONNECTIONS * PACKETS_EACH as usize - damaged;

    let mut command = Command::new(env!("CARGO_BIN_EXE_fastcobs"));
    command.args(["decode", "tcp-listen://127.0.0.1:0", "--checksum", "crc32", "--to", "len32"]);
    let mut listener = Listener(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
    let mut output = BufReader::with_capacity(1 << 20, listener.0.stdout.take().unwrap());
    let mut messages = BufReader::new(listener.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let address = messages.next().unwrap().split_once("://").unwrap().1.to_owned();

    let (start, bytes) = (Instant::now(), streams.iter().map(Vec::len).sum::<usize>());
    let sending = std::thread::spawn(move || send(&address, &streams));
    let checking = std::thread::spawn(move || {
        check(&mut output, good, &noise);
        (start.elapsed().as_secs_f64(), output)
    });
    let _connections = sending.join().unwrap();
    // A packet that is missing at the very end would leave the check waiting.
    let deadline = Instant::now() + std::time::Duration::from_secs(60);
    while !checking.is_finished() && Instant::now() < deadline {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    let memory = peak_memory(&listener.0).unwrap_or("unknown".to_owned());
    listener.interrupt();
    let (seconds, mut output) = checking.join().unwrap();
    assert_eq!(output.read(&mut [0]).unwrap(), 0, "a damaged packet came out");
    assert!(messages.any(|line| line.contains(&format!(" {damaged} damaged frames in all"))), "damage was miscounted");

    println!(
        "{CONNECTIONS} connections: all {good} undamaged packets came out, and {damaged} damaged frames were reported"
    );
    println!("{:.2} million packets/s, {:.0} MB/s", good as f64 / seconds / 1e6, bytes as f64 / seconds / 1e6);
    println!("the listener's peak memory: {memory}");
}
