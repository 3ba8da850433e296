//! The batches of a Python iterator as an Arrow stream.

use std::sync::Arc;

use arrow_array::RecordBatch;
use arrow_schema::ArrowError;
use pyo3::exceptions::{PyMemoryError, PyOSError};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyIterator};

use crate::arrow::export_stream;
use crate::batch::Batch;
use crate::packets::schema;

/// An Arrow stream, in a capsule. It takes each of `batches` only when its consumer asks for that.
#[pyfunction]
pub fn arrow_stream(py: Python<'_>, batches: Py<PyIterator>, is_recorded: bool) -> PyResult<Bound<'_, PyCapsule>> {
    let next = move || {
        let table = Python::try_attach(|py| {
            let table = next_table(batches.bind(py).clone());
            table.map_err(|error| to_arrow_error(py, &error)).transpose()
        });
        table.unwrap_or_else(|| Some(Err(ArrowError::CDataInterface("Python has ended".to_owned()))))
    };
    export_stream(py, Arc::new(schema(is_recorded)), std::iter::from_fn(next))
}

fn next_table(mut batches: Bound<'_, PyIterator>) -> PyResult<Option<RecordBatch>> {
    let Some(batch) = batches.next().transpose()? else { return Ok(None) };
    batch.cast::<Batch>()?.get().packets.table().map(Some)
}

/// The interface carries only an error number and a C string.
fn to_arrow_error(py: Python<'_>, error: &PyErr) -> ArrowError {
    let message = error.to_string().replace('\0', "\\0");
    if error.is_instance_of::<PyMemoryError>(py) {
        ArrowError::MemoryError(message)
    } else if error.is_instance_of::<PyOSError>(py) {
        ArrowError::IoError(message, std::io::ErrorKind::Other.into())
    } else {
        ArrowError::ExternalError(message.into())
    }
}
