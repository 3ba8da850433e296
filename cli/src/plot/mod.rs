//! Charts, as SVG.

pub mod compare;
pub mod overhead;
mod page;

pub use page::save;
