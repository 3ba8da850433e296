//! The formulas of the paper's section IV.

use super::method::Method;
use crate::scheme::Scheme;

/// The chance that a random byte has one given value, and that it has any other.
const HIT: f64 = 1.0 / 256.0;
const MISS: f64 = 1.0 - HIT;

/// The least mean overhead that any byte stuffing can have on random data, as a share of the data.
///
/// ```
/// assert_eq!(format!("{:.5}%", 100.0 * fastcobs::overhead::lower_bound()), "0.07063%");
/// ```
pub fn lower_bound() -> f64 {
    256f64.ln() / 255f64.ln() - 1.0
}

impl Method {
    /// The fewest bits that it can add to a packet of this length.
    pub fn best_case_bits(self, packet_len: usize) -> i64 {
        match self {
            Self::Cobs => 8,
            // One code for each pair of zeros, the phantom included.
            Self::Zpe => bits(packet_len / 2 + 1) - bits(packet_len),
            Self::Ppp | Self::Slip | Self::Hdlc => 0,
        }
    }

    /// The most bits that it can add to a packet of this length.
    pub fn worst_case_bits(self, packet_len: usize) -> i64 {
        match self {
            Self::Cobs => bits(Scheme::Cobs.max_encoded_len(packet_len) - packet_len),
            Self::Zpe => bits(Scheme::Zpe.max_encoded_len(packet_len) - packet_len),
            Self::Ppp | Self::Slip => bits(packet_len),
            Self::Hdlc => bits(packet_len) / 5,
        }
    }

    /// The mean overhead on a long run of random bytes, as a share of the data.
    pub fn expected_share(self) -> f64 {
        // A block with n - 1 data bytes and a zero takes n bytes and gives n.
        let closed = |n: i32| (MISS.powi(n - 1) * HIT, n, n);
        let full = |data: i32| (MISS.powi(data), data, data + 1);
        match self {
            Self::Cobs => mean_growth((1..=254).map(closed).chain([full(254)])),
            Self::Zpe => {
                // The paper's table 3: up to 30 data bytes, the byte after the zero decides between two codes.
                let short = (1..=31).map(closed).flat_map(|(p, n, _)| [(p * MISS, n, n), (p * HIT, n + 1, n)]);
                mean_growth(short.chain((32..=223).map(closed)).chain([full(223)]))
            }
            Self::Ppp | Self::Slip => 2.0 * HIT,
            // One bit in 2^6 - 1 of the output is stuffed, which is one for every 2^6 - 2 of the input.
            Self::Hdlc => 1.0 / (2f64.powi(6) - 2.0),
        }
    }

    /// The largest packet that is certain to fit a frame of `frame_len` bytes, without delimiters or checksum.
    /// `None` means that not even an empty one does.
    pub fn largest_packet(self, frame_len: usize) -> Option<usize> {
        match self {
            Self::Cobs => frame_len.checked_sub(frame_len.div_ceil(255).max(1)),
            Self::Zpe => frame_len.checked_sub(frame_len.div_ceil(224).max(1)),
            Self::Ppp | Self::Slip => Some(frame_len / 2),
            // The largest n with 8n + floor(8n / 5) <= 8 * frame_len.
            Self::Hdlc => Some(((40 * frame_len as u128 + 4) / 48) as usize),
        }
    }
}

fn bits(bytes: usize) -> i64 {
    i64::try_from(bytes).unwrap_or(i64::MAX).saturating_mul(8)
}

/// Mean output over mean input, less one, for blocks given as (chance, bytes in, bytes out).
fn mean_growth(blocks: impl Iterator<Item = (f64, i32, i32)>) -> f64 {
    let sums = |(input, output): (f64, f64), (p, taken, given): (f64, i32, i32)| {
        (input + p * f64::from(taken), output + p * f64::from(given))
    };
    let (input, output) = blocks.fold((0.0, 0.0), sums);
    output / input - 1.0
}
