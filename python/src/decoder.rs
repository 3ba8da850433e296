//! From a stream to packets in Arrow's layout, a window at a time.
//!
//! Each window is decoded into a scratch batch and packed while it is still in the cache. So the result is written
//! once, and input that may change is never copied as a whole.

use fastcobs::Error;
use fastcobs::stream::Receiver;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::input::{Input, WINDOW};
use crate::memory::{expect, reserve, trim};

/// Packets and damage.
pub struct Decoded {
    /// Packet `i` is `data[bounds[i]..bounds[i + 1]]`, and its frame starts at `offsets[i]` of the stream.
    pub data: Vec<u8>,
    pub bounds: Vec<i64>,
    pub offsets: Vec<i64>,
    pub errors: Vec<Error>,
    /// How many bytes of the input lie up to its last delimiter.
    pub delimited: usize,
}

impl Decoded {
    fn new() -> Self {
        Self { data: Vec::new(), bounds: vec![0], offsets: Vec::new(), errors: Vec::new(), delimited: 0 }
    }

    /// Makes room for what `bytes` of input will probably give, if they are like the window that gave `first`.
    fn expect(&mut self, bytes: usize, first: &fastcobs::Batch) {
        let packets = bytes.div_ceil(WINDOW) * (first.len() + first.len() / 8);
        expect(&mut self.data, bytes);
        expect(&mut self.bounds, packets);
        expect(&mut self.offsets, packets);
    }

    /// Moves everything in `scratch` here.
    fn take(&mut self, scratch: &mut fastcobs::Batch) -> PyResult<()> {
        reserve(&mut self.offsets, scratch.len())?;
        reserve(&mut self.errors, scratch.errors().len())?;
        reserve(&mut self.bounds, scratch.len())?;
        reserve(&mut self.data, scratch.bytes())?;
        scratch.pack(&mut self.data, &mut self.bounds).map_err(|_| PyMemoryError::new_err(()))?;
        scratch.offsets().for_each(|offset| self.offsets.push(offset as i64));
        self.errors.extend_from_slice(scratch.errors());
        scratch.clear();
        Ok(())
    }

    fn trimmed(mut self) -> Self {
        trim(&mut self.data);
        trim(&mut self.bounds);
        trim(&mut self.offsets);
        self
    }
}

pub struct Decoder {
    pub receiver: Receiver<'static>,
    delimiter: u8,
    window: Vec<u8>,
    scratch: fastcobs::Batch,
}

impl Decoder {
    pub fn new(receiver: Receiver<'static>, delimiter: u8) -> Self {
        Self { receiver, delimiter, window: Vec::new(), scratch: fastcobs::Batch::new() }
    }

    /// Takes the next piece of the stream.
    pub fn feed(&mut self, piece: Input<'_>) -> PyResult<Decoded> {
        let mut decoded = Decoded::new();
        let mut start = 0;
        for window in piece.windows() {
            let bytes = window.steady(&mut self.window)?;
            self.receiver.receive_batch(bytes, &mut self.scratch);
            if start == 0 {
                decoded.expect(piece.len(), &self.scratch);
            }
            decoded.take(&mut self.scratch)?;
            if let Some(last) = memchr::memrchr(self.delimiter, bytes) {
                decoded.delimited = start + last + 1;
            }
            start += bytes.len();
        }
        Ok(decoded.trimmed())
    }

    /// Ends the stream.
    pub fn finish(&mut self) -> PyResult<Decoded> {
        let mut decoded = Decoded::new();
        self.receiver.finish_batch(&mut self.scratch);
        decoded.take(&mut self.scratch)?;
        Ok(decoded)
    }
}
