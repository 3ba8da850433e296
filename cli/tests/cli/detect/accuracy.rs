//! How often `detect` is right and wrong. `DETECT_ROUNDS=N` makes this the measurement that the manual quotes.

use std::collections::BTreeMap;

use testkit::traffic::Rng;

use super::recordings::{Link, PAYLOADS, SCHEMES, any_link, packets, rough};
use super::unusual::{KINDS, NO_CHECKSUM, SCHEMES as PLAIN_SCHEMES, unusual_link};
use super::verdict::{Verdict, detect};

/// How many recordings got the true options first, among framings said to fit alike, without their CRC but with a
/// warning, not at all, and only wrong ones.
type Row = [usize; 5];
const WRONG: usize = 4;

fn column(verdict: &Verdict, link: &Link, packets: &[Vec<u8>], is_right: impl Fn(&str) -> bool) -> usize {
    let column = match verdict.options.iter().position(|options| is_right(options)) {
        Some(place) => place.min(1),
        None if verdict.options.is_empty() => 3,
        None if verdict.notes.contains("too few frames") => 2,
        None => WRONG,
    };
    if column > 1 {
        println!("{} frames like {:02x?}, {}: {:?}", packets.len(), &packets[0][..10], link.options, verdict.options);
    }
    column
}

fn print(title: &str, table: &BTreeMap<String, Row>) {
    println!("\n{title}: right, among alike, doubted, none, wrong");
    table.iter().for_each(|(row, counts)| println!("{row:32}{counts:?}"));
}

fn rounds() -> Option<usize> {
    std::env::var("DETECT_ROUNDS").ok().map(|rounds| rounds.parse().unwrap())
}

fn measure(frames: usize, rounds: usize) -> BTreeMap<String, Row> {
    let mut table = BTreeMap::<String, Row>::new();
    let mut rng = Rng(1999 + frames as u64);
    for round in 0..rounds {
        for (index, name) in SCHEMES.into_iter().enumerate() {
            for checked in [true, false].into_iter().filter(|&checked| !checked || name != "rzcobs") {
                let payload = PAYLOADS[(round + index) % PAYLOADS.len()];
                let link = any_link(&mut rng, name, checked);
                let packets = packets(&mut rng, payload, frames);
                let verdict = detect("", rough(&mut rng, &link, &packets));
                let column = column(&verdict, &link, &packets, |options| link.is_read_by(options, &packets));
                let kind = if checked { "with a CRC" } else { "without" };
                for row in [format!("{kind}: {name}"), format!("{kind}: all")] {
                    table.entry(row).or_default()[column] += 1;
                }
            }
        }
    }
    print(&format!("{frames} frames"), &table);
    table
}

#[test]
fn rough_recordings_of_every_scheme_are_recognised() {
    let rounds = rounds();
    let table = measure(200, rounds.unwrap_or(1));
    if let Some(rounds) = rounds {
        measure(20, rounds);
        measure(4, rounds);
    }
    for (row, least_percent) in [("with a CRC: all", 98), ("without: all", 85)] {
        let (counts, all) = (table[row], table[row].iter().sum::<usize>());
        assert!(
            100 * (counts[0] + counts[1]) >= least_percent * all && 100 * counts[WRONG] <= all,
            "{row}: {counts:?}"
        );
    }
}

#[test]
fn rough_recordings_with_unusual_checksums_are_recognised() {
    let mut table = BTreeMap::<String, Row>::new();
    let mut rng = Rng(2026);
    for round in 0..rounds().map_or(2, |rounds| 12 * rounds) {
        for (index, kind) in KINDS.into_iter().enumerate() {
            let scheme = PLAIN_SCHEMES[rng.below(PLAIN_SCHEMES.len())];
            let (link, packets) = unusual_link(&mut rng, scheme, kind, round + index);
            let verdict = detect("", rough(&mut rng, &link, &packets));
            let column = column(&verdict, &link, &packets, |options| link.gives(options, &packets));
            let names_checksum =
                |options: &String| options.contains("--checksum ") && !options.contains("--checksum none");
            assert!(kind != NO_CHECKSUM || !verdict.options.iter().any(names_checksum), "{:?}", verdict.options);
            table.entry(kind.to_owned()).or_default()[column] += 1;
        }
    }
    print("300 frames", &table);
    let total = |column: usize| table.values().map(|counts| counts[column]).sum::<usize>();
    let all: usize = (0..=WRONG).map(total).sum();
    assert!(100 * (total(0) + total(1)) >= 90 * all && 100 * total(WRONG) < all, "{table:?}");
}
