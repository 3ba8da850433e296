//! `--record`. Whoever reads or writes a link makes the blocks, and a thread of its own writes them to the disk.

use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use fastcobs_files::recording::{Direction, Lost, Medium, Sender, Track, Writer};

use super::cleanup::{self, Abandon, lock};
use super::clock::now;
use super::ending::Ending;
use super::endpoint::Endpoint;
use super::interrupt;
use super::series::Series;
use super::spool::Spool;
use crate::input::Compression;
use crate::status::{ledger, say};

/// How far the disk may be behind before the reading waits for it.
const MOST_UNWRITTEN: usize = 8 << 20;

/// When a file of a recording is full.
#[derive(Clone, Copy)]
pub enum Rotation {
    Size(u64),
    Age(Duration),
}

/// The run's recording. It is whole on the disk when this goes, however the run ends.
pub struct Recorder(Arc<Shared>);

struct Shared {
    name: String,
    spool: Arc<Spool>,
    rotation: Option<Rotation>,
    state: Mutex<State>,
}

struct State {
    writer: Writer,
    file_len: u64,
    /// When the file got its first packet.
    file_began: Option<Instant>,
    /// The losses that have been marked.
    marked: [u64; Lost::ALL.len()],
}

impl Recorder {
    pub fn start(path: &Path, rotation: Option<Rotation>, keep: Option<usize>) -> Result<Self> {
        let (mut writer, mut header) = (Writer::default(), Vec::new());
        writer.begin_section(&mut header);
        let state = State { writer, file_len: header.len() as u64, file_began: None, marked: Default::default() };
        let name = path.display().to_string();
        let is_file = matches!(Endpoint::parse(Some(path))?, Endpoint::Path(_));
        ensure!(is_file, "--record needs the name of a file, not {name}");
        if Compression::is_named_by(path) {
            say(format_args!("{name} is not compressed, in spite of its name; compress it when it is closed"));
        }
        let cannot = format!("cannot record to {name}");
        interrupt::clean_up_on_signal();
        // Opening a named pipe waits for its reader, and no signal is heard within `register`.
        let series = Series::create(path, rotation.is_some(), keep, &header).context(cannot.clone())?;
        let start =
            || Spool::start(Box::new(series)).map(|spool| Shared { name, spool, rotation, state: state.into() });
        cleanup::register(start).map(Self).context(cannot)
    }

    pub(super) fn taps(&self) -> Taps {
        Taps(Arc::clone(&self.0))
    }

    pub fn finish(self) -> Result<()> {
        self.0.spool.end(true).with_context(|| self.0.cannot())
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.0.abandon();
    }
}

impl Abandon for Shared {
    fn abandon(&self) {
        _ = self.spool.end(false);
    }
}

impl Shared {
    fn cannot(&self) -> String {
        format!("cannot record to {}", self.name)
    }

    /// Lets `make` add a block with `len` bytes of data, in a new file if this one is full.
    fn add(&self, len: usize, make: impl FnOnce(&mut Writer, &mut Vec<u8>)) {
        while !self.spool.wait_until_below(MOST_UNWRITTEN, Duration::from_secs(1)) {}
        let mut state = lock(&self.state);
        let is_full = state.file_began.is_some_and(|began| match self.rotation {
            Some(Rotation::Size(size)) => state.file_len + (len + Writer::MOST_OVERHEAD) as u64 > size,
            Some(Rotation::Age(age)) => began.elapsed() >= age,
            None => false,
        });
        self.spool.add(|chunk| {
            let start = chunk.bytes.len();
            if is_full {
                chunk.end_record();
                state.writer.begin_section(&mut chunk.bytes);
                state.file_len = 0;
                state.file_began = None;
            }
            make(&mut state.writer, &mut chunk.bytes);
            state.file_len += (chunk.bytes.len() - start) as u64;
            state.file_began.get_or_insert_with(Instant::now);
        });
    }
}

/// Makes a tap for each sender and direction.
#[derive(Clone)]
pub struct Taps(Arc<Shared>);

impl Taps {
    pub fn tap(&self, name: String, medium: Medium, direction: Direction) -> Tap {
        let track = Track::new(Sender { name, medium }, direction);
        Tap { shared: Arc::clone(&self.0), track: Arc::new(Mutex::new(track)) }
    }
}

/// Records one direction of one sender. A fault of the recording shows in [`Tap::check`].
#[derive(Clone)]
pub struct Tap {
    shared: Arc<Shared>,
    track: Arc<Mutex<Track>>,
}

impl Tap {
    pub fn bytes(&self, time: Duration, bytes: &[u8]) {
        self.shared.add(bytes.len(), |writer, out| writer.bytes(&mut lock(&self.track), time, bytes, out));
    }

    /// A sender that has sent nothing leaves no trace, so that a port scan does not fill the disk.
    pub fn end(&self, time: Duration, ending: Ending) {
        if lock(&self.track).has_begun() {
            self.shared.add(0, |writer, out| writer.end(&mut lock(&self.track), time, ending.into(), out));
        }
    }

    /// Marks what the ledger has newly booked as never read, and fails if the recording has.
    pub fn check(&self) -> Result<()> {
        let totals = ledger::totals();
        for (index, lost) in Lost::ALL.into_iter().enumerate() {
            let total = totals.lost_as(lost.into());
            let count = total - std::mem::replace(&mut lock(&self.shared.state).marked[index], total);
            if count > 0 {
                self.shared.add(0, |writer, out| writer.lost(&mut lock(&self.track), now(), lost, count, out));
            }
        }
        self.shared.spool.check().with_context(|| self.shared.cannot())
    }
}

/// A file whose reads are recorded.
pub struct Tapped<R>(pub R, pub Tap);

impl<R: Read> Read for Tapped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let most = buffer.len().min(Writer::LONGEST_READ);
        let len = self.0.read(&mut buffer[..most])?;
        if len > 0 {
            self.1.bytes(now(), &buffer[..len]);
        }
        Ok(len)
    }
}
