//! The functions of `fastcobs.cobs` and `fastcobs.cobsr`, which behave as those of the `cobs` package do.

use fastcobs::{Codec, Error, Scheme};
use pyo3::exceptions::{PyBufferError, PyException};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::copy::new_bytes;
use crate::errors::refused_packet;
use crate::input::{Input, View};
use crate::single::convert;

pyo3::create_exception!(fastcobs.cobs, CobsDecodeError, PyException, "The frame is not valid COBS.");
pyo3::create_exception!(fastcobs.cobsr, CobsrDecodeError, PyException, "The frame is not valid COBS/R.");

const COBS_R: Codec = Codec::new(Scheme::CobsR).with_max_frame(usize::MAX);

// Programs may match on the `cobs` package's messages.
const ZERO_BYTE: &str = "zero byte found in input";
const CUT_BLOCK: &str = "not enough input bytes for length code";

/// Returns the COBS frame of a packet, without a delimiter.
#[pyfunction]
#[pyo3(signature = (in_bytes, /))]
pub fn cobs_encode<'py>(in_bytes: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    with_byte_input(in_bytes, |packet| {
        let room = fastcobs::max_encoded_len(packet.len());
        convert(in_bytes.py(), packet, room, fastcobs::encode, |error, _| refused_packet(error.kind()))
    })
}

/// Returns the packet of a COBS frame that has no delimiter. A damaged frame raises `DecodeError`.
#[pyfunction]
#[pyo3(signature = (in_bytes, /))]
pub fn cobs_decode<'py>(in_bytes: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    with_byte_input(in_bytes, |frame| match frame.len() {
        0 => new_bytes(in_bytes.py(), &[]),
        room => convert(in_bytes.py(), frame, room, fastcobs::decode, error_as_in_cobs_package),
    })
}

/// Returns the COBS/R frame of a packet, without a delimiter.
#[pyfunction]
#[pyo3(signature = (in_bytes, /))]
pub fn cobsr_encode<'py>(in_bytes: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    with_byte_input(in_bytes, |packet| {
        let room = COBS_R.max_encoded_len(packet.len());
        let encode = |packet: &[u8], out: &mut [u8]| COBS_R.encode(packet, out);
        convert(in_bytes.py(), packet, room, encode, |error, _| refused_packet(error.kind()))
    })
}

/// Returns the packet of a COBS/R frame that has no delimiter. A zero in it raises `DecodeError`.
#[pyfunction]
#[pyo3(signature = (in_bytes, /))]
pub fn cobsr_decode<'py>(in_bytes: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
    let decode = |frame: &[u8], out: &mut [u8]| COBS_R.decode(frame, out);
    with_byte_input(in_bytes, |frame| match frame.len() {
        0 => new_bytes(in_bytes.py(), &[]),
        room => convert(in_bytes.py(), frame, room, decode, |_, _| CobsrDecodeError::new_err(ZERO_BYTE)),
    })
}

/// Lends the bytes of `object` to `work`, if its items are single bytes.
#[inline]
fn with_byte_input<T>(object: &Bound<'_, PyAny>, work: impl FnOnce(Input<'_>) -> PyResult<T>) -> PyResult<T> {
    if let Ok(bytes) = object.cast_exact::<PyBytes>() {
        return work(Input::Fixed(bytes.as_bytes()));
    }
    let view = View::of(object)?;
    if !view.has_byte_items() {
        return Err(PyBufferError::new_err("object must be a single-dimension buffer of bytes"));
    }
    view.with_input(work)
}

/// The `cobs` package goes block by block, and notices that a block is cut before it looks for a zero there.
#[cold]
fn error_as_in_cobs_package(_: Error, frame: &[u8]) -> PyErr {
    let mut rest = frame;
    while let Some(&code) = rest.first() {
        let Some((block, later)) = rest.split_at_checked(code.into()) else { break };
        if code == 0 || block.contains(&0) {
            return CobsDecodeError::new_err(ZERO_BYTE);
        }
        rest = later;
    }
    CobsDecodeError::new_err(CUT_BLOCK)
}
