//! `fastcobs.checksum`.

use pyo3::prelude::*;

use crate::gil::release_if_large;
use crate::input::with_input;
use crate::settings::find_checksum;

/// Returns the checksum of `data` as a number, whatever its byte order. `name` is one that `Codec` takes.
#[pyfunction]
pub fn checksum(name: &str, data: &Bound<'_, PyAny>) -> PyResult<u64> {
    let checksum = find_checksum(name)?;
    with_input(data, |input| {
        release_if_large(data.py(), input.len(), || Ok(checksum.compute(input.stable_slice(&mut Vec::new())?)))
    })
}
