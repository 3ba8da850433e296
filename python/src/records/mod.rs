//! Packets as records: sorted by their first bytes, and laid end to end for numpy.

mod arrays;
mod deltas;
mod prefixes;
mod sorter;
mod typed_records;

pub use sorter::{Sorter, prefix_of};
