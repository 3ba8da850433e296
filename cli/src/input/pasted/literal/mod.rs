//! Source literals: the arrays and strings of C, Rust, Python, Go, Java, C# and JavaScript, and what they print.

mod brackets;
mod character;
mod closing;
mod content;
mod escape;
mod language;
mod number;
mod opening;
mod parser;
mod statement;
mod string;
mod value;

pub use opening::{is_simple, starts_bare, starts_statement};
pub use parser::Literal;
