//! Finds the polynomial of an unknown CRC at the end of packets.
//!
//! Read a packet and its CRC as one polynomial A. If the CRC covers n bytes, and has the polynomial P, the start value
//! I and the final XOR X, then
//!
//! ```text
//! A = I·x^(8n) + X    modulo P
//! ```
//!
//! In the sum of two packets of one length, I and X cancel, which leaves a multiple of P. Three packets of any lengths
//! can be combined to the same end. The greatest common divisor of a few such multiples is P.

use std::cmp::Reverse;

use super::polynomial::Polynomial;

/// How many multiples are made, and how many pairs of them start a search. Any may come from a damaged packet.
const MULTIPLES: usize = 12;
const STARTS: usize = 4;

/// How many greatest common divisors of whole packets [`divisors`] takes, at most.
pub const LONG_GCDS: usize = ORDERS.len() * STARTS;

/// A CRC without its start value and its final XOR.
#[derive(Clone, Copy, PartialEq)]
pub struct Divisor {
    pub width: usize,
    /// Without its top bit.
    pub poly: u64,
    pub reflected: bool,
    /// Whether its bytes go in the order that is not usual for its reflection.
    pub is_swapped: bool,
}

/// Whether it is reflected, and the size of a CRC whose bytes are swapped. In the usual order, the size need not be
/// known.
const ORDERS: [(bool, Option<usize>); 6] =
    [(false, None), (true, None), (false, Some(2)), (true, Some(2)), (false, Some(4)), (true, Some(4))];

/// The packets that [`divisors`] works on: short ones, but not the very shortest, which are the likeliest to be cut.
/// `different` has the shortest first.
pub fn choose<'a>(different: &[&'a [u8]], skip: usize) -> Vec<&'a [u8]> {
    let covered: Vec<&[u8]> =
        different.iter().filter_map(|packet| packet.get(skip..)).filter(|rest| rest.len() > 1).collect();
    covered[covered.len() / 16..].iter().take(3 * MULTIPLES).copied().collect()
}

/// The likely polynomials of packets that are in order of length.
pub fn divisors(packets: &[&[u8]]) -> Vec<Divisor> {
    let mut divisors = Vec::new();
    for (reflected, swapped) in ORDERS {
        let in_order = |packet: &&[u8]| {
            let mut bytes = packet.to_vec();
            bytes[packet.len().checked_sub(swapped.unwrap_or(0))?..].reverse();
            if reflected {
                bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
            }
            Some(bytes)
        };
        let packets: Vec<Vec<u8>> = packets.iter().filter_map(in_order).collect();
        let is_width = |width: usize| swapped.map_or([8, 16, 24, 32, 64].contains(&width), |size| width == 8 * size);
        for common in common_divisors(&multiples(&packets), is_width) {
            let width = common.degree().unwrap_or(0);
            let poly = common.low_word() & u64::MAX >> (64 - width);
            divisors.push(Divisor { width, poly, reflected, is_swapped: swapped.is_some() });
        }
    }
    // x^w + x^k only says that the last bytes repeat earlier ones, shifted. Counters do that. x^w + 1 is an XOR.
    divisors.retain(|divisor| divisor.poly == 1 || divisor.poly.count_ones() > 1);
    divisors
}

/// Multiples of the polynomial, each from packets of its own.
fn multiples(mut packets: &[Vec<u8>]) -> Vec<Polynomial> {
    let mut multiples = Vec::new();
    while multiples.len() < MULTIPLES {
        let (multiple, rest) = match packets {
            [first, second, rest @ ..] | [_, first, second, rest @ ..] if first.len() == second.len() => {
                (sum(first, second), rest)
            }
            [first, second, third, rest @ ..] => (combine(first, second, third), rest),
            _ => break,
        };
        multiples.extend(Some(multiple).filter(|multiple| multiple.degree().is_some()));
        packets = rest;
    }
    multiples
}

fn sum(first: &[u8], second: &[u8]) -> Polynomial {
    let mut sum = Polynomial::from_bytes(first);
    sum.add_shifted(&Polynomial::from_bytes(second), 0);
    sum
}

/// A multiple of the polynomial, from three packets of which each is longer than the one before.
///
/// With y = x^8, the sum of the first and one that is d bytes longer is I·y^n·(y^d + 1). Each of the two sums gets the
/// other's last factor, and then they cancel. What those factors share, y^step + 1, is left out, or it would be in
/// every multiple.
fn combine(first: &[u8], second: &[u8], third: &[u8]) -> Polynomial {
    let distances = [second.len() - first.len(), third.len() - first.len()];
    let divides_both = |step: &usize| distances.iter().all(|distance| distance.is_multiple_of(*step));
    let step = (1..=distances[0]).rfind(divides_both).unwrap_or(1);
    let mut multiple = Polynomial::default();
    for (sum, distance) in [(sum(first, second), distances[1]), (sum(first, third), distances[0])] {
        (0..distance).step_by(step).for_each(|bytes| multiple.add_shifted(&sum, 8 * bytes));
    }
    multiple
}

/// The two commonest divisors that three of `multiples` have, among those whose degree is a CRC's width.
fn common_divisors(multiples: &[Polynomial], is_width: impl Fn(usize) -> bool) -> Vec<Polynomial> {
    let mut found: Vec<Polynomial> = Vec::new();
    for (start, [first, second]) in multiples.as_chunks().0.iter().enumerate().take(STARTS) {
        let shared = first.gcd(second);
        // A far longer one comes from packets that hardly differ.
        if !shared.degree().is_some_and(|degree| (8..=128).contains(&degree)) {
            continue;
        }
        let others = multiples.iter().enumerate().filter(|(index, _)| index / 2 != start);
        found.extend(
            others.map(|(_, other)| other.gcd(&shared)).filter(|common| common.degree().is_some_and(&is_width)),
        );
    }
    let mut commonest: Vec<Polynomial> = Vec::new();
    for common in &found {
        if !commonest.contains(common) {
            commonest.push(common.clone());
        }
    }
    commonest.sort_by_key(|common| Reverse(found.iter().filter(|other| *other == common).count()));
    commonest.truncate(2);
    commonest
}
