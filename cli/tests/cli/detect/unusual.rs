//! Links whose checksum is no catalogued CRC at a packet's end, and packets that only look as if they had one.

use fastcobs::{Checksum, Codec};
use testkit::checksums::Crc;
use testkit::framings::Framing;
use testkit::traffic::Rng;

use super::recordings::{Link, PAYLOADS, link, packets};

pub const SCHEMES: [&str; 6] = ["cobs", "cobs-r", "zpe", "rcobs", "slip", "ppp"];

pub const NO_CHECKSUM: &str = "none, but alike";

pub const KINDS: [&str; 5] =
    ["a named sum", "a CRC inside", "an unknown CRC", "an unknown CRC, one length", NO_CHECKSUM];

const FRAMES: usize = 300;

/// A link of one of the [`KINDS`], and its packets. `turn` goes through the sums, the widths and the payloads.
pub fn unusual_link(rng: &mut Rng, scheme: &str, kind: &str, turn: usize) -> (Link, Vec<Vec<u8>>) {
    let payload = match kind {
        "an unknown CRC, one length" => "records",
        "an unknown CRC" => ["telemetry", "random", "text", "large"][turn % 4],
        _ => PAYLOADS[turn % PAYLOADS.len()],
    };
    let mut packets = packets(rng, payload, FRAMES);
    let checksum = match kind {
        "a named sum" => Checksum::sums().nth(turn % Checksum::sums().count()).unwrap(),
        "a CRC inside" => Checksum::all().nth(1 + rng.below(Checksum::all().count() - 1)).unwrap(),
        NO_CHECKSUM => {
            return (link(scheme, 0, Checksum::NONE, 0), look_alikes(rng, turn % LOOK_ALIKES));
        }
        _ => {
            let crc = Crc::any(rng, [8, 16, 32][turn % 3]);
            // One polynomial in four is even.
            Crc { poly: crc.poly ^ u64::from(rng.below(4) == 0), ..crc }.checksum()
        }
    };
    let checksum = [checksum.little_endian(), checksum.big_endian()][rng.below(2)];
    if kind != "a CRC inside" {
        let skip = if rng.below(5) == 0 { 1 + rng.below(4) } else { 0 };
        return (link(scheme, 0, checksum, skip), packets);
    }
    let at = rng.below(17 - checksum.size());
    // Some payload follows the header.
    packets.iter_mut().for_each(|packet| packet.extend(rng.bytes((at + 6).saturating_sub(packet.len()), 256)));
    let (skip, zeroed) = [(0, false), (at, false), (0, true)][rng.below(3)];
    (inside(link(scheme, 0, checksum, skip), at, zeroed), packets)
}

pub fn inside(link: Link, at: usize, zeroed: bool) -> Link {
    let Framing::Bytes(codec) = link.framing else { panic!("{} has no delimiter", link.options) };
    let codec: Codec = codec.with_checksum_at(at).with_checksum_zeroed(zeroed);
    let options = format!("{} --checksum-at {at}{}", link.options, if zeroed { " --checksum-zeroed" } else { "" });
    Link { framing: Framing::Bytes(codec), options }
}

pub const LOOK_ALIKES: usize = 12;

/// Packets without a checksum, whose last bytes follow from the others all the same. Where a constant could make them
/// equal to a sum, it does.
pub fn look_alikes(rng: &mut Rng, layout: usize) -> Vec<Vec<u8>> {
    let first = rng.below(60_000);
    let packet = |index: usize| {
        let [low, high] = ((first + index) as u16).to_le_bytes();
        let noise = rng.bytes(6, 256);
        let zeros = vec![0; 10 + rng.below(60)];
        let parts: &[&[u8]] = match layout {
            // A counter, and its copy, its complement, its double, and itself moved up by four bits.
            0 => &[&[0; 9], &[low, 0x42, low.wrapping_add(0x42)]],
            1 => &[&noise, &[7, 7, low, !low]],
            2 => &[&[1; 9], &[low, low, low.wrapping_mul(2).wrapping_add(9)]],
            3 => &[&[3; 9], &[low % 16, low << 4]],
            // A counter of two bytes, in each order, and twice.
            4 => &[&[0; 8], &[low, high, 0, low, high]],
            5 => &[&noise, &[0, 0, high, low]],
            // A reading that is sent twice.
            6 => &[&[0; 8], &noise[..2], &noise[..2]],
            7 => &[&[0x11; 4], &noise[..4], &noise[..4]],
            // The length at both ends, and a length that counts ones.
            8 => &[&[zeros.len() as u8], &zeros, &[zeros.len() as u8]],
            9 => &[&vec![1; zeros.len()], &[zeros.len() as u8]],
            // A constant, and a time.
            10 => &[&noise, &noise[..1], &[0xDE, 0xAD, 0xBE, 0xEF]],
            _ => &[&[0x42, low, 0, 0, 0, 0], &(20 * (first + index) as u32).to_be_bytes()],
        };
        parts.concat()
    };
    (0..FRAMES).map(packet).collect()
}
