//! The library's errors as Python's objects.

use fastcobs::ErrorKind;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::import_exception!(fastcobs._damage, DecodeError);

/// A single frame that does not decode.
pub fn bad_frame(kind: ErrorKind, offset: u64) -> PyErr {
    DecodeError::new_err((offset, kind.name(), kind.to_string()))
}

/// A single packet that could not be read back.
pub fn refused_packet(kind: ErrorKind) -> PyErr {
    PyValueError::new_err(format!("cannot encode the packet: {kind}"))
}
