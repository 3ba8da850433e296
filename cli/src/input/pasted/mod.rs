//! `hex` and `decimal`: bytes as people paste and save them.
//!
//! `reader` cuts the text into lines, and `forms` recognises the form of each. The form's own file (`plain`,
//! `decimal`, `literal`, `dump` or `csv`) then reads it strictly, and gives its bytes to a `sink`.

mod csv;
mod decimal;
mod dump;
mod foreign;
mod forms;
mod literal;
mod plain;
mod prefix;
mod reader;
mod sink;
mod stamp;
#[cfg(test)]
mod tests;
mod words;

pub use reader::TextReader;
pub use words::Radix;
