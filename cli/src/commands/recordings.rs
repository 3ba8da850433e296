//! Reads recordings for `decode`, `detect` and `replay`, and books their holes.

use std::collections::BTreeSet;
use std::io::{self, ErrorKind, Read};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fastcobs_files::recording::{Direction, Entry, Event, Item, Reader, starts_like_recording};

use crate::args::{Directions, PickArgs};
use crate::input::Form;
use crate::io::{ReadOutcome, Source};
use crate::status::{Loss, Status};

/// An input that ends within a header is taken for a torn recording, if it has at least the two magic numbers.
const SHORTEST_TORN_HEADER: usize = 12;

/// How many senders a message names.
const MOST_NAMED: usize = 20;

/// Whether `source`, which has been unpacked, is to be read as a recording. A link is one only if `from` says so.
pub fn is_recording(source: &mut Source, from: Option<Form>, pick: &PickArgs) -> Result<bool> {
    let is_one = match from {
        Some(Form::Recording) => true,
        Some(Form::Raw) => false,
        _ if source.is_link() => false,
        _ => has_header(source)?.unwrap_or(source.window().len() >= SHORTEST_TORN_HEADER),
    };
    if let Some(option) = pick.words().first() {
        ensure!(is_one, "{option} goes only with a recording, and {} is not read as one", source.name);
    }
    Ok(is_one)
}

/// `None` means that the input ends before it tells.
fn has_header(source: &mut Source) -> Result<Option<bool>> {
    loop {
        let answer = starts_like_recording(source.window());
        if answer.is_some() || !matches!(source.wait_and_fill()?, ReadOutcome::Data) {
            return Ok(answer);
        }
    }
}

/// Opens a file that must be a recording, or the torn start of one.
pub fn open(path: &Path) -> Result<Source> {
    let mut source = Source::open(Some(path))?;
    source.unpack()?;
    ensure!(
        has_header(&mut source)? != Some(false),
        "{} is not a recording; --record makes one, and `encode --speed` plays a capture's packets",
        source.name
    );
    Ok(source)
}

/// The names of senders, as far as a message has room for them.
#[derive(Default)]
pub struct SenderNames(BTreeSet<String>);

impl SenderNames {
    pub fn add(&mut self, name: &str) {
        if self.0.len() <= MOST_NAMED && !self.0.contains(name) {
            self.0.insert(name.to_owned());
        }
    }

    pub fn are_several(&self) -> bool {
        self.0.len() > 1
    }

    pub fn list(&self) -> String {
        let names: Vec<&str> = self.0.iter().take(MOST_NAMED).map(String::as_str).collect();
        names.join(", ") + if self.0.len() > MOST_NAMED { " and more" } else { "" }
    }
}

pub enum Step<'a> {
    Entry(Entry<'a>),
    /// More has to be read, which may take a while.
    Pause,
}

/// Inputs that are read as if they were joined.
pub struct Recordings {
    name: String,
    reader: Reader<Joined>,
    /// Whether holes go unreported, because a second reading will meet them.
    pub is_survey: bool,
}

impl Recordings {
    pub fn of(source: Source) -> Self {
        Self::joined(source, &[])
    }

    pub fn joined(source: Source, rest: &[PathBuf]) -> Self {
        let name = if rest.is_empty() { source.name.clone() } else { "the joined files".to_owned() };
        let rest = rest.iter().rev().cloned().collect();
        Self { name, reader: Reader::new(Joined { source, rest, has_paused: false }), is_survey: false }
    }

    /// Gives `each` the entries that `pick` chooses, until it breaks off.
    pub fn for_each(
        mut self,
        pick: &PickArgs,
        status: &mut Status,
        mut each: impl FnMut(Step<'_>, &mut Status) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let (mut others, mut has_met_sender, mut was_torn) = (SenderNames::default(), false, false);
        loop {
            let step = match self.reader.read() {
                Ok(None) => break,
                Ok(Some(Item::Torn { offset, len })) => {
                    was_torn = true;
                    if !self.is_survey {
                        let message = format!("{}: the {len} bytes at offset {offset} are a torn block", self.name);
                        status.lose_from_sender(Loss::RecordingHole, 1, message);
                    }
                    continue;
                }
                Ok(Some(Item::Entry(entry))) if matches!(entry.event, Event::Lost(..)) => Step::Entry(entry),
                Ok(Some(Item::Entry(entry))) => {
                    let sender = &entry.sender.name;
                    if pick.sender.as_ref().is_some_and(|wanted| wanted != sender) {
                        others.add(sender);
                        continue;
                    }
                    has_met_sender = true;
                    if !has_direction(pick, entry.direction) {
                        continue;
                    }
                    if entry.event == Event::Gap && !self.is_survey {
                        // The gap that a torn block leaves is the same hole.
                        let count = u64::from(!std::mem::take(&mut was_torn));
                        let message = format!("{}: some reads of {sender} are missing, or out of order", self.name);
                        status.lose_from_sender(Loss::RecordingHole, count, message);
                    }
                    Step::Entry(entry)
                }
                Err(error) if error.kind() == ErrorKind::WouldBlock => Step::Pause,
                Err(error) => return Err(error).context(self.name),
            };
            let is_pause = matches!(step, Step::Pause);
            if each(step, status)?.is_break() {
                return Ok(());
            }
            if is_pause {
                status.update(self.reader.input().source.position());
            }
        }
        if let Some(wanted) = pick.sender.as_ref().filter(|_| !has_met_sender) {
            bail!("{}: there is no sender {wanted}; the senders are: {}", self.name, others.list());
        }
        Ok(())
    }
}

fn has_direction(pick: &PickArgs, direction: Direction) -> bool {
    match pick.direction.unwrap_or(Directions::Received) {
        Directions::Received => direction == Direction::Received,
        Directions::Sent => direction == Direction::Sent,
        Directions::Both => true,
    }
}

/// It gives `WouldBlock` before each read of its input, so that the output can be passed on first.
struct Joined {
    source: Source,
    /// The next file is the last.
    rest: Vec<PathBuf>,
    has_paused: bool,
}

impl Joined {
    /// Returns whether there may be more.
    fn fill(&mut self) -> Result<bool> {
        if matches!(self.source.fill()?, ReadOutcome::End(_)) {
            let Some(path) = self.rest.pop() else { return Ok(false) };
            self.source = open(&path)?;
        }
        Ok(true)
    }
}

impl Read for Joined {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.source.window().is_empty() {
            self.has_paused = !self.has_paused;
            if self.has_paused {
                return Err(ErrorKind::WouldBlock.into());
            }
            if !self.fill().map_err(|error| io::Error::other(format!("{error:#}")))? {
                return Ok(0);
            }
        }
        let len = self.source.window().read(buffer)?;
        self.source.consume(len);
        Ok(len)
    }
}
