//! The ways to stuff one packet.

pub(crate) mod blocks;
mod cobs;
mod cobs_r;
pub(crate) mod escape;
mod kind;
mod names;
mod pieces;
pub(crate) mod plain;
mod progress;
mod rcobs;
mod reverse;
mod rzcobs;
mod stuffing;
pub(crate) mod zpe;

pub use kind::Scheme;
pub use names::ParseSchemeError;
pub(crate) use pieces::Pieces;
pub(crate) use progress::Progress;
pub(crate) use reverse::Reverse;
pub(crate) use stuffing::{Rules, Stuffing};
