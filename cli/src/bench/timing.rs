//! The timing method. The project's own benchmarks use this file too.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// How long one entrant took.
#[derive(Clone, Copy)]
pub struct Timing {
    /// Its second-best round.
    pub seconds: f64,
    /// How much longer its median round took than its best, as a share of the best.
    pub spread: f64,
}

impl Timing {
    fn of(mut rounds: Vec<Duration>) -> Self {
        rounds.sort_unstable();
        let seconds = |index: usize| rounds[index].as_secs_f64().max(1e-9);
        Self { seconds: seconds(1), spread: seconds(rounds.len() / 2) / seconds(0) - 1.0 }
    }
}

/// The time that `run(entrant)` takes, for each of `entrants`.
///
/// Entrants take turns, each with a warm pass first, for at least `rounds >= 2` rounds and at least `time`. The
/// second-best round counts: on a shared machine times swing, and only ratios within one race hold.
pub fn race_for(entrants: usize, rounds: usize, time: Duration, mut run: impl FnMut(usize)) -> Vec<Timing> {
    let (mut times, begun) = (vec![Vec::new(); entrants], Instant::now());
    while times[0].len() < rounds || begun.elapsed() < time {
        for (entrant, times) in times.iter_mut().enumerate() {
            run(entrant);
            let start = Instant::now();
            run(entrant);
            times.push(start.elapsed());
        }
    }
    times.into_iter().map(Timing::of).collect()
}

/// Makes one call for each input, writing just after the previous result. Returns the bytes written.
#[inline(never)]
pub fn pass(inputs: &[&[u8]], out: &mut [u8], call: impl Fn(&[u8], &mut [u8]) -> usize) -> usize {
    let mut at = 0;
    for input in inputs {
        at += call(input, &mut out[at..]);
    }
    black_box(out);
    at
}

/// The call that sets the limit.
#[inline]
pub fn copy(input: &[u8], out: &mut [u8]) -> usize {
    out[..input.len()].copy_from_slice(input);
    input.len()
}

#[test]
fn the_second_best_round_counts_and_the_median_gives_the_spread() {
    let timing = Timing::of([9, 3, 2, 5, 7].map(Duration::from_secs).to_vec());
    assert_eq!((timing.seconds, timing.spread), (3.0, 1.5));
}
