//! Many packets at once.

// Each module imports only from those above it.
mod segment;

mod iter;

mod in_order;

mod store;

mod pack;

mod decode;

mod staged;

mod encode;

#[cfg(feature = "rayon")]
mod chain;

#[cfg(feature = "rayon")]
mod par_encode;

#[cfg(feature = "rayon")]
mod par_decode;

#[cfg(test)]
mod limit_tests;

pub use iter::BatchIter;
pub(crate) use segment::SHRINK;
pub use store::Batch;
