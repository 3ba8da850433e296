//! The Arrow PyCapsule interface, in both directions.

mod capsules;
mod column;

pub use capsules::{Arrays, arrow_error, export_array, export_schema, export_stream};
pub use column::encode_arrays;
