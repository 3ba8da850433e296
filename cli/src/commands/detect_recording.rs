//! What `detect` looks at in a recording.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use anyhow::Result;
use fastcobs_files::recording::{Entry, Event};

use super::recordings::{Recordings, Step};
use crate::args::PickArgs;
use crate::io::Source;
use crate::status::Status;

/// What a sender costs in memory at most, beside its bytes.
const SENDER_COST: usize = 512;

/// Each sender's name and bytes, the one with the most first, as far as `most` bytes in all reach. A recording that
/// is still growing is read for `patience`.
pub fn streams(source: Source, pick: &PickArgs, most: usize, patience: Duration) -> Result<Vec<(String, Vec<u8>)>> {
    let deadline = source.is_live().then(|| Instant::now() + patience);
    let (mut streams, mut size) = (BTreeMap::<String, Vec<u8>>::new(), 0);
    Recordings::of(source).for_each(pick, &mut Status::secondary(), |step, _| {
        if let Step::Entry(Entry { sender, event: Event::Bytes(bytes), .. }) = step {
            streams.entry(sender.name.clone()).or_default().extend_from_slice(bytes);
            size += bytes.len();
        }
        let is_late = deadline.is_some_and(|deadline| Instant::now() >= deadline);
        let is_enough = size + streams.len() * SENDER_COST > most || (is_late && size > 0);
        Ok(if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    let mut streams: Vec<_> = streams.into_iter().collect();
    streams.sort_by_key(|(_, bytes)| std::cmp::Reverse(bytes.len()));
    Ok(streams)
}
