//! Sorts packets by their type.

use std::ffi::CString;

use pyo3::exceptions::{PyTypeError, PyUserWarning, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyString;

use super::arrays::{array, fixed_dtype};
use super::deltas::Deltas;
use super::prefixes::Prefixes;
use super::typed_records::TypedRecords;
use crate::gil::{Signals, release_if_large};
use crate::input::with_input;
use crate::origins::Origin;
use crate::packets::Packets;

/// The prefix that a key stands for: a number is one byte, and a buffer is its bytes.
#[pyfunction]
pub fn prefix_of(key: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
    if let Ok(number) = key.extract::<i128>() {
        let refusal = |_| PyValueError::new_err(format!("{number} is not a byte; give a longer prefix as bytes"));
        return Ok(vec![u8::try_from(number).map_err(refusal)?]);
    }
    if key.is_instance_of::<PyString>() {
        return Err(PyTypeError::new_err(format!("a prefix is a byte or bytes, not the text {key:?}")));
    }
    with_input(key, |input| Ok(input.stable_slice(&mut Vec::new())?.to_vec()))
}

pub struct Sorter {
    prefixes: Prefixes,
    /// The key, the dtype and the records of each type, by its number in `prefixes`.
    keys: Vec<String>,
    dtypes: Vec<Py<PyAny>>,
    by_type: Vec<TypedRecords>,
    pub unknown: u64,
    pub wrong_length: u64,
}

impl Sorter {
    pub fn new(types: &[(Bound<'_, PyAny>, Bound<'_, PyAny>)]) -> PyResult<Self> {
        let (mut keys, mut dtypes, mut by_type) = (Vec::new(), Vec::new(), Vec::new());
        let mut prefixes = Prefixes::new();
        for (number, (key, description)) in types.iter().enumerate() {
            let prefix = prefix_of(key)?;
            let (dtype, size) = fixed_dtype(description)?;
            if !prefixes.insert(&prefix, number) {
                return Err(PyValueError::new_err(format!("the prefix {key:?} is given twice")));
            }
            keys.push(format!("{key:?}"));
            dtypes.push(dtype.unbind());
            by_type.push(TypedRecords::new(prefix.len(), size));
        }
        Ok(Self { prefixes, keys, dtypes, by_type, unknown: 0, wrong_length: 0 })
    }

    pub fn add(&mut self, py: Python<'_>, packets: &Packets) -> PyResult<()> {
        release_if_large(py, packets.data.len() + packets.len(), || match &packets.origins {
            None => self.sort(packets, std::iter::empty()),
            Some(origins) => self.sort(packets, origins.of_packets().map(Origin::microseconds)),
        })
    }

    fn sort(&mut self, packets: &Packets, mut times: impl Iterator<Item = i64>) -> PyResult<()> {
        let data: &[u8] = &packets.data;
        let mut signals = Signals::default();
        for (bounds, &offset) in packets.bounds.windows(2).zip(&packets.offsets) {
            let (start, end) = (bounds[0] as usize, bounds[1] as usize);
            let time = times.next();
            signals.check_after(end - start + 1)?;
            let Some(number) = self.prefixes.longest(&data[start..end]) else {
                self.unknown += 1;
                continue;
            };
            let typed = &mut self.by_type[number];
            let record_start = start + typed.prefix_len;
            if end - record_start != typed.record_len {
                typed.note_wrong_length(end - record_start);
                self.wrong_length += 1;
                continue;
            }
            typed.push(&data[record_start..])?;
            typed.offsets.push(offset)?;
            if let Some(time) = time {
                typed.times.push(time)?;
            }
        }
        Ok(())
    }

    /// Hands over the records of each type. A warning points `stack_level` Python frames up.
    pub fn take_arrays<'py>(&mut self, py: Python<'py>, stack_level: i32) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let mut arrays = Vec::new();
        for ((typed, key), dtype) in self.by_type.iter_mut().zip(&self.keys).zip(&self.dtypes) {
            if let Some(lengths) = typed.lengths_if_all_wrong() {
                let message = format!(
                    "no packet with the prefix {key} fits its dtype of {} bytes: they have {lengths} bytes after the \
                     prefix. A C struct that is not packed needs align=True, and a packed one must not have it",
                    typed.record_len
                );
                PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(message)?, stack_level)?;
            }
            arrays.push(array(std::mem::take(&mut typed.records), typed.count, dtype.bind(py))?);
        }
        Ok(arrays)
    }

    pub fn offsets<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Bound<'py, PyAny>> {
        numbers(py, &self.by_type[number].offsets, "int64")
    }

    pub fn times<'py>(&self, py: Python<'py>, number: usize) -> PyResult<Bound<'py, PyAny>> {
        numbers(py, &self.by_type[number].times, "datetime64[us]")
    }
}

fn numbers<'py>(py: Python<'py>, deltas: &Deltas, dtype: &str) -> PyResult<Bound<'py, PyAny>> {
    let bytes = py.detach(|| deltas.expand())?;
    let count = bytes.len() / size_of::<i64>();
    array(bytes, count, &PyString::new(py, dtype))
}
