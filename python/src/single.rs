//! One packet or one frame to a call.

use fastcobs::Error;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::copy::new_bytes;
use crate::gil::release_if_large;
use crate::input::Input;
use crate::memory::reserve;

/// A result that is sure to fit this is made on the stack.
const STACK_ROOM: usize = 512;

/// Runs `convert` from `input` into `room` bytes, and returns what it wrote. `explain` gets the input of a failure.
#[inline]
pub fn convert<'py>(
    py: Python<'py>,
    input: Input<'_>,
    room: usize,
    convert: impl Send + Sync + Fn(&[u8], &mut [u8]) -> Result<usize, Error>,
    explain: impl Send + Sync + Fn(Error, &[u8]) -> PyErr,
) -> PyResult<Bound<'py, PyBytes>> {
    let convert_into = |out: &mut [u8]| {
        let mut private = Vec::new();
        let bytes = input.stable_slice(&mut private)?;
        convert(bytes, out).map_err(|error| explain(error, bytes))
    };
    if room <= STACK_ROOM {
        let mut out = [0; STACK_ROOM];
        let len = convert_into(&mut out)?;
        return new_bytes(py, &out[..len]);
    }
    let mut out = Vec::new();
    let len = release_if_large(py, input.len(), || {
        reserve(&mut out, room)?;
        out.resize(room, 0);
        convert_into(&mut out)
    })?;
    new_bytes(py, &out[..len])
}
