//! `fastcobs.Receiver`.

use std::ops::Range;

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::batch::Batch;
use crate::decoder::{Decoded, Decoder, Scratch};
use crate::gil::release_if_large;
use crate::input::with_input;

/// Decodes a stream that arrives in pieces of any size. `Codec.receiver` makes one.
///
/// It keeps an unfinished frame until the next piece, within the codec's size limit. Offsets count from the start of
/// the stream. It serves one thread at a time.
#[pyclass(module = "fastcobs")]
pub struct Receiver {
    decoder: Decoder,
    scratch: Scratch,
}

impl Receiver {
    pub fn new(codec: fastcobs::Codec, keep_tail: bool, range: Range<u64>) -> Self {
        Self { decoder: Decoder::new(codec, keep_tail, range), scratch: Scratch::default() }
    }

    fn borrow_exclusively<'py>(this: &Bound<'py, Self>) -> PyResult<PyRefMut<'py, Self>> {
        this.try_borrow_mut().map_err(|_| {
            PyRuntimeError::new_err(
                "another thread is using this receiver; a stream's pieces must come in order, so give each stream its \
                 own codec.receiver(), and feed that from one thread or under a lock",
            )
        })
    }
}

#[pymethods]
impl Receiver {
    /// Takes the next bytes from any buffer, and returns the packets and the damage of the frames that end in them.
    fn feed(this: &Bound<'_, Self>, piece: &Bound<'_, PyAny>) -> PyResult<Batch> {
        let Self { decoder, scratch } = &mut *Self::borrow_exclusively(this)?;
        with_input(piece, |input| {
            let mut decoded = Decoded::new()?;
            release_if_large(piece.py(), input.len(), || decoder.feed(input, scratch, &mut decoded))?;
            Batch::new(decoded, input.len(), None)
        })
    }

    /// Ends the stream. A frame without its delimiter is damage of the kind `unfinished`, unless `keep_tail` was set.
    fn finish(this: &Bound<'_, Self>) -> PyResult<Batch> {
        let mut decoded = Decoded::new()?;
        Self::borrow_exclusively(this)?.decoder.finish(&mut decoded)?;
        Batch::new(decoded, 0, None)
    }

    /// Ends a stream that was cut short. Its last frame is damage even with `keep_tail`.
    fn _break_off(&mut self) -> PyResult<Batch> {
        let mut decoded = Decoded::new()?;
        self.decoder.break_off(false, &mut decoded)?;
        Batch::new(decoded, 0, None)
    }

    /// Whether every frame that starts in its range has been given.
    #[getter]
    fn _is_done(&self) -> bool {
        self.decoder.is_done()
    }
}
