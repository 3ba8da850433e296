//! Finds the checksum in a reading's packets: which one it is, its byte order, and its place.
//!
//! `named` and `unnamed` each propose checksums that fit a few packets, and `evidence` tries those on all of them.

// Each module imports only from those above it.
mod place;

mod polynomial;

mod evidence;

mod named;

mod divisor;

mod start_value;

mod unnamed;

pub use evidence::{ENOUGH_PACKETS, Match, UnstuffedFrames};
pub use named::{find_named, other_order};
pub use place::Place;
pub use unnamed::find_unnamed;
