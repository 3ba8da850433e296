//! The stuffings that are worth a full reading. Of the 255 unusual delimiters, a quick look leaves a few.

use std::cmp::Reverse;

use fastcobs::bits::Line;

use super::reading::{Frame, Reading};
use super::sample::Sample;
use super::setup::{COBS_FAMILY, Setup};
use super::structure::chain_bits;
use crate::args::SchemeName;

/// How much a quick look reads.
const GLANCE_BYTES: usize = 128 << 10;
const GLANCE_FRAMES: usize = 48;

pub fn setups(sample: Sample<'_>) -> Vec<Setup> {
    let lines = [None, Some(Line::Sync), Some(Line::Async)];
    let mut setups: Vec<Setup> = Vec::new();
    for scheme in COBS_FAMILY {
        setups.extend(lines.map(|bits| Setup { bits, ..Setup::new(scheme) }));
    }
    setups.extend(
        [SchemeName::Slip, SchemeName::Ppp, SchemeName::Hdlc, SchemeName::PppCobs, SchemeName::PppCobsZxe]
            .map(Setup::new),
    );

    let glance = sample.first(GLANCE_BYTES);
    let delimiters = delimiters_by_frequency(glance);
    for scheme in COBS_FAMILY {
        let with_delimiter = |&delimiter: &u8| Setup { delimiter, ..Setup::new(scheme) };
        let mut likeliest = best_two(delimiters.iter().map(with_delimiter), glance);
        if scheme == SchemeName::CobsR {
            // Its frames may show nothing but a checksum. The delimiter is then still common if they are short, and
            // rare if they are long.
            let outliers = delimiters.iter().take(2).chain(delimiters.last()).map(with_delimiter);
            for setup in outliers {
                if !likeliest.contains(&setup) {
                    likeliest.push(setup);
                }
            }
        }
        setups.extend(likeliest);
    }
    setups
}

/// The bytes other than zero that occur, the commonest first.
fn delimiters_by_frequency(sample: Sample<'_>) -> Vec<u8> {
    let mut counts = [0usize; 256];
    sample.bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    let mut bytes: Vec<u8> = (1..=u8::MAX).filter(|&byte| counts[usize::from(byte)] > 0).collect();
    bytes.sort_by_key(|&byte| Reverse(counts[usize::from(byte)]));
    bytes
}

fn best_two(setups: impl Iterator<Item = Setup>, glance: Sample<'_>) -> Vec<Setup> {
    let mut scored: Vec<(usize, Setup)> =
        setups.map(|setup| (glance_score(setup, glance), setup)).filter(|(score, _)| *score > 0).collect();
    scored.sort_by_key(|(score, _)| Reverse(*score));
    scored.into_iter().take(2).map(|(_, setup)| setup).collect()
}

/// How promising the first frames are. Zero means not at all.
fn glance_score(setup: Setup, glance: Sample<'_>) -> usize {
    let reading = Reading::assuming_canonical(setup, glance, GLANCE_FRAMES);
    if setup.scheme == SchemeName::CobsR {
        chain_bits(&reading, &reading.frames.iter().collect::<Vec<&Frame>>())
    } else if reading.is_plausible() {
        reading.frames.len()
    } else {
        0
    }
}
