//! `--stats`: the ledger's totals, as lines of JSON. A thread of its own writes them, whatever the run waits for.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use super::cleanup::{self, Abandon, lock};
use super::clock::now;
use super::endpoint::named;
use super::file::busy;
use super::interrupt;
use crate::os;
use crate::status::{ledger, say};

/// The last line is written when this goes, however the run ends.
pub struct Stats(Arc<Shared>);

struct Shared {
    name: String,
    started: Instant,
    state: Mutex<State>,
}

struct State {
    /// There is none after the last line.
    file: Option<File>,
    has_failed: bool,
}

impl Stats {
    pub fn start(path: &Path, interval: Duration) -> Result<Self> {
        let name = path.display().to_string();
        let cannot = format!("cannot write the statistics to {name}");
        let file = open(path).context(cannot.clone())?;
        let state = Mutex::new(State { file: Some(file), has_failed: false });
        interrupt::clean_up_on_signal();
        let shared = cleanup::register(|| anyhow::Ok(Shared { name, started: Instant::now(), state }))?;
        let ticking = Arc::clone(&shared);
        let tick = move || {
            let mut due = ticking.started;
            loop {
                due = Instant::now().max(due + interval);
                std::thread::sleep(due.saturating_duration_since(Instant::now()));
                ticking.write_line(false);
            }
        };
        std::thread::Builder::new().spawn(tick).context(cannot)?;
        Ok(Self(shared))
    }

    pub fn finish(self) -> Result<()> {
        self.0.write_line(true);
        ensure!(!lock(&self.0.state).has_failed, "some statistics could not be written to {}", self.0.name);
        Ok(())
    }
}

/// The lock keeps the lines out of a recording or an output, and out of another run's statistics.
fn open(path: &Path) -> io::Result<File> {
    let Some(path) = named(Some(path)) else { return os::stdout() };
    if let Some(inherited) = os::open_inherited(path) {
        return inherited;
    }
    let file = File::options().append(true).create(true).open(path)?;
    if path.is_file() && !os::try_lock(&file) { Err(busy()) } else { Ok(file) }
}

impl Drop for Stats {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

impl Abandon for Shared {
    fn abandon(&self) {
        self.write_line(true);
    }
}

impl Shared {
    /// A line that cannot be written does not end the run, whose data matters more.
    fn write_line(&self, is_last: bool) {
        let mut state = lock(&self.state);
        let Some(file) = &mut state.file else { return };
        if let Err(error) = file.write_all(self.line().as_bytes())
            && !std::mem::replace(&mut state.has_failed, true)
        {
            say(format_args!("cannot write the statistics to {}: {error}", self.name));
        }
        state.file.take_if(|_| is_last);
    }

    fn line(&self) -> String {
        let totals = ledger::totals();
        let ledger::Progress { position, packets, damaged, senders, connected } = totals.progress;
        let (time, uptime, lost) = (now().as_secs_f64(), self.started.elapsed().as_secs_f64(), totals.lost());
        format!(
            "{{\"time\":{time:.3},\"bytes\":{position},\"packets\":{packets},\"damaged\":{damaged},\"lost\":{lost},\
             \"senders\":{senders},\"connected\":{connected},\"uptime\":{uptime:.3}}}\n"
        )
    }
}
