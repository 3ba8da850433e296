//! When the packets and the damage of a recording came, and from whom.

use std::sync::Arc;
use std::time::Duration;

use fastcobs_files::recording::Sender;
use pyo3::prelude::*;

use crate::memory::reserve;

/// The read in which a frame ended.
pub struct Origin {
    pub time: Duration,
    pub sender: Arc<Sender>,
}

impl Origin {
    pub fn microseconds(&self) -> i64 {
        self.time.as_micros().try_into().unwrap_or(i64::MAX)
    }

    pub fn seconds(&self) -> f64 {
        self.microseconds() as f64 / 1e6
    }
}

/// An origin, and how many packets and how much damage the batch has up to its last.
struct Run {
    origin: Origin,
    packets: usize,
    damaged: usize,
}

#[derive(Default)]
pub struct Origins {
    runs: Vec<Run>,
}

impl Origins {
    /// Says that what the batch has gained since the last call, up to these totals, has this origin.
    pub fn extend_to(&mut self, packets: usize, damaged: usize, origin: Origin) -> PyResult<()> {
        let before = self.runs.last().map_or(0, |run| run.packets + run.damaged);
        if packets + damaged > before {
            reserve(&mut self.runs, 1)?;
            self.runs.push(Run { origin, packets, damaged });
        }
        Ok(())
    }

    /// The origin of each packet.
    pub fn of_packets(&self) -> impl Iterator<Item = &Origin> {
        let mut before = 0;
        self.runs.iter().flat_map(move |run| {
            let count = run.packets - std::mem::replace(&mut before, run.packets);
            std::iter::repeat_n(&run.origin, count)
        })
    }

    pub fn of_damage(&self, index: usize) -> Option<&Origin> {
        let run = self.runs.get(self.runs.partition_point(|run| run.damaged <= index))?;
        Some(&run.origin)
    }
}
