//! The good packets of a batch, which Arrow can share.

use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, LargeBinaryArray, LargeStringArray, RecordBatch, TimestampMicrosecondArray};
use arrow_buffer::{Buffer, OffsetBuffer, ScalarBuffer};
use arrow_schema::{DataType, Field, Schema, TimeUnit};
use pyo3::prelude::*;

use crate::arrow::arrow_error;
use crate::memory::{require_headroom, reserve};
use crate::origins::Origins;

#[derive(Clone)]
pub struct Packets {
    /// Packet `i` is `data[bounds[i]..bounds[i + 1]]`. The bounds start at 0, never fall, and end with the data.
    pub data: Buffer,
    pub bounds: ScalarBuffer<i64>,
    pub offsets: ScalarBuffer<i64>,
    /// Only those of a recording have any.
    pub origins: Option<Arc<Origins>>,
}

impl Packets {
    pub fn len(&self) -> usize {
        self.offsets.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&[u8]> {
        let &[start, end] = self.bounds.get(index..)?.first_chunk()?;
        self.data.get(start as usize..end as usize)
    }

    /// Shares the memory of the packets and their offsets.
    pub fn table(&self) -> PyResult<RecordBatch> {
        let Self { data, bounds, offsets, origins } = self.clone();
        let recorded = origins.as_deref().map(|origins| origin_columns(origins, self.len())).transpose()?;
        require_headroom(0)?;
        // SAFETY: the decoder's bounds start at 0, never fall, and end at the length of the data.
        #[allow(unsafe_code)]
        let packets = unsafe { LargeBinaryArray::new_unchecked(OffsetBuffer::new_unchecked(bounds), data, None) };
        let mut columns: Vec<ArrayRef> = vec![Arc::new(Int64Array::new(offsets, None)), Arc::new(packets)];
        columns.extend(recorded.into_iter().flatten());
        RecordBatch::try_new(Arc::new(schema(origins.is_some())), columns).map_err(arrow_error)
    }
}

pub fn schema(is_recorded: bool) -> Schema {
    let mut columns = vec![("offset", DataType::Int64), ("data", DataType::LargeBinary)];
    if is_recorded {
        columns.push(("time", DataType::Timestamp(TimeUnit::Microsecond, Some("UTC".into()))));
        columns.push(("sender", DataType::LargeUtf8));
    }
    Schema::new(columns.into_iter().map(|(name, kind)| Field::new(name, kind, true)).collect::<Vec<_>>())
}

/// The times and the senders of `count` packets.
fn origin_columns(origins: &Origins, count: usize) -> PyResult<[ArrayRef; 2]> {
    let (mut times, mut names, mut bounds) = (Vec::new(), Vec::new(), vec![0]);
    reserve(&mut times, count)?;
    reserve(&mut bounds, count)?;
    for origin in origins.of_packets() {
        let name = origin.sender.name.as_bytes();
        reserve(&mut names, name.len())?;
        names.extend_from_slice(name);
        bounds.push(names.len() as i64);
        times.push(origin.microseconds());
    }
    let times = TimestampMicrosecondArray::new(times.into(), None).with_timezone("UTC");
    let senders = LargeStringArray::try_new(OffsetBuffer::new(bounds.into()), Buffer::from_vec(names), None);
    Ok([Arc::new(times), Arc::new(senders.map_err(arrow_error)?)])
}
