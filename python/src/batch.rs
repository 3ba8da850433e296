//! `fastcobs.Batch`.

use std::sync::Arc;

use arrow_array::{Int64Array, LargeBinaryArray, RecordBatch};
use arrow_buffer::{Buffer, OffsetBuffer, ScalarBuffer};
use arrow_schema::{DataType, Field, Schema};
use pyo3::exceptions::PyIndexError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyCapsule, PyList, PySlice, PyType};

use crate::arrow::{arrow_error, export_array, export_schema, export_stream};
use crate::copy::new_bytes;
use crate::decoder::Decoded;
use crate::errors::damage;

/// The good packets of some bytes as a sequence of `bytes`, and the damage that was found among them.
///
/// It is also an Arrow table with the columns `offset` and `data`: pass it to `pyarrow.table` or `polars.DataFrame`,
/// or name it in a DuckDB query. Its memory lasts for as long as any of them holds it.
// It is not registered as a `collections.abc.Sequence`: polars would then take it for rows, and not for Arrow.
#[pyclass(frozen, sequence, module = "fastcobs")]
pub struct Batch {
    packets: Packets,
    offsets: ScalarBuffer<i64>,
    errors: Vec<fastcobs::Error>,
    error_list: PyOnceLock<Py<PyList>>,
    offset_list: PyOnceLock<Py<PyList>>,
    /// How many bytes of the input were used: by `decode_batch` all up to the last delimiter, and by a receiver all.
    #[pyo3(get)]
    consumed: usize,
}

#[derive(Clone)]
struct Packets {
    data: Buffer,
    bounds: ScalarBuffer<i64>,
}

impl Packets {
    #[inline]
    fn get(&self, index: usize) -> Option<&[u8]> {
        let &[start, end] = self.bounds.get(index..)?.first_chunk()?;
        self.data.get(start as usize..end as usize)
    }
}

impl Batch {
    pub fn new(decoded: Decoded, consumed: usize) -> Self {
        Self {
            packets: Packets { data: Buffer::from_vec(decoded.data), bounds: decoded.bounds.into() },
            offsets: decoded.offsets.into(),
            errors: decoded.errors,
            error_list: PyOnceLock::new(),
            offset_list: PyOnceLock::new(),
            consumed,
        }
    }

    fn packet<'py>(&self, py: Python<'py>, index: isize) -> PyResult<Bound<'py, PyBytes>> {
        let packet = usize::try_from(index).ok().and_then(|index| self.packets.get(index));
        new_bytes(py, packet.ok_or_else(|| PyIndexError::new_err("batch index out of range"))?)
    }

    /// Shares the batch's memory.
    fn table(&self) -> PyResult<RecordBatch> {
        let Packets { data, bounds } = self.packets.clone();
        let offsets = Int64Array::new(self.offsets.clone(), None);
        // SAFETY: the decoder's bounds start at 0, never fall, and end at the length of the data.
        #[allow(unsafe_code)]
        let packets = unsafe { LargeBinaryArray::new_unchecked(OffsetBuffer::new_unchecked(bounds), data, None) };
        RecordBatch::try_new(Arc::new(schema()), vec![Arc::new(offsets), Arc::new(packets)]).map_err(arrow_error)
    }
}

fn schema() -> Schema {
    Schema::new(vec![Field::new("offset", DataType::Int64, true), Field::new("data", DataType::LargeBinary, true)])
}

#[pymethods]
impl Batch {
    /// A `Damage` for each frame that could not be delivered, in order.
    #[getter]
    fn errors(&self, py: Python<'_>) -> PyResult<&Py<PyList>> {
        self.error_list.get_or_try_init(py, || list_of(py, self.errors.iter().map(|error| damage(py, error))))
    }

    /// Where the frame of each good packet starts in the stream.
    #[getter]
    fn offsets(&self, py: Python<'_>) -> PyResult<&Py<PyList>> {
        self.offset_list.get_or_try_init(py, || list_of(py, self.offsets.iter().map(Ok)))
    }

    fn __len__(&self) -> usize {
        self.offsets.len()
    }

    fn __getitem__(&self, index: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        let py = index.py();
        let len = self.offsets.len() as isize;
        if let Ok(slice) = index.cast::<PySlice>() {
            let slice = slice.indices(len)?;
            let indices = (0..slice.slicelength as isize).map(|count| slice.start + count * slice.step);
            return list_of(py, indices.map(|index| self.packet(py, index))).map(Py::into_any);
        }
        let index: isize = index.extract()?;
        Ok(self.packet(py, if index < 0 { index + len } else { index })?.into_any().unbind())
    }

    fn __iter__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        static CHAIN: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let blocks = Blocks { packets: self.packets.clone(), next: 0 };
        CHAIN.import(py, "itertools", "chain")?.call_method1(intern!(py, "from_iterable"), (blocks,))
    }

    /// How many packets are equal to `value`.
    #[pyo3(signature = (value, /))]
    fn count(this: &Bound<'_, Self>, value: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        Ok(this.py().import("operator")?.call_method1("countOf", (this, value))?.unbind())
    }

    /// The index of the first packet that is equal to `value`, from `start` and before `stop`.
    #[pyo3(signature = (value, start=0, stop=None, /))]
    fn index(this: &Bound<'_, Self>, value: &Bound<'_, PyAny>, start: isize, stop: Option<isize>) -> PyResult<usize> {
        let sequence = this.py().import("collections.abc")?.getattr("Sequence")?;
        sequence.call_method1("index", (this, value, start, stop))?.extract()
    }

    fn __repr__(&self) -> String {
        format!("<fastcobs.Batch: {} good, {} damaged>", self.offsets.len(), self.errors.len())
    }

    /// The Arrow schema, in a capsule.
    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        export_schema(py, &schema())
    }

    /// The good packets as an Arrow record batch, in capsules. Casting to a requested schema is left to the consumer.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        #[expect(unused_variables)] requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        export_array(py, self.table()?)
    }

    /// The same as an Arrow stream of one record batch, in a capsule.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        #[expect(unused_variables)] requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        export_stream(py, self.table()?)
    }
}

fn list_of<'py, T: IntoPyObject<'py>>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<T>>,
) -> PyResult<Py<PyList>> {
    let list = PyList::empty(py);
    for item in items {
        list.append(item?)?;
    }
    Ok(list.unbind())
}

/// Yields the packets a list at a time. One call from Python for each packet would cost as much as making it.
#[pyclass(module = "fastcobs")]
struct Blocks {
    packets: Packets,
    next: usize,
}

#[pymethods]
impl Blocks {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        const MOST_PACKETS: usize = 256;
        const MOST_BYTES: usize = 32 << 10;
        let mut block = Vec::with_capacity(MOST_PACKETS);
        let mut bytes = 0;
        while block.len() < MOST_PACKETS && bytes < MOST_BYTES {
            let Some(packet) = self.packets.get(self.next + block.len()) else { break };
            block.push(new_bytes(py, packet)?);
            bytes += packet.len();
        }
        self.next += block.len();
        (!block.is_empty()).then(|| PyList::new(py, block)).transpose()
    }
}
