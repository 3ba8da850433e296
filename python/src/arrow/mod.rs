//! The Arrow PyCapsule interface, in both directions.

mod capsules;
mod column;
mod import;

pub use capsules::{arrow_error, export_array, export_schema, export_stream};
pub use column::encode_arrays;
pub use import::Arrays;
