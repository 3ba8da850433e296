//! The ways to stuff one packet.

pub(crate) mod blocks;
pub(crate) mod cobs;
pub(crate) mod cobs_r;
pub(crate) mod escape;
mod kind;
mod output;
mod pieces;
pub(crate) mod plain;
mod progress;
mod rcobs;
mod reverse;
mod rzcobs;
mod stuffing;
pub(crate) mod zpe;

pub use kind::Scheme;
pub(crate) use output::Output;
pub(crate) use pieces::Pieces;
pub(crate) use progress::Progress;
pub(crate) use reverse::Reverse;
pub(crate) use stuffing::{Rules, Stuffing};
