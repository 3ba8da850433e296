//! From packets to the bytes of a stream, as fast as the output takes them or at the pace of a line.

mod choice;
mod direct;
mod encoder;
mod paced;
mod refusal;
mod timetable;

pub use choice::{encoder, pace};
pub use encoder::Encoder;
pub use timetable::Timetable;
