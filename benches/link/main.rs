//! A stream that arrives in reads of one length, against the fastest of the five peer crates.
//!
//! `cargo bench --bench link [-- FOLDER] [--plot]`. The last draws the README's chart, `docs/link.svg`.

mod chart;

use std::hint::black_box;

use chart::{Panel, Speeds};
use fastcobs::stream::{Receive, Receiver};
use fastcobs::{Batch, Codec};
use testkit::race::{Table, race};
use testkit::traffic::Workload;
use testkit::workloads;

/// From a USB packet, by way of a TCP segment, to a socket's buffer.
const READS: [usize; 6] = [64, 256, 1460, 4 << 10, 16 << 10, 64 << 10];

/// A workload has small frames if its packets are at most this long in the mean.
const SMALL: usize = 160;

/// It takes a frame with its delimiter, and returns the packet's length.
type Peer = fn(&[u8], &mut [u8]) -> usize;

const PEERS: [Peer; 5] = [
    |frame, out| cobs::decode(&frame[..frame.len() - 1], out).unwrap().frame_size(),
    |frame, out| corncobs::decode_buf(frame, out).unwrap(),
    |frame, out| cobs2::cobs::decode_array(out, &frame[..frame.len() - 1]).unwrap().len(),
    |frame, out| darkbio_cobs::decode(&frame[..frame.len() - 1], out).unwrap(),
    |frame, out| ucobs::decode(&frame[..frame.len() - 1], out).unwrap(),
];

/// What each entrant does with a packet, so that its bytes must have been written.
fn digest(packet: &[u8]) -> usize {
    packet.len() + usize::from(packet.last().copied().unwrap_or(0))
}

fn by_batches(wire: &[u8], read_len: usize, receiver: &mut Receiver<'_>, batch: &mut Batch) -> usize {
    let mut total = 0;
    for read in wire.chunks(read_len) {
        batch.clear();
        receiver.receive_batch(read, batch);
        total += batch.iter().map(digest).sum::<usize>();
    }
    total
}

fn by_packets(wire: &[u8], read_len: usize, receiver: &mut Receiver<'_>) -> usize {
    let mut total = 0;
    for mut read in wire.chunks(read_len) {
        while let Some(item) = receiver.receive(&mut read) {
            total += digest(item.unwrap().data);
        }
    }
    total
}

/// Only a frame that spans two reads is copied before it is decoded.
fn by_peer(wire: &[u8], read_len: usize, peer: Peer, out: &mut [u8]) -> usize {
    let mut total = 0;
    let mut unfinished = Vec::new();
    for read in wire.chunks(read_len) {
        let mut taken = 0;
        for delimiter in memchr::memchr_iter(0, read) {
            let part = &read[taken..=delimiter];
            let len = if unfinished.is_empty() {
                peer(part, out)
            } else {
                unfinished.extend_from_slice(part);
                peer(&unfinished, out)
            };
            total += digest(&out[..len]);
            unfinished.clear();
            taken = delimiter + 1;
        }
        unfinished.extend_from_slice(&read[taken..]);
    }
    total
}

fn measure(workload: &Workload, read_len: usize) -> Speeds {
    let packets: Vec<&[u8]> = workload.packets().collect();
    let expected: usize = packets.iter().copied().map(digest).sum();
    let mut wire = Vec::new();
    Codec::default().encode_batch(&packets, &mut wire).unwrap();

    let (mut for_batches, mut for_packets) = (Receiver::new(Codec::default()), Receiver::new(Codec::default()));
    let mut batch = Batch::new();
    let mut out = vec![0; wire.len()];
    let times = race(2 + PEERS.len(), |entrant| {
        let wire = black_box(&wire);
        let total = match entrant {
            0 => by_batches(wire, read_len, &mut for_batches, &mut batch),
            1 => by_packets(wire, read_len, &mut for_packets),
            _ => by_peer(wire, read_len, PEERS[entrant - 2], &mut out),
        };
        assert_eq!(total, expected, "entrant {entrant} is wrong on {}", workload.name);
    });
    let speed = |seconds: f64| workload.bytes.len() as f64 / 1e9 / seconds;
    let best_peer = times[2..].iter().copied().fold(f64::MAX, f64::min);
    [speed(times[0]), speed(times[1]), speed(best_peer)]
}

/// Prints a table for each length of read, and returns their means.
fn panel(title: &'static str, workloads: &[Workload]) -> Panel {
    let mut points = Vec::new();
    for read_len in READS {
        let columns = ["receive_batch", "receive", "best peer"];
        let mut table = Table::new(&format!("{title}, {read_len} bytes a read, in GB/s"), &columns);
        for workload in workloads {
            table.row(&workload.name, measure(workload, read_len).to_vec(), "");
        }
        points.push((read_len, std::array::from_fn(|column| table.mean(column))));
        table.finish();
    }
    Panel { title, points }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (small, large): (Vec<Workload>, Vec<Workload>) = workloads::from_args()
        .iter()
        .map(|workload| workloads::resized(workload, 2 << 20))
        .partition(|workload| workload.bytes.len() <= SMALL * workload.lens.len());
    let panels: Vec<Panel> = [("Small frames", small), ("Large frames", large)]
        .iter()
        .filter(|(_, workloads)| !workloads.is_empty())
        .map(|(title, workloads)| panel(title, workloads))
        .collect();
    if workloads::flag("--plot") {
        chart::draw(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/link.svg"), &panels)?;
    }
    Ok(())
}
