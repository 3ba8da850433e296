//! Races every kernel against the five peer crates and a plain copy, one call a packet.
//!
//! `cargo bench --bench race [-- FOLDER | -- --grid]`

use fastcobs::Kernel;
use testkit::race::{Table, race};
use testkit::timing::{copy, pass};
use testkit::traffic::Workload;
use testkit::workloads;

const PEERS: [&str; 5] = ["cobs", "corncobs", "cobs2", "darkbio-cobs", "ucobs"];

/// The entrants are the copy, the peers and then the kernels.
fn encode(entrant: usize, kernels: &[Kernel], packets: &[&[u8]], out: &mut [u8]) -> usize {
    match entrant {
        0 => pass(packets, out, copy),
        1 => pass(packets, out, cobs::encode),
        // corncobs adds the delimiter, which the next frame overwrites.
        2 => pass(packets, out, |packet, out| corncobs::encode_buf(packet, out) - 1),
        3 => pass(packets, out, |packet, out| cobs2::cobs::encode_array(out, packet).unwrap().len()),
        4 => pass(packets, out, |packet, out| darkbio_cobs::encode(packet, out).unwrap()),
        5 => pass(packets, out, |packet, out| ucobs::encode(packet, out).unwrap()),
        _ => match kernels[entrant - 1 - PEERS.len()] {
            kernel if kernel == Kernel::active() => {
                pass(packets, out, |packet, out| fastcobs::encode(packet, out).unwrap())
            }
            kernel => pass(packets, out, |packet, out| kernel.encode(packet, out).unwrap()),
        },
    }
}

/// `frames` are without their delimiters, and `delimited` are the same with them, as corncobs wants.
fn decode(entrant: usize, kernels: &[Kernel], [packets, frames, delimited]: [&[&[u8]]; 3], out: &mut [u8]) -> usize {
    match entrant {
        0 => pass(packets, out, copy),
        1 => pass(frames, out, |frame, out| cobs::decode(frame, out).unwrap().frame_size()),
        2 => pass(delimited, out, |frame, out| corncobs::decode_buf(frame, out).unwrap()),
        3 => pass(frames, out, |frame, out| cobs2::cobs::decode_array(out, frame).unwrap().len()),
        4 => pass(frames, out, |frame, out| darkbio_cobs::decode(frame, out).unwrap()),
        5 => pass(frames, out, |frame, out| ucobs::decode(frame, out).unwrap()),
        _ => match kernels[entrant - 1 - PEERS.len()] {
            kernel if kernel == Kernel::active() => {
                pass(frames, out, |frame, out| fastcobs::decode(frame, out).unwrap())
            }
            kernel => pass(frames, out, |frame, out| kernel.decode(frame, out).unwrap()),
        },
    }
}

/// Checks every entrant's bytes, then times them.
fn measure(workload: &Workload, kernels: &[Kernel], decoding: bool) -> Vec<f64> {
    let packets: Vec<&[u8]> = workload.packets().collect();
    let mut out = vec![0; 2 * workload.bytes.len() + 2 * packets.len() + 1024];
    let mut wire = Vec::new();
    for packet in &packets {
        let len = fastcobs::reference::encode(packet, &mut out).unwrap();
        wire.extend(out[..len].iter().chain(&[0]));
    }
    let delimited: Vec<&[u8]> = wire.split_inclusive(|&byte| byte == 0).collect();
    let frames: Vec<&[u8]> = delimited.iter().map(|frame| &frame[..frame.len() - 1]).collect();
    let run = |entrant: usize, out: &mut [u8]| match decoding {
        true => decode(entrant, kernels, [&packets, &frames, &delimited], out),
        false => encode(entrant, kernels, &packets, out),
    };
    let entrants = 1 + PEERS.len() + kernels.len();
    let expected = if decoding { workload.bytes.clone() } else { frames.concat() };
    // Some peers encode a final full block in the long form, so only their decoding has one right answer.
    for entrant in if decoding { 1 } else { 1 + PEERS.len() }..entrants {
        let len = run(entrant, &mut out);
        assert!(out[..len] == expected, "entrant {entrant} is wrong on {}", workload.name);
    }
    race(entrants, |entrant| _ = run(entrant, &mut out))
}

fn main() {
    let workloads = workloads::from_args();
    let kernels: Vec<Kernel> = Kernel::available().collect();
    let mut columns = vec!["copy GB/s".to_owned(), "peer GB/s".to_owned(), format!("{}/copy", kernels[0])];
    columns.extend(kernels.iter().map(|kernel| format!("{kernel} lead")));
    for (title, decoding) in [("Encode", false), ("Decode", true)] {
        let mut table = Table::new(title, &columns);
        for workload in &workloads {
            let times = measure(workload, &kernels, decoding);
            let (peer, &best) = PEERS.iter().zip(&times[1..]).min_by(|a, b| a.1.total_cmp(b.1)).unwrap();
            let ours = &times[1 + PEERS.len()..];
            let gigabytes = workload.bytes.len() as f64 / 1e9;
            let mut figures = vec![gigabytes / times[0], gigabytes / best, times[0] / ours[0]];
            figures.extend(ours.iter().map(|time| best / time));
            table.row(&workload.name, figures, peer);
        }
        table.finish();
    }
}
