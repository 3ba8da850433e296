//! The records of one type.

use std::cmp::Reverse;

use pyo3::prelude::*;

use super::deltas::Deltas;
use crate::memory::grow;

/// `memcpy` branches on the length, and with several types it guesses wrong half of the time. So a record of up to this
/// many bytes is copied with whatever follows it, and the excess is cut off.
const MOVE: usize = 64;

/// How many different wrong lengths are remembered.
const MOST_WRONG_LENGTHS: usize = 8;

#[derive(Default)]
pub struct TypedRecords {
    pub prefix_len: usize,
    pub record_len: usize,
    pub count: usize,
    pub records: Vec<u8>,
    pub offsets: Deltas,
    pub times: Deltas,
    /// Wrong lengths that followed the prefix, and how often each did.
    wrong_lengths: Vec<(usize, u64)>,
}

impl TypedRecords {
    pub fn new(prefix_len: usize, record_len: usize) -> Self {
        Self { prefix_len, record_len, wrong_lengths: Vec::with_capacity(MOST_WRONG_LENGTHS), ..Self::default() }
    }

    /// Adds the record that `bytes` start with.
    #[inline]
    pub fn push(&mut self, bytes: &[u8]) -> PyResult<()> {
        grow(&mut self.records, self.record_len.max(MOVE))?;
        let end = self.records.len() + self.record_len;
        match bytes.first_chunk::<MOVE>() {
            Some(with_excess) if self.record_len <= MOVE => self.records.extend_from_slice(with_excess),
            _ => self.records.extend_from_slice(&bytes[..self.record_len]),
        }
        self.records.truncate(end);
        self.count += 1;
        Ok(())
    }

    pub fn note_wrong_length(&mut self, len: usize) {
        if let Some((_, count)) = self.wrong_lengths.iter_mut().find(|(seen, _)| *seen == len) {
            *count += 1;
        } else if self.wrong_lengths.len() < MOST_WRONG_LENGTHS {
            self.wrong_lengths.push((len, 1));
        }
    }

    /// If the prefix has come only with wrong lengths, those lengths in words, the commonest first.
    pub fn lengths_if_all_wrong(&self) -> Option<String> {
        let mut wrong_lengths = self.wrong_lengths.clone();
        wrong_lengths.sort_by_key(|&(_, count)| Reverse(count));
        let lengths: Vec<String> = wrong_lengths.iter().map(|(len, _)| len.to_string()).collect();
        (self.count == 0 && !lengths.is_empty()).then(|| lengths.join(" or "))
    }
}
