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

pub use iter::BatchIter;
pub use store::Batch;
