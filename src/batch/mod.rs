//! Many packets at once.

// Each module imports only from those above it.
mod storage;

mod segment;

mod iter;

mod store;

mod pack;

mod one_by_one;

mod chunks;

mod decode;

mod staged;

mod encode;

#[cfg(feature = "rayon")]
mod parallel;

#[cfg(feature = "_c")]
pub mod for_c;

pub use iter::BatchIter;
pub use store::Batch;
