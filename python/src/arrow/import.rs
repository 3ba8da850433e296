//! Takes a column of packets from a Python object. Of a table, no other column is looked at, whatever its type.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_void};

use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi_and_data_type};
use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{ArrayRef, make_array, new_empty_array};
use arrow_schema::{DataType, Field};
use pyo3::exceptions::{PyException, PyImportError, PyTypeError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;

use super::capsules::{ARRAY, Capsule, SCHEMA, STREAM, arrow_error};

/// The column of a table that has the packets.
const COLUMN: &str = "data";

/// The arrays that a Python object hands over. Each is a column, or a table with only the one that is needed.
pub struct Arrays {
    schema: FFI_ArrowSchema,
    source: Source,
}

enum Source {
    One(Option<FFI_ArrowArray>),
    Stream(FFI_ArrowArrayStream),
}

impl Arrays {
    /// `None` if the object does not speak Arrow.
    pub fn import(object: &Bound<'_, PyAny>) -> PyResult<Option<Self>> {
        let py = object.py();
        if let Some(export) = object.getattr_opt(intern!(py, "__arrow_c_array__"))? {
            let (schema, array) = export.call0()?.extract()?;
            return Self::of_array(&schema, &array).map(Some);
        }
        let Some(export) = object.getattr_opt(intern!(py, "__arrow_c_stream__"))? else { return Ok(None) };
        match export.call0() {
            Ok(capsule) => Self::of_stream(capsule.cast()?).map(Some),
            // pandas has the method even where pyarrow, which it needs for that, is not installed.
            Err(error) if error.is_instance_of::<PyImportError>(py) => Ok(None),
            // It also converts all its columns first, and fails at one that Arrow has no type for.
            Err(error) if error.is_instance_of::<PyException>(py) && object.hasattr("columns")? => {
                let column = object.get_item(COLUMN).ok().filter(|column| !column.get_type().is(object.get_type()));
                Self::import(&column.ok_or(error)?)
            }
            Err(error) => Err(error),
        }
    }

    fn of_array(schema: &Capsule<'_>, array: &Capsule<'_>) -> PyResult<Self> {
        let schema = schema.pointer_checked(Some(SCHEMA))?.cast().as_ptr();
        let array = array.pointer_checked(Some(ARRAY))?.cast().as_ptr();
        // SAFETY: capsules of these names hold these structures, and they outlive this call.
        let (schema, array) = unsafe { (FFI_ArrowSchema::from_raw(schema), FFI_ArrowArray::from_raw(array)) };
        if array.is_released() || schema.release().is_none() {
            return Err(PyValueError::new_err("the Arrow array was already consumed"));
        }
        Ok(Self { schema, source: Source::One(Some(array)) })
    }

    fn of_stream(capsule: &Capsule<'_>) -> PyResult<Self> {
        let stream = capsule.pointer_checked(Some(STREAM))?.cast().as_ptr();
        // SAFETY: a capsule of this name holds this structure, and it outlives this call.
        let mut stream = unsafe { FFI_ArrowArrayStream::from_raw(stream) };
        let mut schema = FFI_ArrowSchema::empty();
        let get_schema = stream.get_schema();
        call(&mut stream, get_schema, &mut schema)?;
        schema.release().ok_or_else(malformed)?;
        Ok(Self { schema, source: Source::Stream(stream) })
    }

    /// The next array. The producer may need the GIL on another thread, so it is released.
    pub fn next(&mut self, py: Python<'_>) -> PyResult<Option<ArrayRef>> {
        let array = match &mut self.source {
            Source::One(array) => array.take(),
            Source::Stream(stream) => py.detach(|| {
                let mut array = FFI_ArrowArray::empty();
                call(stream, stream.get_next(), &mut array).map(|()| (!array.is_released()).then_some(array))
            })?,
        };
        // Arrow's crates meet some malformed arrays with an assertion, which must not reach Python as a panic.
        let convert = std::panic::AssertUnwindSafe(|| array.map(|array| convert(array, &self.schema)).transpose());
        std::panic::catch_unwind(convert).unwrap_or_else(|_| Err(malformed()))
    }
}

/// Lets one of a stream's own functions fill `out`.
fn call<T>(
    stream: &mut FFI_ArrowArrayStream,
    function: Option<unsafe extern "C" fn(*mut FFI_ArrowArrayStream, *mut T) -> c_int>,
    out: &mut T,
) -> PyResult<()> {
    stream.release().ok_or_else(|| PyValueError::new_err("the Arrow stream was already consumed"))?;
    let function = function.ok_or_else(malformed)?;
    // SAFETY: the function is this stream's, which is not released, and `out` is an empty structure.
    let code = unsafe { function(stream, out) };
    if code == 0 {
        return Ok(());
    }
    // SAFETY: as above. The text is null or a C string, and lasts until the stream's next call.
    let text = unsafe {
        let text = stream.get_last_error().map(|last_error| last_error(stream)).filter(|text| !text.is_null());
        text.map(|text| CStr::from_ptr(text).to_string_lossy()).unwrap_or_default()
    };
    Err(PyValueError::new_err(format!("the Arrow stream failed with error {code}: {text}")))
}

fn convert(array: FFI_ArrowArray, schema: &FFI_ArrowSchema) -> PyResult<ArrayRef> {
    let is_table = schema.format() == "+s";
    let missing = || PyTypeError::new_err(format!("an Arrow table of packets needs a column called '{COLUMN}'"));
    let find = || schema.children().position(|column| column.name() == Some(COLUMN)).ok_or_else(missing);
    let index = is_table.then(find).transpose()?;
    let column = index.map_or(schema, |index| schema.child(index));
    let kind = DataType::try_from(column).map_err(|_| not_binary(column.format()))?;
    let (array, kind) = match index {
        // A column that was built from an empty list has no type.
        _ if kind == DataType::Null && array.is_empty() => return Ok(new_empty_array(&DataType::Binary)),
        _ if kind == DataType::Null => return Err(not_binary(kind)),
        Some(index) => (keep_one_column(array, index)?, DataType::Struct(vec![Field::new(COLUMN, kind, true)].into())),
        None => (array, kind),
    };
    // SAFETY: the array is not released, and the interface makes the producer answer for its matching the schema.
    unsafe { from_ffi_and_data_type(array, kind) }.map(make_array).map_err(arrow_error)
}

/// `struct ArrowArray` of the C data interface. `FFI_ArrowArray` is the same, with private fields.
#[repr(C)]
struct RawArray {
    length: i64,
    null_count: i64,
    offset: i64,
    n_buffers: i64,
    n_children: i64,
    buffers: *mut *const c_void,
    children: *mut *mut RawArray,
    dictionary: *mut RawArray,
    release: Option<unsafe extern "C" fn(*mut RawArray)>,
    private_data: *mut c_void,
}

/// A view of `table` with one column. It owns the table, and releases it as it was.
fn keep_one_column(table: FFI_ArrowArray, column: usize) -> PyResult<FFI_ArrowArray> {
    unsafe extern "C" fn release(view: *mut RawArray) {
        // SAFETY: the interface passes a view that is not yet released, so its box is still there.
        unsafe {
            drop(Box::from_raw((*view).private_data.cast::<FFI_ArrowArray>()));
            (*view).release = None;
        }
    }

    // SAFETY: both types are `struct ArrowArray`, and the copy releases nothing when it is dropped.
    let whole: RawArray = unsafe { std::mem::transmute_copy(&table) };
    if column as i64 >= whole.n_children || whole.children.is_null() {
        return Err(malformed());
    }
    let view = RawArray {
        n_children: 1,
        children: whole.children.wrapping_add(column),
        release: Some(release),
        private_data: Box::into_raw(Box::new(table)).cast(),
        ..whole
    };
    // SAFETY: as above. What the view points to lasts until it is released.
    Ok(unsafe { std::mem::transmute::<RawArray, FFI_ArrowArray>(view) })
}

pub fn not_binary(kind: impl std::fmt::Display) -> PyErr {
    PyTypeError::new_err(format!("an Arrow column of packets must be binary, not {kind}"))
}

fn malformed() -> PyErr {
    PyValueError::new_err("the Arrow array is malformed")
}
