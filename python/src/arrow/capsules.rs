//! Arrow's C structures in and out of capsules. A consumer moves a structure out, and else the capsule drops it.
#![allow(unsafe_code)]

use std::ffi::CStr;

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{Array, ArrayRef, RecordBatch, RecordBatchIterator, StructArray, make_array};
use arrow_schema::{ArrowError, Schema};
use pyo3::exceptions::{PyImportError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

const SCHEMA: &CStr = c"arrow_schema";
const ARRAY: &CStr = c"arrow_array";
const STREAM: &CStr = c"arrow_array_stream";

type Capsule<'py> = Bound<'py, PyCapsule>;

pub fn export_schema<'py>(py: Python<'py>, schema: &Schema) -> PyResult<Capsule<'py>> {
    PyCapsule::new_with_value(py, FFI_ArrowSchema::try_from(schema).map_err(arrow_error)?, SCHEMA)
}

pub fn export_array(py: Python<'_>, table: RecordBatch) -> PyResult<(Capsule<'_>, Capsule<'_>)> {
    let schema = export_schema(py, table.schema_ref())?;
    let array = FFI_ArrowArray::new(&StructArray::from(table).into_data());
    Ok((schema, PyCapsule::new_with_value(py, array, ARRAY)?))
}

pub fn export_stream(py: Python<'_>, table: RecordBatch) -> PyResult<Capsule<'_>> {
    let schema = table.schema();
    let stream = FFI_ArrowArrayStream::new(Box::new(RecordBatchIterator::new([Ok(table)], schema)));
    PyCapsule::new_with_value(py, stream, STREAM)
}

/// The arrays that a Python object hands over.
pub enum Arrays {
    One(Option<ArrayRef>),
    Stream(ArrayStreamReader),
}

impl Arrays {
    /// `None` if the object does not speak Arrow.
    pub fn import(object: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let py = object.py();
        if let Some(export) = object.getattr_opt(intern!(py, "__arrow_c_array__"))? {
            let (schema, array) = export.call0()?.extract()?;
            return import_array(&schema, &array).map(|array| Some(Self::One(Some(array))));
        }
        let Some(export) = object.getattr_opt(intern!(py, "__arrow_c_stream__"))? else { return Ok(None) };
        match export.call0() {
            Ok(capsule) => import_stream(capsule.cast()?).map(|stream| Some(Self::Stream(stream))),
            // pandas has the method even where pyarrow, which it needs for that, is not installed.
            Err(error) if error.is_instance_of::<PyImportError>(py) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// The next array. The producer may need the GIL on another thread, so it is released.
    pub fn next(&mut self, py: Python<'_>) -> PyResult<Option<ArrayRef>> {
        match self {
            Self::One(array) => Ok(array.take()),
            Self::Stream(stream) => py.detach(|| checked(|| stream.next().transpose())),
        }
    }
}

fn import_array(schema: &Capsule<'_>, array: &Capsule<'_>) -> PyResult<ArrayRef> {
    let schema = schema.pointer_checked(Some(SCHEMA))?.cast::<FFI_ArrowSchema>();
    let array = array.pointer_checked(Some(ARRAY))?.cast::<FFI_ArrowArray>();
    // SAFETY: capsules of these names hold these structures, and they outlive this call.
    let (schema, array) = unsafe { (schema.as_ref(), FFI_ArrowArray::from_raw(array.as_ptr())) };
    if array.is_released() || schema.release().is_none() {
        return Err(PyValueError::new_err("the Arrow array was already consumed"));
    }
    // SAFETY: neither is released, and the interface makes the producer answer for the array matching its schema.
    checked(|| unsafe { from_ffi(array, schema) }.map(make_array))
}

fn import_stream(capsule: &Capsule<'_>) -> PyResult<ArrayStreamReader> {
    let stream = capsule.pointer_checked(Some(STREAM))?.cast::<FFI_ArrowArrayStream>();
    // SAFETY: a capsule of this name holds this structure, and it outlives this call.
    checked(|| unsafe { ArrayStreamReader::from_raw(stream.as_ptr()) })
}

/// Arrow's crates meet some malformed arrays with an assertion, which must not reach Python as a panic.
fn checked<T>(import: impl FnOnce() -> Result<T, ArrowError>) -> PyResult<T> {
    match std::panic::catch_unwind(std::panic::AssertUnwindSafe(import)) {
        Ok(imported) => imported.map_err(arrow_error),
        Err(_) => Err(PyValueError::new_err("the Arrow array is malformed")),
    }
}

pub fn arrow_error(error: ArrowError) -> PyErr {
    PyValueError::new_err(error.to_string())
}
