//! How often `detect` is right and wrong. `DETECT_ROUNDS=N` makes this the measurement that the manual quotes.

use std::collections::BTreeMap;

use testkit::traffic::Rng;

use super::recordings::{PAYLOADS, SCHEMES, any_link, packets, rough};
use super::verdict::detect;

/// How many recordings got the true options first, among framings said to fit alike, without their CRC but with a
/// warning, not at all, and only wrong ones.
type Row = [usize; 5];
const WRONG: usize = 4;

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
                let column = match verdict.options.iter().position(|options| link.is_read_by(options, &packets)) {
                    Some(place) => place.min(1),
                    None if verdict.options.is_empty() => 3,
                    None if verdict.notes.contains("too few frames") => 2,
                    None => WRONG,
                };
                if column > 1 {
                    println!("{frames} frames of {payload}, {}: {:?}", link.options, verdict.options);
                }
                let kind = if checked { "with a CRC" } else { "without" };
                for row in [format!("{kind}: {name}"), format!("{kind}: all")] {
                    table.entry(row).or_default()[column] += 1;
                }
            }
        }
    }
    println!("\n{frames} frames: right, among alike, doubted, none, wrong");
    table.iter().for_each(|(row, counts)| println!("{row:32}{counts:?}"));
    table
}

#[test]
fn rough_recordings_of_every_scheme_are_recognised() {
    let rounds = std::env::var("DETECT_ROUNDS").ok().map(|rounds| rounds.parse().unwrap());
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
