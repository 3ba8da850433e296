//! The library's errors as Python's objects.

use fastcobs::{Error, ErrorKind};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

pyo3::import_exception!(fastcobs._damage, DecodeError);

/// A `fastcobs.Damage`.
pub fn damage<'py>(py: Python<'py>, error: &Error) -> PyResult<Bound<'py, PyAny>> {
    static DAMAGE: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let class = DAMAGE.import(py, "fastcobs._damage", "Damage")?;
    class.call1((error.offset(), error.kind().name(), error.kind().to_string()))
}

/// A single frame that does not decode.
pub fn bad_frame(kind: ErrorKind, offset: u64) -> PyErr {
    DecodeError::new_err((offset, kind.name(), kind.to_string()))
}

/// A single packet that could not be read back.
pub fn refused_packet(kind: ErrorKind) -> PyErr {
    PyValueError::new_err(format!("cannot encode the packet: {kind}"))
}
