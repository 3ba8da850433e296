//! From a recording to batches.

use std::collections::BTreeSet;
use std::io::ErrorKind;

use fastcobs_files::recording::{self, Direction, Entry, Event, Item, Reader};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use super::piece_reader::PieceReader;
use super::sender_decoders::SenderDecoders;
use crate::batch::Batch;
use crate::codec::Codec;
use crate::decoder::Decoded;
use crate::memory::require_headroom;
use crate::origins::Origins;

/// How many senders a message names.
const MOST_NAMED: usize = 20;

/// The reader's buffer for its longest block, and what it notes of the senders of one piece, stay below this.
const READER_MEMORY: usize = 8 << 20;

/// Whether a file that starts so is a recording. None means that more bytes must tell.
#[pyfunction]
pub fn starts_like_recording(start: &[u8]) -> Option<bool> {
    recording::starts_like_recording(start)
}

/// Decodes what was received in a recording, or what was sent: of one sender, or of all.
#[pyclass(module = "fastcobs")]
pub struct Recording {
    reader: Reader<PieceReader>,
    decoders: SenderDecoders,
    filter: EntryFilter,
    /// Whether a torn block has been reported, and the gap that it leaves has not yet come.
    was_torn: bool,
    /// Why the rest cannot be read.
    fault: Option<String>,
}

#[pymethods]
impl Recording {
    #[new]
    fn new(codec: &Codec, keep_tail: bool, sender: Option<String>, sent: bool) -> Self {
        let direction = if sent { Direction::Sent } else { Direction::Received };
        Self {
            reader: Reader::new(PieceReader::default()),
            decoders: SenderDecoders::new(codec.settings.codec, keep_tail),
            filter: EntryFilter { sender, direction, has_met_sender: false, others: BTreeSet::new() },
            was_torn: false,
            fault: None,
        }
    }

    /// Takes the file's next piece; an empty one is the end. Returns its batch, and in words each loss that it shows.
    fn feed(&mut self, py: Python<'_>, piece: PyBackedBytes) -> PyResult<(Batch, Vec<String>)> {
        let consumed = piece.len();
        self.reader.input().put(piece);
        let (mut decoded, mut origins) = (Decoded::new()?, Origins::default());
        require_headroom(READER_MEMORY)?;
        let losses = py.detach(|| self.decode(&mut decoded, &mut origins))?;
        Ok((Batch::new(decoded, consumed, Some(origins))?, losses))
    }

    /// Raises `ValueError` if the reading cannot go on after the last batch.
    fn check(&self) -> PyResult<()> {
        self.fault.clone().map_or(Ok(()), |fault| Err(PyValueError::new_err(fault)))
    }
}

impl Recording {
    fn decode(&mut self, decoded: &mut Decoded, origins: &mut Origins) -> PyResult<Vec<String>> {
        let mut losses = Vec::new();
        self.fault = loop {
            let entry = match self.reader.read() {
                Ok(Some(Item::Entry(entry))) => entry,
                Ok(Some(Item::Torn { offset, len })) => {
                    self.was_torn = true;
                    losses.push(format!("the {len} bytes at offset {offset} are a torn block"));
                    continue;
                }
                Ok(None) => break self.filter.missing_sender(),
                Err(error) if error.kind() == ErrorKind::WouldBlock => break None,
                Err(error) => break Some(error.to_string()),
            };
            if let Event::Lost(lost, count) = entry.event {
                losses.push(format!("the run that recorded it lost {}: {count}", lost.name()));
            } else if self.filter.takes(&entry) {
                if entry.event == Event::Gap && !std::mem::take(&mut self.was_torn) {
                    losses.push(format!("some reads of {} are missing, or out of order", entry.sender.name));
                }
                self.decoders.take(entry, decoded, origins)?;
            }
        };
        Ok(losses)
    }
}

/// Which entries are wanted.
struct EntryFilter {
    sender: Option<String>,
    direction: Direction,
    has_met_sender: bool,
    /// One more than a message names.
    others: BTreeSet<String>,
}

impl EntryFilter {
    fn takes(&mut self, entry: &Entry<'_>) -> bool {
        let name = &entry.sender.name;
        if self.sender.as_ref().is_none_or(|wanted| wanted == name) {
            self.has_met_sender = true;
            return entry.direction == self.direction;
        }
        if self.others.len() <= MOST_NAMED && !self.others.contains(name) {
            self.others.insert(name.clone());
        }
        false
    }

    fn missing_sender(&self) -> Option<String> {
        let wanted = self.sender.as_ref().filter(|_| !self.has_met_sender)?;
        let names: Vec<&str> = self.others.iter().take(MOST_NAMED).map(String::as_str).collect();
        let more = if self.others.len() > MOST_NAMED { " and more" } else { "" };
        Some(format!("there is no sender {wanted}; the senders are: {}{more}", names.join(", ")))
    }
}
