//! Sends ten million packets through each framing with a checksum, in random pieces and with injected damage.
//! The real-time framings then get a tenth as many again, in ten classes that preempt each other.
//!
//! `cargo run --release --example soak [PACKETS]`
//!
//! It fails if an undamaged packet is missing, the heap grows after the first tenth, or a wrong packet arrives that
//! the CRC could have caught. Those that it cannot catch are counted as "blind".

use std::collections::VecDeque;

use fastcobs::Checksum;
use testkit::counting::{self, Counting};
use testkit::framings::{self, Delivered, Framing};
use testkit::realtime::{checks, script};
use testkit::traffic::Rng;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const LIMIT: usize = 4096;

/// How many packets are sent before their bytes are damaged and received.
const ROUND: u64 = 1000;

/// The packet with this number. One in 64 is long, and made of the runs that reach the corners.
fn packet(number: u64) -> Vec<u8> {
    let mut rng = Rng(number);
    let (len, zeros) = (rng.below(80), [256, 20_000][rng.below(2)]);
    let body = if rng.below(64) == 0 { testkit::packets::packet(&mut rng) } else { rng.bytes(len, zeros) };
    number.to_be_bytes().into_iter().chain(body).take(LIMIT).collect()
}

/// Whether this is one of the two wrong packets that `docs/guarantees.md` describes. Both come from four zeros being
/// an empty packet with a good CRC-32, and every packet here starts with zeros.
fn is_blind_spot(framing: &Framing, data: &[u8]) -> bool {
    let Some(&number) = data.first_chunk().filter(|_| matches!(framing, Framing::PppCobs(_))) else {
        return data.is_empty();
    };
    let first = packet(u64::from_be_bytes(number));
    data.strip_prefix(&first[..]).is_some_and(|rest| rest.starts_with(&crc32fast::hash(&first).to_le_bytes()))
}

/// The bytes that a receiver may keep of cut frames, which come and go.
fn cut_frames(framing: &Framing) -> isize {
    if matches!(framing, Framing::PppCobs(_)) { 64 << 10 } else { 0 }
}

fn soak(name: &str, framing: &Framing, count: u64) {
    let (mut sender, mut receiver, mut rng, start) = (framing.sender(), framing.receiver(), Rng(1), counting::live());
    let by_bits =
        matches!(framing, Framing::Bits(..)) || matches!(framing, Framing::Rfc2687(config) if config.bit_stuffed);
    let (mut wire, mut ends, mut expected) = (Vec::with_capacity(1 << 20), Vec::new(), VecDeque::with_capacity(2048));
    let (mut hits, mut touched, mut lost, mut early_heap, mut late_heap) = (0u64, 0u64, 0u64, 0, 0);
    let mut blind = 0u64;
    for first in (0..count).step_by(ROUND as usize) {
        wire.clear();
        ends.clear();
        for number in first..count.min(first + ROUND) {
            sender.send(&packet(number), &mut wire).unwrap();
            ends.push(wire.len());
        }
        sender.flush(&mut wire);

        // The round's last bytes are spared, since they open the next round's first frame.
        let mut places: Vec<usize> = (0..10).map(|_| rng.below(wire.len() - 8)).collect();
        places.sort_unstable();
        places.dedup();
        for (index, &end) in ends.iter().enumerate() {
            // A frame reaches from its opening delimiter or marker to its closing one.
            let from = index.checked_sub(1).map_or(0, |before| ends[before] - if by_bits { 3 } else { 1 });
            let hit = places.iter().any(|at| (from..end + usize::from(by_bits)).contains(at));
            touched += u64::from(hit);
            expected.push_back((first + index as u64, hit));
        }
        for &at in places.iter().rev() {
            hits += 1;
            match rng.below(3) {
                0 => wire[at] ^= 1 << rng.below(8),
                1 => _ = wire.remove(at),
                _ => wire.insert(at, [0x00, 0x7E, 0xC0, rng.word() as u8][rng.below(4)]),
            }
        }

        for mut piece in testkit::checks::pieces(&mut rng, &wire) {
            while let Some(item) = receiver.receive(&mut piece) {
                let Ok(arrived) = item else { continue };
                if is_blind_spot(framing, arrived.data) {
                    blind += 1;
                    continue;
                }
                loop {
                    let (number, hit) =
                        expected.pop_front().unwrap_or_else(|| panic!("{name}: a wrong packet arrived"));
                    if arrived.data.starts_with(&number.to_be_bytes()) {
                        assert!(arrived.data == packet(number), "{name}: packet {number} arrived changed");
                        break;
                    }
                    assert!(hit, "{name}: packet {number} was not damaged, and is missing");
                    lost += 1;
                }
            }
        }
        let heap = if first <= count / 10 { &mut early_heap } else { &mut late_heap };
        *heap = (counting::live() - start).max(*heap);
    }
    while receiver.finish().is_some() {}
    assert!(expected.iter().all(|&(_, hit)| hit), "{name}: the last packets are missing");
    // A buffer may still grow to the size limit, when damage joins two long frames.
    assert!(
        late_heap <= early_heap + 4 * LIMIT as isize + cut_frames(framing),
        "{name}: the heap grew from {early_heap} to {late_heap} bytes"
    );
    let (stats, lost) = (receiver.stats(), lost + expected.len() as u64);
    assert_eq!(stats.packets() - blind + lost, count);
    println!(
        "{name:20} {:>9} {hits:>7} {touched:>8} {lost:>7} {blind:>6} {:>8} {early_heap:>10} {late_heap:>9}",
        stats.packets() - blind,
        stats.damaged()
    );
}

/// The same for a framing that suspends. Its model tells which frames each packet was in.
fn soak_preempting(name: &str, framing: &Framing, count: u64) {
    let (mut receiver, mut rng, start) = (framing.receiver(), Rng(2), counting::live());
    let (mut hits, mut touched, mut blind, mut suspended, mut early_heap, mut late_heap) = (0, 0, 0, 0, 0, 0);
    for first in (0..count).step_by(ROUND as usize) {
        let heap = if first <= count / 10 { &mut early_heap } else { &mut late_heap };
        *heap = (counting::live() - start).max(*heap);
        // The model counts fragments from zero, so each round has a new sender. The receiver lives through them all.
        let steps = script::random(&mut rng, 0..ROUND.min(count - first) as u32, 64);
        let mut wire = script::play(&mut *script::sender(framing), &steps);
        let found = checks::model_decodes(framing, &wire);
        checks::all_arrive_in_order(&steps, found.iter().map(|packet| &packet.data[..]));
        let spared = checks::hit(framing, &mut wire, &found, 10, &mut rng);
        let mut arrived = Vec::new();
        for mut piece in testkit::checks::pieces(&mut rng, &wire) {
            while let Some(item) = receiver.receive(&mut piece) {
                arrived.extend(item.map(Delivered::from));
            }
        }
        let wrong = checks::spared_packets_arrive(&found, &spared, &arrived);
        assert!(wrong.is_empty(), "{name}: a wrong packet arrived: {wrong:?}");
        hits += 10;
        touched += found.len() - spared.len();
        blind += arrived.iter().filter(|packet| packet.data.is_empty()).count() as u64;
        suspended += found.iter().filter(|packet| packet.frames.len() > 1).count() as u64;
    }
    while receiver.finish().is_some() {}
    assert!(suspended >= count / 20, "{name}: only {suspended} packets were suspended");
    // Each of the seven classes, the frame and the finished packet may still grow to the size limit.
    assert!(
        late_heap <= early_heap + 10 * LIMIT as isize + cut_frames(framing),
        "{name}: the heap grew from {early_heap} to {late_heap} bytes"
    );
    let (arrived, reported) = (receiver.stats().packets() - blind, receiver.stats().damaged());
    let lost = count - arrived;
    println!(
        "{name:20} {arrived:>9} {hits:>7} {touched:>8} {lost:>7} {blind:>6} {reported:>8} {early_heap:>10} {late_heap:>9}"
    );
}

fn heading(title: &str) {
    println!(
        "{title:20} {:>9} {:>7} {:>8} {:>7} {:>6} {:>8} {:>10} {:>9}",
        "arrived", "hits", "touched", "lost", "blind", "reported", "early heap", "late heap"
    );
}

pub fn run(count: u64) {
    heading("WHOLE");
    for (name, framing) in framings::all(Checksum::CRC32, LIMIT) {
        soak(name, &framing, count);
    }
    heading("PREEMPTING");
    for (name, framing) in checks::framings(Checksum::CRC32) {
        soak_preempting(name, &framing, count / 10);
    }
}

fn main() {
    run(std::env::args().nth(1).map_or(10_000_000, |count| count.parse().expect("PACKETS is a number")));
}
