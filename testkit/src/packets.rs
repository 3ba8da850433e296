//! Random packets that reach the corners: they are made of runs, weighted toward vector widths and block sizes.

use crate::traffic::Rng;

const RUNS: [usize; 18] = [0, 0, 0, 1, 2, 5, 7, 15, 30, 31, 63, 127, 133, 206, 222, 253, 254, 507];

/// The bytes that some scheme treats apart, and some that make long runs of equal bits.
const SPECIAL: [u8; 14] = [0x7E, 0x7D, 0xC0, 0xDB, 0xDC, 0xDE, 0xDE, 0xFF, 0xFF, 0x01, 0x02, 0x80, 0x11, 0xD1];

pub fn packet(rng: &mut Rng) -> Vec<u8> {
    let (mut packet, special_in_8, dense) = (Vec::new(), [0, 1, 7][rng.below(3)], rng.below(3) == 0);
    for index in 0..rng.below(if dense { 200 } else { 7 }) {
        if index > 0 {
            packet.push(0);
        }
        let run =
            if dense && rng.below(40) > 0 { rng.below(5) / 2 } else { RUNS[rng.below(RUNS.len())] + rng.below(5) / 2 };
        for _ in 0..run {
            packet.push(if rng.below(8) < special_in_8 {
                SPECIAL[rng.below(SPECIAL.len())]
            } else {
                1 + rng.below(255) as u8
            });
        }
    }
    packet
}

/// Packets that every framing can carry, and that differ in their first two bytes.
pub fn numbered(rng: &mut Rng, count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|number| [&(number as u16).to_be_bytes()[..], &packet(rng)].concat()).collect()
}

/// Changes, drops or adds a few bytes, or cuts the end off.
pub fn damage(rng: &mut Rng, bytes: &mut Vec<u8>) {
    for _ in 0..1 + rng.below(3) {
        let at = rng.below(bytes.len() + 1);
        let byte = [0, SPECIAL[rng.below(SPECIAL.len())], rng.word() as u8][rng.below(3)];
        match rng.below(7) {
            0 => bytes.truncate(at),
            1 | 2 if at < bytes.len() => _ = bytes.remove(at),
            3..=5 if at < bytes.len() => bytes[at] = byte,
            _ => bytes.insert(at, byte),
        }
    }
}
