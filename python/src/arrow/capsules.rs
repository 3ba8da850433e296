//! Arrow's C structures in capsules. A consumer moves a structure out, and else the capsule drops it.

use std::ffi::CStr;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{Array, RecordBatch, RecordBatchIterator, StructArray};
use arrow_schema::{ArrowError, Schema, SchemaRef};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

pub const SCHEMA: &CStr = c"arrow_schema";
pub const ARRAY: &CStr = c"arrow_array";
pub const STREAM: &CStr = c"arrow_array_stream";

pub type Capsule<'py> = Bound<'py, PyCapsule>;

pub fn export_schema<'py>(py: Python<'py>, schema: &Schema) -> PyResult<Capsule<'py>> {
    PyCapsule::new_with_value(py, FFI_ArrowSchema::try_from(schema).map_err(arrow_error)?, SCHEMA)
}

pub fn export_array(py: Python<'_>, table: RecordBatch) -> PyResult<(Capsule<'_>, Capsule<'_>)> {
    let schema = export_schema(py, table.schema_ref())?;
    let array = FFI_ArrowArray::new(&StructArray::from(table).into_data());
    Ok((schema, PyCapsule::new_with_value(py, array, ARRAY)?))
}

pub fn export_stream(
    py: Python<'_>,
    schema: SchemaRef,
    tables: impl Iterator<Item = Result<RecordBatch, ArrowError>> + Send + 'static,
) -> PyResult<Capsule<'_>> {
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new(tables, schema)));
    PyCapsule::new_with_value(py, stream, STREAM)
}

pub fn arrow_error(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}
