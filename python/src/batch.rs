//! `fastcobs.Batch`.

use std::sync::Arc;

use arrow_buffer::Buffer;
use pyo3::exceptions::PyIndexError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyCapsule, PyList, PyMemoryView, PySlice, PyString, PyType};

use crate::arrow::{export_array, export_schema, export_stream};
use crate::copy::new_bytes;
use crate::damage::{DamageColumns, DamageMaker};
use crate::decoder::Decoded;
use crate::memory::{require_headroom, reserve};
use crate::origins::Origins;
use crate::packets::{Packets, schema};
use crate::records::Sorter;

/// The good packets of some bytes as a sequence of `bytes`, and the damage that was found among them.
///
/// It is also an Arrow table with the columns `offset` and `data`: pass it to `pyarrow.table` or `polars.DataFrame`,
/// or name it in a DuckDB query. Its memory lasts for as long as any of them holds it. A batch of a recording also has
/// the columns `time` and `sender`.
// It is not registered as a `collections.abc.Sequence`: polars would then take it for rows, and not for Arrow.
#[pyclass(frozen, sequence, module = "fastcobs")]
pub struct Batch {
    pub packets: Packets,
    damage: Arc<DamageColumns>,
    error_list: PyOnceLock<Py<PyAny>>,
    offset_list: PyOnceLock<Py<PyList>>,
    time_list: PyOnceLock<Py<PyList>>,
    sender_list: PyOnceLock<Py<PyList>>,
    /// How many bytes of the input were used: by `decode_batch` all up to the last delimiter, and by a receiver all.
    #[pyo3(get)]
    consumed: usize,
}

impl Batch {
    pub fn new(mut decoded: Decoded, consumed: usize, origins: Option<Origins>) -> PyResult<Self> {
        decoded.trim();
        require_headroom(0)?;
        let packets = Packets {
            data: Buffer::from_vec(decoded.data),
            bounds: decoded.bounds.into(),
            offsets: decoded.offsets.into(),
            origins: origins.map(Arc::new),
        };
        Ok(Self {
            packets,
            damage: Arc::new(decoded.damage),
            error_list: PyOnceLock::new(),
            offset_list: PyOnceLock::new(),
            time_list: PyOnceLock::new(),
            sender_list: PyOnceLock::new(),
            consumed,
        })
    }

    fn packet<'py>(&self, py: Python<'py>, index: isize) -> PyResult<Bound<'py, PyBytes>> {
        let packet = usize::try_from(index).ok().and_then(|index| self.packets.get(index));
        new_bytes(py, packet.ok_or_else(|| PyIndexError::new_err("batch index out of range"))?)
    }
}

#[pymethods]
impl Batch {
    /// A `Damage` for each frame that could not be delivered, in order. If they are many, each is made on demand.
    #[getter]
    fn errors(&self, py: Python<'_>) -> PyResult<&Py<PyAny>> {
        let maker = || DamageMaker { damage: Arc::clone(&self.damage), origins: self.packets.origins.clone() };
        self.error_list.get_or_try_init(py, || maker().into_list(py))
    }

    /// How many frames could not be delivered.
    #[getter]
    fn damaged(&self) -> usize {
        self.damage.len()
    }

    /// Where the frame of each good packet starts in the stream.
    #[getter]
    fn offsets(&self, py: Python<'_>) -> PyResult<&Py<PyList>> {
        self.offset_list
            .get_or_try_init(py, || number_list(py, self.packets.offsets.iter().map(|o| o.to_ne_bytes()), "q"))
    }

    /// When each good packet of a recording came, in seconds since 1970. Other batches have None.
    #[getter]
    fn times(&self, py: Python<'_>) -> PyResult<Option<&Py<PyList>>> {
        let Some(origins) = &self.packets.origins else { return Ok(None) };
        let times = origins.of_packets().map(|origin| origin.seconds().to_ne_bytes());
        self.time_list.get_or_try_init(py, || number_list(py, times, "d")).map(Some)
    }

    /// The sender of each good packet of a recording. Other batches have None.
    #[getter]
    fn senders(&self, py: Python<'_>) -> PyResult<Option<&Py<PyList>>> {
        let Some(origins) = &self.packets.origins else { return Ok(None) };
        let names = origins.of_packets().map(|origin| PyString::from_bytes(py, origin.sender.name.as_bytes()));
        self.sender_list.get_or_try_init(py, || list_of(py, names)).map(Some)
    }

    /// Returns the packets that are `prefix` and then one record of `dtype`, as a numpy array of those records.
    ///
    /// `prefix` is bytes, or one byte as a number. If packets have it but none has the right length, it warns.
    #[pyo3(signature = (dtype, prefix=None), text_signature = "($self, dtype, prefix=b'')")]
    fn records<'py>(&self, dtype: Bound<'py, PyAny>, prefix: Option<Bound<'py, PyAny>>) -> PyResult<Bound<'py, PyAny>> {
        let py = dtype.py();
        let prefix = prefix.unwrap_or_else(|| PyBytes::new(py, b"").into_any());
        let mut sorter = Sorter::new(&[(prefix, dtype)])?;
        sorter.add(py, &self.packets)?;
        Ok(sorter.take_arrays(py, 1)?.remove(0))
    }

    fn __len__(&self) -> usize {
        self.packets.len()
    }

    fn __getitem__(&self, index: &Bound<'_, PyAny>) -> PyResult<Py<PyAny>> {
        let py = index.py();
        let len = self.packets.len() as isize;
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
        let lists = PacketLists { packets: self.packets.clone(), next: 0 };
        CHAIN.import(py, "itertools", "chain")?.call_method1(intern!(py, "from_iterable"), (lists,))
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
        format!("<fastcobs.Batch: {} good, {} damaged>", self.packets.len(), self.damage.len())
    }

    /// The Arrow schema, in a capsule.
    fn __arrow_c_schema__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        export_schema(py, &schema(self.packets.origins.is_some()))
    }

    /// The good packets as an Arrow record batch, in capsules. Casting to a requested schema is left to the consumer.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        #[expect(unused_variables)] requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        export_array(py, self.packets.table()?)
    }

    /// The same as an Arrow stream of one record batch, in a capsule.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        #[expect(unused_variables)] requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        let table = self.packets.table()?;
        export_stream(py, table.schema(), [Ok(table)].into_iter())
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

/// A list of numbers, from their bytes and their `struct` format. pyo3's own conversions panic when memory runs out.
fn number_list(py: Python<'_>, numbers: impl Iterator<Item = [u8; 8]>, format: &str) -> PyResult<Py<PyList>> {
    let mut bytes = Vec::new();
    for number in numbers {
        reserve(&mut bytes, number.len())?;
        bytes.extend_from_slice(&number);
    }
    let view = PyMemoryView::from(new_bytes(py, &bytes)?.as_any())?;
    Ok(view.call_method1("cast", (format,))?.call_method0("tolist")?.cast_into()?.unbind())
}

/// Yields the packets a list at a time. One call from Python for each packet would cost as much as making it.
#[pyclass(module = "fastcobs")]
struct PacketLists {
    packets: Packets,
    next: usize,
}

#[pymethods]
impl PacketLists {
    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyList>>> {
        const MOST_PACKETS: usize = 256;
        const MOST_BYTES: usize = 32 << 10;
        let mut list = Vec::new();
        reserve(&mut list, MOST_PACKETS)?;
        let mut bytes = 0;
        while list.len() < MOST_PACKETS && bytes < MOST_BYTES {
            let Some(packet) = self.packets.get(self.next + list.len()) else { break };
            list.push(new_bytes(py, packet)?);
            bytes += packet.len();
        }
        self.next += list.len();
        (!list.is_empty()).then(|| PyList::new(py, list)).transpose()
    }
}
