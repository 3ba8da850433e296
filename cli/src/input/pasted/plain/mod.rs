//! Plain numbers: hex digits in pairs, or one byte to a word, with almost anything between them.

mod fields;
mod reader;
mod shape;

pub use reader::PlainNumbers;
pub use shape::{first_non_hex, is_certain, is_likely};
