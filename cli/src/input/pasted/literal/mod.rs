//! Source literals: the arrays and strings of C, Rust, Python, Go, Java, C# and JavaScript, and what they print.
//!
//! One grammar serves all of them. `dialect` settles the few spellings that have two meanings.
//!
//! ```text
//! statement = [declaration "="] value [";"]
//! value     = {type or cast} (list | string | call "(" value ["," encoding] ")") {method | "*" count} {"+" value}
//! list      = "[" numbers or values "]", or the same in braces or parentheses
//! ```

mod character;
mod content;
mod declaration;
mod dialect;
mod escape;
mod number;
mod opening;
mod parser;
mod string;
mod value;

pub use declaration::starts_statement;
pub use opening::{is_simple, starts_bare};
pub use parser::Literal;
