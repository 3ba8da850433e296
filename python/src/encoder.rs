//! From many packets to a stream, through a private stage of bounded size.

use fastcobs::{Codec, ErrorKind};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::gil::release_if_large;
use crate::input::{Input, with_input};
use crate::memory::{reserve, reserve_if_possible};

/// Python's objects are staged with the GIL and encoded without. Taking it back from a busy thread costs 5 ms, so
/// that must be rare.
const STAGE_FOR_OBJECTS: usize = 1 << 20;

pub struct Encoder {
    codec: Codec,
    /// Packets that wait, end to end, and their bounds there.
    stage: Vec<u8>,
    bounds: Vec<usize>,
    /// How many packets are in `wire`.
    encoded_count: usize,
    wire: Vec<u8>,
}

impl Encoder {
    pub fn new(codec: Codec) -> Self {
        Self { codec, stage: Vec::new(), bounds: vec![0], encoded_count: 0, wire: Vec::new() }
    }

    /// Says how many packets and bytes will probably come.
    pub fn reserve_ahead(&mut self, packets: usize, bytes: usize) {
        if self.wire.is_empty() {
            let room = longest_wire(&self.codec, packets, bytes);
            reserve_if_possible(&mut self.wire, room);
        }
    }

    /// Adds each buffer that `packets` yields. Each is read before the next is asked for, so one may be reused.
    pub fn push_objects(&mut self, packets: &Bound<'_, PyAny>) -> PyResult<()> {
        let py = packets.py();
        for packet in packets.try_iter()? {
            let pushed = with_input(&packet?, |packet| match packet.len() {
                len if len < STAGE_FOR_OBJECTS => self.push(packet),
                _ => py.detach(|| self.push(packet)),
            });
            pushed.map_err(|error| self.place_type_error(py, error))?;
            if self.staged() >= STAGE_FOR_OBJECTS {
                py.detach(|| self.flush())?;
                py.check_signals()?;
            }
        }
        Ok(())
    }

    /// Puts a packet on the stage.
    #[inline]
    pub fn push(&mut self, packet: Input<'_>) -> PyResult<()> {
        if packet.len() > self.codec.max_frame() {
            return Err(self.refuse_next(ErrorKind::TooLong));
        }
        packet.append_to(&mut self.stage)?;
        reserve(&mut self.bounds, 1)?;
        self.bounds.push(self.stage.len());
        Ok(())
    }

    /// The memory that the waiting packets take.
    #[inline]
    pub fn staged(&self) -> usize {
        self.stage.len() + size_of_val(self.bounds.as_slice())
    }

    /// Encodes the packets that wait.
    pub fn flush(&mut self) -> PyResult<()> {
        let count = self.bounds.len() - 1;
        let room = longest_wire(&self.codec, count, self.stage.len());
        reserve(&mut self.wire, room)?;
        let encoded = self.codec.encode_packed(&self.stage, &self.bounds, &mut self.wire);
        encoded.map_err(|error| refusal(self.encoded_count + error.packet_index().unwrap_or(0), error.kind()))?;
        self.encoded_count += count;
        self.stage.clear();
        self.bounds.truncate(1);
        Ok(())
    }

    /// The stream of all the packets.
    pub fn finish(mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        release_if_large(py, self.staged(), || self.flush())?;
        Ok(self.wire)
    }

    /// The error for the packet that would be pushed next.
    #[cold]
    pub fn refuse_next(&self, reason: impl std::fmt::Display) -> PyErr {
        refusal(self.next_index(), reason)
    }

    fn next_index(&self) -> usize {
        self.encoded_count + self.bounds.len() - 1
    }

    #[cold]
    fn place_type_error(&self, py: Python<'_>, error: PyErr) -> PyErr {
        if !error.is_instance_of::<PyTypeError>(py) {
            return error;
        }
        PyTypeError::new_err(format!("cannot encode packet {}: {}", self.next_index(), error.value(py)))
    }
}

/// The most that so many packets, with so many bytes in all, take in a stream.
pub fn longest_wire(codec: &Codec, packets: usize, bytes: usize) -> usize {
    let for_each = codec.max_encoded_len(0) + 2;
    codec.max_encoded_len(bytes).saturating_add(packets.saturating_mul(for_each))
}

fn refusal(index: usize, reason: impl std::fmt::Display) -> PyErr {
    PyValueError::new_err(format!("cannot encode packet {index}: {reason}"))
}
