//! `hex` and `decimal`: bytes as people paste and save them.
//!
//! `reader` cuts the text into lines, and `forms` recognises the form of each. The form's own file (`plain`, `literal`,
//! `dump` or `csv`) then reads it strictly, and gives its bytes to a `sink`. What is no form is refused, and `cure`
//! says how `--extract` would read it.

mod comment;
mod csv;
mod cure;
mod dump;
mod foreign;
mod forms;
mod heading;
mod labels;
mod literal;
mod plain;
mod prefix;
mod reader;
mod ruler;
mod sink;
mod stamp;
#[cfg(test)]
mod tests;
mod words;

pub use reader::TextReader;
pub use sink::Cut;
pub use words::Radix;
