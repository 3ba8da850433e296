//! `decode tcp-listen://` with 1,000 connections on loopback: `cargo bench -p fastcobs-cli --bench listener`.
//!
//! One frame in a hundred is damaged, and writes end in the middle of frames. It fails unless every undamaged packet
//! comes out once, in its sender's order, and no other does. The peak memory is known only on Linux.
//!
//! Runs with and without `--record` take turns, and the best of each counts. After `--`, `--long` sends ten times as
//! much, and `--against TOOL` adds another build of the tool.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use fastcobs::{Checksum, Codec};
use testkit::traffic::Rng;

const CONNECTIONS: usize = 1000;
const PACKETS_EACH: u32 = 2000;

/// How often each entrant runs.
const ROUNDS: usize = 7;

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
fn send(address: &str, streams: &[Vec<u8>], repeats: usize) -> Vec<TcpStream> {
    let mut connections: Vec<TcpStream> = streams.iter().map(|_| TcpStream::connect(address).unwrap()).collect();
    let starts = (0..streams.iter().map(Vec::len).max().unwrap()).step_by(WRITE);
    for start in std::iter::repeat_n(starts, repeats).flatten() {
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
        next[sender] = (next[sender] + u32::from(is_damaged(sender, next[sender]))) % PACKETS_EACH;
        packet(sender, next[sender], noise, &mut expected);
        assert!(found == expected, "sender {sender} lost packet {}", next[sender]);
        next[sender] = (next[sender] + 1) % PACKETS_EACH;
    }
}

/// In MiB.
fn peak_memory(child: &Child) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).ok()?;
    let kibibytes: f64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some(kibibytes / 1024.0)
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

struct Traffic {
    noise: Vec<u8>,
    streams: Vec<Vec<u8>>,
    /// How often each stream is sent.
    repeats: usize,
}

impl Traffic {
    fn damaged(&self) -> usize {
        self.repeats * CONNECTIONS * PACKETS_EACH as usize / 100
    }

    fn good(&self) -> usize {
        99 * self.damaged()
    }
}

/// Returns the seconds that it took, and the listener's peak memory.
fn measure(tool: &Path, records: bool, traffic: &Traffic) -> (f64, Option<f64>) {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(tool);
    command.args(["decode", "tcp-listen://127.0.0.1:0", "--checksum", "crc32", "--to", "len32"]);
    if records {
        command.arg("--record").arg(folder.path().join("link.pcapng"));
    }
    let mut listener = Listener(command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap());
    let mut output = BufReader::with_capacity(1 << 20, listener.0.stdout.take().unwrap());
    let mut messages = BufReader::new(listener.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let address = messages.next().unwrap().split_once("://").unwrap().1.to_owned();

    let start = Instant::now();
    let (seconds, memory) = std::thread::scope(|scope| {
        let checking = scope.spawn(|| {
            check(&mut output, traffic.good(), &traffic.noise);
            start.elapsed().as_secs_f64()
        });
        let _connections = send(&address, &traffic.streams, traffic.repeats);
        // A packet that is missing at the very end would leave the check waiting.
        let deadline = Instant::now() + std::time::Duration::from_secs(60);
        while !checking.is_finished() && Instant::now() < deadline {
            std::thread::sleep(std::time::Duration::from_millis(20));
        }
        let memory = peak_memory(&listener.0);
        listener.interrupt();
        (checking.join().unwrap(), memory)
    });
    assert_eq!(output.read(&mut [0]).unwrap(), 0, "a damaged packet came out");
    let total = format!(" {} damaged frames in all", traffic.damaged());
    assert!(messages.any(|line| line.contains(&total)), "damage was miscounted");
    (seconds, memory)
}

fn main() {
    #[cfg(unix)]
    {
        use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
        let wanted = Rlimit { current: Some(2 * CONNECTIONS as u64), ..getrlimit(Resource::Nofile) };
        setrlimit(Resource::Nofile, wanted).expect("too few files may be open");
    }
    let args: Vec<String> = std::env::args().collect();
    let (repeats, rounds) = if args.iter().any(|arg| arg == "--long") { (10, 1) } else { (1, ROUNDS) };
    let noise = Rng(12).bytes(4096, 65_536 / 8);
    let streams = (0..CONNECTIONS).map(|sender| stream(sender, &noise)).collect();
    let traffic = Traffic { noise, streams, repeats };

    let own = Path::new(env!("CARGO_BIN_EXE_fastcobs"));
    let mut entrants = vec![("decode", own, false), ("with --record", own, true)];
    let other = args.iter().skip_while(|&arg| arg != "--against").nth(1);
    entrants.extend(other.map(|tool| ("the other build", Path::new(tool), false)));
    let mut results = vec![Vec::new(); entrants.len()];
    for _ in 0..rounds {
        for (&(_, tool, records), results) in entrants.iter().zip(&mut results) {
            results.push(measure(tool, records, &traffic));
        }
    }

    let (good, damaged) = (traffic.good(), traffic.damaged());
    println!(
        "{CONNECTIONS} connections: all {good} undamaged packets came out, and {damaged} damaged frames were reported"
    );
    let bytes = repeats * traffic.streams.iter().map(Vec::len).sum::<usize>();
    results.iter_mut().for_each(|results| results.sort_by(|one, other| one.0.total_cmp(&other.0)));
    for ((name, ..), runs) in entrants.iter().zip(&results) {
        let (best, median) = (runs[0].0, runs[rounds / 2].0);
        let memory = runs.iter().filter_map(|run| run.1).reduce(f64::max);
        println!(
            "{name:16} {:.2} million packets/s, {:.0} MB/s, {:.2} of the first ({:.2} by medians); peak memory: {}",
            good as f64 / best / 1e6,
            bytes as f64 / best / 1e6,
            results[0][0].0 / best,
            results[0][rounds / 2].0 / median,
            memory.map_or("unknown".to_owned(), |memory| format!("{memory:.1} MiB"))
        );
    }
}
