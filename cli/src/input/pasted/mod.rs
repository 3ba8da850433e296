//! `hex` and `decimal`: bytes as people paste and save them.
//!
//! `reader` cuts the text into lines, and `forms` recognises the form of each. The form's own file (`plain`, `literal`,
//! `dump` or `csv`) then reads it strictly, and adds its bytes to the `scan`. What is no form is refused, and
//! `extract_advice` says how `--extract` would read it.

mod comment;
mod csv;
mod dump;
mod extract_advice;
mod forms;
mod heading;
mod labels;
mod literal;
mod lookalikes;
mod plain;
mod prefix;
mod reader;
mod ruler;
mod scan;
mod stamp;
#[cfg(test)]
mod tests;
mod words;

pub use reader::TextReader;
pub use scan::Boundary;
pub use words::Radix;
