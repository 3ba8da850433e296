//! All that is asked of numpy. It is imported only when it is needed, and is not linked.

use pyo3::exceptions::{PyModuleNotFoundError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

fn numpy(py: Python<'_>) -> PyResult<Bound<'_, PyModule>> {
    py.import("numpy").map_err(|error| {
        if !error.is_instance_of::<PyModuleNotFoundError>(py) {
            return error;
        }
        let missing = PyModuleNotFoundError::new_err("records need numpy: pip install numpy");
        missing.set_cause(py, Some(error));
        missing
    })
}

/// The dtype that `description` stands for, and its size. Any bytes of that size must be a value of it.
pub fn fixed_dtype<'py>(description: &Bound<'py, PyAny>) -> PyResult<(Bound<'py, PyAny>, usize)> {
    if description.is_none() {
        return Err(PyTypeError::new_err("a record needs a dtype, not None"));
    }
    let dtype = numpy(description.py())?.call_method1("dtype", (description,))?;
    if dtype.getattr("hasobject")?.is_truthy()? {
        return Err(PyTypeError::new_err(format!("the dtype {dtype} holds Python objects, which a packet cannot")));
    }
    let size: usize = dtype.getattr("itemsize")?.extract()?;
    if size == 0 && dtype.getattr("names")?.is_none() {
        return Err(PyTypeError::new_err(format!("the dtype {dtype} has no size; give it one, as in 'S16'")));
    }
    Ok((dtype, size))
}

/// A writable array of the items of `dtype` that `bytes` hold, or of `count` if they have no size. Nothing is copied.
pub fn array<'py>(mut bytes: Vec<u8>, count: usize, dtype: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let numpy = numpy(dtype.py())?;
    if bytes.is_empty() {
        return numpy.call_method1("empty", (count, dtype));
    }
    bytes.shrink_to_fit();
    let memory = Memory { address: bytes.as_mut_ptr().expose_provenance(), bytes };
    numpy.call_method1("ndarray", (count, dtype, numpy.call_method1("asarray", (memory,))?))
}

/// Owns the bytes of an array, which keeps it alive. From here on only numpy touches them.
#[pyclass(frozen, module = "fastcobs")]
struct Memory {
    bytes: Vec<u8>,
    address: usize,
}

#[pymethods]
impl Memory {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let is_read_only = false;
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("typestr", "|u1")?;
        interface.set_item("shape", (self.bytes.len(),))?;
        interface.set_item("data", (self.address, is_read_only))?;
        Ok(interface)
    }
}
