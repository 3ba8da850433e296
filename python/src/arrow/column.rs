//! The packets of an Arrow column.
//!
//! Importing checks no offset, and the memory may be a Python buffer that changes. So each offset is copied once and
//! then checked, and Arrow's own accessors, which trust them, are not used. Only the last offset is the producer's word:
//! the interface has no other way to tell how long the data is.

use std::ops::Range;

use arrow_array::cast::AsArray;
use arrow_array::{
    Array, BinaryViewArray, FixedSizeBinaryArray, GenericBinaryArray, OffsetSizeTrait, downcast_dictionary_array,
};
use arrow_buffer::{ArrowNativeType, NullBuffer};
use arrow_schema::DataType;
use fastcobs::ErrorKind;
use pyo3::prelude::*;

use super::import::{Arrays, not_binary};
use crate::encoder::Encoder;
use crate::gil::{Signals, release_if_large};
use crate::input::{Input, WINDOW};

/// A view of up to this many bytes holds them itself, after their length.
const LONGEST_INLINE: usize = 12;

/// Adds the packets of binary arrays, or of their column `data` if they are tables.
pub fn encode_arrays(py: Python<'_>, mut arrays: Arrays, encoder: &mut Encoder) -> PyResult<()> {
    while let Some(array) = arrays.next(py)? {
        let (column, nulls) = match array.as_struct_opt() {
            Some(table) => (table.column(0), NullBuffer::union(table.nulls(), table.column(0).nulls())),
            None => (&array, array.nulls().cloned()),
        };
        release_if_large(py, column.get_buffer_memory_size(), || {
            Rows { count: column.len(), nulls, keys: None, encoder }.push_column(column.as_ref())
        })?;
        py.check_signals()?;
    }
    Ok(())
}

struct Rows<'a> {
    count: usize,
    nulls: Option<NullBuffer>,
    keys: Option<Keys<'a>>,
    encoder: &'a mut Encoder,
}

/// Where the rows of a dictionary-encoded column have their packets.
struct Keys<'a> {
    of_row: &'a dyn Fn(usize) -> Option<usize>,
    dictionary: &'a dyn Array,
}

impl Rows<'_> {
    fn push_column(self, column: &dyn Array) -> PyResult<()> {
        match column.data_type() {
            DataType::Binary => self.push_binary(column.as_binary::<i32>()),
            DataType::LargeBinary => self.push_binary(column.as_binary::<i64>()),
            DataType::BinaryView => self.push_views(column.as_binary_view()),
            DataType::FixedSizeBinary(_) => self.push_fixed(column.as_fixed_size_binary()),
            DataType::Dictionary(..) if self.keys.is_none() => downcast_dictionary_array! {
                column => self.push_keys(column.keys().values(), column.values().as_ref()),
                other => Err(not_binary(other))
            },
            other => Err(not_binary(other)),
        }
    }

    fn push_keys(self, keys: &[impl ArrowNativeType], dictionary: &dyn Array) -> PyResult<()> {
        let of_row = |row: usize| read_once(&keys[row]).to_usize();
        let keys = Some(Keys { of_row: &of_row, dictionary });
        Rows { count: self.count, nulls: self.nulls, keys, encoder: self.encoder }.push_column(dictionary)
    }

    fn push_binary<O: OffsetSizeTrait>(self, column: &GenericBinaryArray<O>) -> PyResult<()> {
        let data = Input::from_arrow(column.values());
        let bounds = column.value_offsets();
        let range = |rows: Range<usize>| {
            Some(read_once(&bounds[rows.start]).to_usize()?..read_once(&bounds[rows.end]).to_usize()?)
        };
        let all = range(0..column.len()).and_then(|range| data.get(range));
        self.encoder.reserve_ahead(self.count, all.map_or(0, Input::len));
        self.push_each(|row| data.get(range(row..row + 1)?))
    }

    fn push_views(self, column: &BinaryViewArray) -> PyResult<()> {
        let views = column.views();
        self.push_each(|row| {
            let view = read_once(&views[row]);
            let [len, _prefix, buffer, start] = [0, 32, 64, 96].map(|shift| (view >> shift) as u32 as usize);
            if len <= LONGEST_INLINE {
                let start = row * size_of::<u128>() + size_of::<u32>();
                return Input::from_arrow(views.inner()).get(start..start + len);
            }
            Input::from_arrow(column.data_buffers().get(buffer)?).get(start..start.checked_add(len)?)
        })
    }

    fn push_fixed(self, column: &FixedSizeBinaryArray) -> PyResult<()> {
        let data = Input::from_arrow(column.values());
        let len = column.value_length() as usize;
        self.encoder.reserve_ahead(self.count, data.len());
        self.push_each(|row| data.get(row * len..(row + 1) * len))
    }

    fn push_each<'a>(self, packet: impl Fn(usize) -> Option<Input<'a>>) -> PyResult<()> {
        let Self { count, nulls, keys, encoder } = self;
        let mut signals = Signals::default();
        for row in 0..count {
            if nulls.as_ref().is_some_and(|nulls| nulls.is_null(row)) {
                return Err(encoder.refuse_next("it is null"));
            }
            let index = match &keys {
                None => row,
                Some(Keys { of_row, dictionary }) => match of_row(row).filter(|&key| key < dictionary.len()) {
                    None => return Err(encoder.refuse_next("its key is not in the dictionary")),
                    Some(key) if dictionary.is_null(key) => return Err(encoder.refuse_next("it is null")),
                    Some(key) => key,
                },
            };
            let packet = packet(index).ok_or_else(|| encoder.refuse_next(ErrorKind::BadOffsets))?;
            encoder.push(packet)?;
            if encoder.staged() >= WINDOW {
                signals.check_after(encoder.staged())?;
                encoder.flush()?;
            }
        }
        Ok(())
    }
}

/// Reads a number exactly once, so that the value that is checked is the value that is used.
#[allow(unsafe_code)]
fn read_once<T: Copy>(number: &T) -> T {
    // SAFETY: a reference is valid and aligned.
    unsafe { std::ptr::read_volatile(number) }
}
