//! `fastcobs.Receiver`.

use std::ops::Range;

use fastcobs::stream::Receive;
use pyo3::prelude::*;

use crate::batch::Batch;
use crate::decoder::Decoder;
use crate::gil::release_if_large;
use crate::input::with_input;

/// Decodes a stream that arrives in pieces of any size. `Codec.receiver` makes one.
///
/// It keeps an unfinished frame until the next piece, within the codec's size limit. Offsets count from the start of
/// the stream. It serves one thread at a time.
#[pyclass(module = "fastcobs")]
pub struct Receiver {
    decoder: Decoder,
}

impl Receiver {
    pub fn new(codec: fastcobs::Codec, keep_tail: bool, range: Range<u64>) -> Self {
        let receiver = fastcobs::stream::Receiver::new(codec).with_keep_tail(keep_tail).with_range(range);
        Self { decoder: Decoder::new(receiver, codec.delimiter()) }
    }
}

#[pymethods]
impl Receiver {
    /// Takes the next bytes from any buffer, and returns the packets and the damage of the frames that end in them.
    fn feed(&mut self, piece: &Bound<'_, PyAny>) -> PyResult<Batch> {
        with_input(piece, |input| {
            let decoded = release_if_large(piece.py(), input.len(), || self.decoder.feed(input))?;
            Ok(Batch::new(decoded, input.len()))
        })
    }

    /// Ends the stream. A frame without its delimiter is damage of the kind `unfinished`, unless `keep_tail` was set.
    fn finish(&mut self) -> PyResult<Batch> {
        Ok(Batch::new(self.decoder.finish()?, 0))
    }

    /// Whether every frame that starts in its range has been given.
    #[getter]
    fn _is_done(&self) -> bool {
        self.decoder.receiver.is_done()
    }
}
