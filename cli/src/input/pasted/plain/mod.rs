//! Plain hex: digits in pairs, or one byte to a word, with almost anything between them.

mod reader;
mod shape;

pub use reader::Plain;
pub use shape::{doubt_first_word, is_certain, is_likely, stray};
