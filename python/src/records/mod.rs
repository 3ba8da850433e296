//! Packets as records: sorted by their first bytes, and laid end to end for numpy.

mod arrays;
mod deltas;
mod pile;
mod prefixes;
mod sorter;

pub use sorter::{Sorter, prefix_of};
