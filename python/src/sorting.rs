//! What `fastcobs.read_records` puts its batches into.

use pyo3::prelude::*;

use crate::batch::Batch;
use crate::records::Sorter;

/// Sorts the packets of batches by pairs of a key and a dtype. A type's number is its place among those.
#[pyclass(module = "fastcobs")]
pub struct Sorting {
    sorter: Sorter,
}

#[pymethods]
impl Sorting {
    #[new]
    fn new<'py>(types: Vec<(Bound<'py, PyAny>, Bound<'py, PyAny>)>) -> PyResult<Self> {
        Ok(Self { sorter: Sorter::new(&types)? })
    }

    fn add(&mut self, batch: &Bound<'_, Batch>) -> PyResult<()> {
        self.sorter.add(batch.py(), &batch.get().packets)
    }

    /// Hands over the array of each type. It is called once, by `read_records`, whose caller gets the warnings.
    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        self.sorter.take_arrays(py, 2)
    }

    fn offsets<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Bound<'py, PyAny>> {
        self.sorter.offsets(py, number)
    }

    fn times<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Bound<'py, PyAny>> {
        self.sorter.times(py, number)
    }

    #[getter]
    fn unknown(&self) -> u64 {
        self.sorter.unknown
    }

    #[getter]
    fn wrong_length(&self) -> u64 {
        self.sorter.wrong_length
    }
}
