//! Finds the framing of a stream.
//!
//! `survey` lists the stuffings worth trying, `reading` cuts the sample by each, `structure` and `checksum` weigh
//! the evidence in bits against chance, and `search` keeps what is proven and ranks it.

mod checksum;
mod mistake;
mod reading;
pub mod report;
mod sample;
pub mod saved_as_text;
mod search;
mod setup;
mod structure;
mod survey;

pub use checksum::Place;
pub use mistake::likely_mistake;
pub use sample::Sample;
pub use search::{Findings, search};
pub use setup::Setup;
